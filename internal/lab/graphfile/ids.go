package graphfile

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
)

// sighting is an id and the line on which it first appears.
type sighting struct {
	id   string
	line int
}

// idTable gives each distinct id of an edge list a vertex.
type idTable struct {
	count *int // vertices so far, shared by the two sides of a bipartite graph

	// small[n] is the vertex of the number n plus one, or 0. Its length follows the number of ids.
	small []int32
	other map[string]int32 // the same for every other id

	largest   uint64 // of the ids that are plain numbers
	numbers   int    // distinct ids that are numbers
	names     int    // distinct ids that are not
	firstName sighting
	marked    sighting   // the first name that would open a comment
	respelt   []sighting // numbers with leading zeros or grouped digits
	capitals  []sighting // names that are not all in lower case
	sep       separator
	strictly  bool // refuse names that look like a misread row
}

// plain parses a number that is written in the one usual way.
func plain(id string) (uint64, bool) {
	n, ok := natural(id)
	return n, ok && (id[0] != '0' || len(id) == 1)
}

// lookup returns the vertex of an id plus one, or 0 if it has none.
func (t *idTable) lookup(id string) int32 {
	if n, ok := plain(id); ok && n < uint64(len(t.small)) && t.small[n] > 0 {
		return t.small[n]
	}
	return t.other[id]
}

// vertex returns the vertex of an id, which is a new one at first sight.
// The limit on the text keeps the number of ids within an int32.
func (t *idTable) vertex(cell string, line int) (int32, error) {
	if v := t.lookup(cell); v > 0 {
		return v - 1, nil
	}
	id, err := plainNumber(cell)
	if err != nil {
		return 0, err
	}
	if v := t.lookup(id); v > 0 {
		return v - 1, nil
	}
	v := int32(*t.count)
	*t.count++
	n, isPlain := plain(id)
	if limit := 1<<22 + 16*uint64(t.numbers); isPlain && n < limit {
		if n >= uint64(len(t.small)) {
			t.small = append(t.small, make([]int32, min(2*n+1, limit)-uint64(len(t.small)))...)
		}
		t.small[n] = v + 1
	} else {
		id = strings.Clone(id) // or it would keep its block of text alive
		t.other[id] = v + 1
	}
	if !isPlain {
		return v, t.classify(sighting{id, line})
	}
	t.numbers++
	t.largest = max(t.largest, n)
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
	t.names, t.firstName = t.names+1, cmp.Or(t.firstName, s)
	if t.marked.line == 0 && isComment(s.id) {
		t.marked = s
	}
	if s.id != strings.ToLower(s.id) {
		t.capitals = append(t.capitals, s)
	}
	return nil
}

// twin finds the first of ids whose usual form is another id, or is also the usual form of an earlier one.
func (t *idTable) twin(ids []sighting, usual func(string) string) (s sighting, other string) {
	earlier := map[string]string{}
	for _, s := range ids {
		form := usual(s.id)
		if t.lookup(form) > 0 {
			return s, form
		}
		if earlier[form] != "" {
			return s, earlier[form]
		}
		earlier[form] = s.id
	}
	return sighting{}, ""
}

// check refuses, once every row is read, ids that leave the graph in doubt, and notes in g those that differ only in
// case. hidden says that rows may have been taken for comments.
func (t *idTable) check(g *Graph, hidden bool) error {
	if name, other := t.twin(t.capitals, strings.ToLower); other != "" {
		g.note("names that differ only in letter case, such as %s and %s, are different vertices", excerpt(other), excerpt(name.id))
	}
	number, other := t.twin(t.respelt, func(id string) string { return cmp.Or(strings.TrimLeft(ungroup.Replace(id), "+0"), "0") })
	const fewNames = 3 // a footer, a typing slip, NA
	switch {
	case !t.strictly:
	case other != "":
		return errorAt(number.line, "%s and %s may be one vertex or two; spell them alike or, if they are two, %s",
			excerpt(number.id), excerpt(other), passEdgeList)
	case t.names > 0 && t.names <= fewNames && t.numbers > t.names:
		return errorAt(t.firstName.line, "%s is not a number, unlike nearly all other vertices; if it is a vertex, %s",
			excerpt(t.firstName.id), passEdgeList)
	case t.marked.line > 0 && hidden:
		return errorAt(t.marked.line, "the vertex %s starts like a comment, so skipped lines may be edges; put such names in quotes",
			excerpt(t.marked.id))
	}
	return nil
}
