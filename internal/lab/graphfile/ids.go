package graphfile

import (
	"errors"
	"fmt"
	"strings"

	"golang.org/x/text/width"
)

// sighting is an id and the line on which it first appears.
type sighting struct {
	id   string
	line int
}

// idTable gives each distinct id of an edge list a vertex.
type idTable struct {
	count *int // vertices so far, shared by the two sides of a bipartite graph

	// small[n] is the vertex of the number n plus one, or 0. It stays below
	// smallLimit, which follows the size of the text.
	small      []int32
	smallLimit uint64
	other      map[string]int32

	largest  uint64     // of the ids that are plain numbers
	numbers  int        // distinct ids that are numbers
	names    []sighting // distinct ids that are not
	marked   sighting   // the first name that would open a comment
	respelt  []sighting // numbers with leading zeros or grouped digits
	sep      separator
	strictly bool // refuse names that look like a misread row
}

func newIDTable(count *int, textBytes int, sep separator, strictly bool) *idTable {
	return &idTable{
		count: count, smallLimit: uint64(textBytes)/2 + 1, other: map[string]int32{},
		sep: sep, strictly: strictly,
	}
}

// plain parses a number that is written in the one usual way.
func plain(id string) (uint64, bool) {
	n, ok := natural(id)
	return n, ok && (id[0] != '0' || len(id) == 1)
}

func (t *idTable) lookup(id string) (int32, bool) {
	if n, ok := plain(id); ok && n < uint64(len(t.small)) {
		return t.small[n] - 1, t.small[n] > 0
	}
	v, ok := t.other[id]
	return v, ok
}

func (t *idTable) has(id string) bool {
	_, ok := t.lookup(id)
	return ok
}

// vertex returns the vertex of an id, which is a new one at first sight.
// MaxBytes keeps the number of ids within an int32.
func (t *idTable) vertex(cell string, line int) (int32, error) {
	if v, ok := t.lookup(cell); ok {
		return v, nil
	}
	id, err := plainNumber(cell)
	if err != nil {
		return 0, err
	}
	if v, ok := t.lookup(id); ok {
		return v, nil
	}
	v := int32(*t.count)
	*t.count++
	n, ok := plain(id)
	if !ok {
		t.other[id] = v
		return v, t.classify(sighting{id, line})
	}
	t.numbers++
	t.largest = max(t.largest, n)
	if n >= t.smallLimit {
		t.other[id] = v
		return v, nil
	}
	if n >= uint64(len(t.small)) {
		t.small = append(t.small, make([]int32, min(2*n+1, t.smallLimit)-uint64(len(t.small)))...)
	}
	t.small[n] = v + 1
	return v, nil
}

// classify records a new id that is not a plain number.
func (t *idTable) classify(s sighting) error {
	switch {
	case s.id == "":
		return errors.New("a vertex is missing; the row is incomplete or the file is truncated")
	case strings.Contains(s.id, "\n"):
		return fmt.Errorf("the vertex %s spans lines; a quote may be missing", excerpt(s.id))
	case s.id[0] == '-' && isNatural(s.id[1:]):
		t.numbers++
		return nil
	case isNatural(strings.TrimPrefix(s.id, "+")) || s.id[0] <= '9' && groupedPattern.MatchString(s.id):
		t.numbers++
		t.respelt = append(t.respelt, s)
		return nil
	case t.strictly && t.sep == blanks && strings.ContainsAny(s.id, separators) && !strings.Contains(s.id, " "):
		return fmt.Errorf("the vertex %s holds a separator, but other rows use blanks; if it is a name, %s",
			excerpt(s.id), passEdgeList)
	}
	t.names = push(t.names, s)
	if t.marked.line == 0 && isComment(s.id) {
		t.marked = s
	}
	return nil
}

// check refuses, once every row is read, ids that leave the graph in doubt.
func (t *idTable) check(comments int) error {
	spellings := map[string]string{}
	for _, s := range t.respelt {
		digits := strings.TrimLeft(ungroup.Replace(s.id), "+0")
		if digits == "" {
			digits = "0"
		}
		rival, clash := spellings[digits]
		if t.has(digits) {
			rival, clash = digits, true
		}
		if clash && t.strictly {
			return errorAt(s.line, "%s and %s may be one vertex or two; spell them alike or, if they are two, %s",
				excerpt(s.id), excerpt(rival), passEdgeList)
		}
		spellings[digits] = s.id
	}
	const fewNames = 3 // a footer, a typing slip, NA
	switch {
	case !t.strictly:
	case len(t.names) > 0 && len(t.names) <= fewNames && t.numbers > len(t.names):
		return errorAt(t.names[0].line, "%s is not a number, unlike nearly all other vertices; if it is a vertex, %s",
			excerpt(t.names[0].id), passEdgeList)
	case t.marked.line > 0 && comments > 0:
		return errorAt(t.marked.line, "the vertex %s starts like a comment, so %s may be edges; if they are comments, %s",
			excerpt(t.marked.id), plural(comments, "skipped line"), passEdgeList)
	}
	return nil
}

// noteLookalikes points out the first two names that may be one, mistyped. They
// stay apart, because generated ids often differ in case alone.
func (t *idTable) noteLookalikes(g *Graph) {
	seen := make(map[string]string, len(t.names))
	for _, s := range t.names {
		folded := strings.ToLower(width.Fold.String(strings.TrimSuffix(s.id, ".")))
		if earlier, ok := seen[folded]; ok {
			g.note("kept %s on line %d apart from %s, which looks alike", excerpt(s.id), s.line, excerpt(earlier))
			return
		}
		seen[folded] = s.id
	}
}
