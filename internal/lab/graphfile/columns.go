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
	ends := [2]int{findColumn(header, sourceName), findColumn(header, targetName)}
	if ends[0] == noColumn {
		return ends
	}
	nouns := func(cell string) []string { return nounName.FindAllString(columnName(cell), -1) }
	want := nouns(header[ends[0]])
	if match := slices.IndexFunc(header, func(cell string) bool {
		return targetName.MatchString(columnName(cell)) && slices.Equal(nouns(cell), want)
	}); match != noColumn {
		ends[1] = match
	}
	return ends
}

// noColumn stands for a column that the file does not have.
const noColumn = -1

// columns says where a row holds what, counting from 0.
type columns struct {
	ends [2]int
	time int
	// optional is where a row may end early, since that leaves out only its time.
	optional int
	doubt    doubt // that only the rest of the file can settle
}

// findNamed returns the column that the --columns flag means by a number or a name.
func findNamed(header []string, name string) int {
	if n, ok := natural(name); ok {
		return int(min(n, maxLine)) - 1
	}
	if exact := slices.Index(header, name); exact != noColumn {
		return exact
	}
	return slices.IndexFunc(header, func(cell string) bool { return strings.EqualFold(cell, name) })
}

// hasColumns reports whether a row has all the names, and some, that the --columns flag gives.
func hasColumns(cells, names []string) bool {
	names = slices.DeleteFunc(slices.Clone(names), isNatural)
	return len(names) > 0 && !slices.ContainsFunc(names, func(name string) bool { return findNamed(cells, name) == noColumn })
}

// names returns what the header, or else the last comment, calls the columns.
func (l *layout) names(p *preamble, opts Options) []string {
	names := l.header
	if comment, _ := l.sep.split(nil, p.last); names == nil && len(comment) == l.width &&
		(namesEnds(comment) || hasColumns(comment, opts.Columns)) {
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

// chooseColumns goes by the flag, or else by the columns' names. Otherwise the ends are the first two columns that
// are not named as times or row numbers, unless the rows suggest other ones.
func (l *layout) chooseColumns(body []row, p *preamble, opts Options) (columns, error) {
	header, time := l.names(p, opts), opts.TimeColumn-1
	if time == noColumn && p.konect && l.width > konectTime {
		time = konectTime
	} else if time == noColumn {
		time = findColumn(header, timeName)
	}
	c := columns{ends: namedEnds(header), time: time, optional: time}
	for end, name := range opts.Columns {
		c.ends[end] = findNamed(header, name)
		if uint(c.ends[end]) >= uint(len(l.first.cells)) {
			return c, fmt.Errorf("--columns has %q, and the file's columns are 1 to %d, with the names %q", name, len(l.first.cells), header)
		}
	}
	if opts.Columns != nil && c.ends[0] == c.ends[1] {
		return c, errors.New("--columns has the same column twice")
	}
	if opts.Columns != nil || namesEnds(header) && !slices.Contains(c.ends[:], time) {
		return c, nil
	}
	var usable []profile
	for column := range min(len(body[0].cells), mostProfiles) {
		index := column == 0 && filled(header) > 2 && indexName.MatchString(columnName(header[0]))
		if p := profileOf(body, column); len(p.values) > 0 && !index && column != time {
			usable = append(usable, p)
		}
	}
	switch {
	case len(usable) < 2 && time != noColumn:
		return c, fmt.Errorf("with times in column %d, no two columns are left for the vertices; check --time-column", time+1)
	case len(usable) < 2:
		return c, errors.New("an edge needs two vertices, separated by blanks, a tab, a comma or a semicolon")
	}
	c.ends = [2]int{usable[0].column, usable[1].column}
	if last := usable[len(usable)-1]; c.time == noColumn && last.times && !usable[0].times {
		c.optional = last.column
	}
	if len(usable) == 2 || p.marksEdgeList() {
		return c, nil
	}
	c.doubt = doubtOf(usable)
	if c.doubt.why == "" && columnName(cellAt(header, c.ends[0])) == "id" {
		c.doubt.why = `the column "id" may hold row numbers`
	}
	if c.doubt.why != "" && (c.doubt.likeness == 0 || len(body) < sampleRows/2) {
		return c, c.doubt
	}
	return c, nil
}
