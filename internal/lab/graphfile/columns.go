package graphfile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// noun may go with the word for an end, as in "source node".
const noun = `(node|vertex|user|id|name)`

// Column names, as columnName gives them.
var (
	sourceName = endName(`source|src|from|sender|tail|origin|subject`, `u|i|startnode|startid`, `1|a`)
	targetName = endName(`target|tgt|dst|dest|destination|to|receiver|recipient|head|object`, `v|j|endnode|endid`, `2|b`)
	nounName   = regexp.MustCompile(noun)
	timeName   = regexp.MustCompile(`^(t|ts|when|epoch|createdat|(unix|event|start|created|creation)?(time|date|datetime)(stamp)?(s|ms|sec|seconds|utc)?|unixts)$`)
	weightName = regexp.MustCompile(`^(edge)?weights?$`)
	indexName  = regexp.MustCompile(`^(|index|idx|row|no|edge|edgeid|unnamed0)$`)
)

func endName(roles, letters, ordinals string) *regexp.Regexp {
	return regexp.MustCompile(fmt.Sprintf(`^(%[1]s?(%[2]s)%[1]s{0,2}|(%[3]s)%[1]s*|%[1]s+(%[4]s)(id)?)$`,
		noun, roles, letters, ordinals))
}

// columnName reduces "From Node_ID" to "fromnodeid", and "time (s)" to "time".
func columnName(cell string) string {
	cell, _, _ = strings.Cut(cell, "(")
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, cell)
}

func findColumn(header []string, name *regexp.Regexp) int {
	return slices.IndexFunc(header, func(cell string) bool { return name.MatchString(columnName(cell)) })
}

// namesEnds reports whether a row has names for both ends of an edge.
func namesEnds(cells []string) bool {
	return findColumn(cells, sourceName) >= 0 && findColumn(cells, targetName) >= 0
}

// namedEnds finds the first source column and the target that goes with it:
// source_id with target_id, even if target_name comes first.
func namedEnds(header []string) [2]int {
	source := findColumn(header, sourceName)
	nouns := func(cell string) []string { return nounName.FindAllString(columnName(cell), -1) }
	for target, cell := range header {
		if source != noColumn && targetName.MatchString(columnName(cell)) && slices.Equal(nouns(cell), nouns(header[source])) {
			return [2]int{source, target}
		}
	}
	return [2]int{source, findColumn(header, targetName)}
}

// noColumn stands for a column that the file does not have.
const noColumn = -1

// findNamed returns the column that a flag means by a number or a name.
func findNamed(header []string, name string) int {
	if n, ok := natural(name); ok {
		return int(min(n, maxLine)) - 1
	}
	if exact := slices.Index(header, name); exact != noColumn {
		return exact
	}
	return slices.IndexFunc(header, func(cell string) bool { return strings.EqualFold(cell, name) })
}

// isHeader reports whether a row has names for both ends of an edge, or all the names, and some, that the flags give.
func isHeader(cells []string, opts Options) bool {
	names := slices.DeleteFunc(append([]string{opts.TimeColumn}, opts.Columns...), func(name string) bool { return name == "" || isNatural(name) })
	lacks := func(name string) bool { return findNamed(cells, name) == noColumn }
	return namesEnds(cells) || len(names) > 0 && !slices.ContainsFunc(names, lacks)
}

// numberedPair matches two cells that a line break joins, such as person1 and person2. It leaves out short words in
// capitals, since BRCA1 and BRCA2 are more likely to be vertices.
var numberedPair = regexp.MustCompile(`^(\pL\p{Ll}{3,}|\p{Lu}{6,})[ _.-]?(?:1|A|[ _.-]a)\n(\pL+)[ _.-]?(?:2|B|[ _.-]b)$`)

// numberedWord returns the word with which a row opens twice, as in "person1,person2", or else "".
func numberedWord(cells []string) string {
	if m := numberedPair.FindStringSubmatch(cellAt(cells, 0) + "\n" + cellAt(cells, 1)); m != nil && m[1] == m[2] {
		return m[1]
	}
	return ""
}

// numbersEnds reports whether the first row has a numbered word that no other row uses. If another does, the cells are
// vertices with numbered names.
func numbersEnds(rows []row) bool {
	word := numberedWord(rows[0].cells)
	return word != "" && !slices.ContainsFunc(rows[1:], func(r row) bool {
		return strings.HasPrefix(r.cells[0], word) || strings.HasPrefix(cellAt(r.cells, 1), word)
	})
}

// names returns what the header, or else the last comment, calls the columns.
func (l *layout) names(p *preamble, opts Options) []string {
	names := l.header
	if comment, _ := l.sep.split(nil, p.last); names == nil && len(comment) == l.width && isHeader(comment, opts) {
		return comment
	}
	// Blanks within a name put the header out of step with the rows.
	if l.sep == blanks && len(names) > len(l.first.cells) {
		return nil
	}
	// R has no name for its column of row numbers.
	if len(names) == l.width-1 && l.first.cells[0] == "1" && strings.HasPrefix(l.first.text, `"`) {
		return append([]string{""}, names...)
	}
	return names
}

// chooseColumns goes by the flags, or else by the columns' names. Otherwise it leaves the ends to assumeEnds.
func (l *layout) chooseColumns(body []row, p *preamble, opts Options) error {
	header := l.names(p, opts)
	switch {
	case opts.TimeColumn != "":
		if l.time = findNamed(header, opts.TimeColumn); l.time == noColumn {
			return l.errNoColumn("--time-column", opts.TimeColumn, header)
		}
	case p.konect && l.width > konectTime:
		l.time = konectTime
	default:
		l.time = findColumn(header, timeName)
	}
	l.ends, l.optional = namedEnds(header), l.time
	for end, name := range opts.Columns {
		if l.ends[end] = findNamed(header, name); uint(l.ends[end]) >= uint(len(l.first.cells)) {
			return l.errNoColumn("--columns", name, header)
		}
	}
	if opts.Columns != nil && l.ends[0] == l.ends[1] {
		return errors.New("--columns has the same column twice")
	}
	if opts.Columns != nil || namesEnds(header) && !slices.Contains(l.ends[:], l.time) {
		return nil
	}
	return l.assumeEnds(body, header, p)
}

func (l *layout) errNoColumn(flag, name string, header []string) error {
	return fmt.Errorf("%s has %q, and the file's columns are 1 to %d, with the names %q", flag, name, len(l.first.cells), header)
}

// assumeEnds takes the first two columns that are neither empty nor named as times or row numbers, and records any
// doubt about them.
func (l *layout) assumeEnds(body []row, header []string, p *preamble) error {
	var usable []int
	for column := range min(len(l.first.cells), mostProfiles) {
		isIndex := column == 0 && filled(header) > 2 && indexName.MatchString(columnName(header[0]))
		hasValues := slices.ContainsFunc(body, func(r row) bool { return cellAt(r.cells, column) != "" })
		if !isIndex && column != l.time && (hasValues || column < 2 && numberedWord(header) != "") {
			usable = append(usable, column)
		}
	}
	switch {
	case len(usable) < 2 && l.time != noColumn:
		return fmt.Errorf("with times in column %d, no two columns are left for the vertices; check --time-column", l.time+1)
	case len(usable) < 2:
		return errors.New("an edge needs two vertices, separated by blanks, a tab, a comma or a semicolon")
	}
	l.ends = [2]int(usable)
	if len(usable) > 2 {
		all := l.profiles(usable)
		if last := all[len(all)-1]; l.time == noColumn && last.times && !all[0].times {
			l.optional = last.column
		}
		l.doubt = doubtOf(all)
	}
	first, second := columnName(cellAt(header, l.ends[0])), columnName(cellAt(header, l.ends[1]))
	switch {
	case weightName.MatchString(first) || weightName.MatchString(second):
		l.doubt = doubt{"the header calls one of them a weight, and does not name both a source and a target", always}
	case first == "id" && len(usable) > 2:
		l.doubt = doubt{`the column "id" may hold row numbers`, always}
	case p.bare && isMesh(body):
		l.doubt = doubt{"each row may be an element of a METIS mesh, which has to be exported as an edge list", always}
	case (first == "source" || first == "src" || first == "from") && l.doubt.why == "":
		l.doubt = doubt{"the header has a source and no target", ifDisjoint}
	}
	return nil
}
