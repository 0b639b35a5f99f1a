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
	sourceName = endName(`source|src|from|sender|tail|origin`, `u|i|startnode|startid`, `1|a`)
	targetName = endName(`target|tgt|dst|dest|destination|to|receiver|recipient|head`, `v|j|endnode|endid`, `2|b`)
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
}

// chooseColumns goes by the header's names, if any. Otherwise the ends are the
// first two columns that are not times, row numbers or empty all through body.
func chooseColumns(header []string, body []row, time int) (columns, error) {
	if time == noColumn {
		time = findColumn(header, timeName)
	}
	c := columns{namedEnds(header), time}
	if namesEnds(header) && !slices.Contains(c.ends[:], time) {
		return c, nil
	}
	var usable []int
	for column := 0; len(usable) < 3 && column < len(body[0].cells); column++ {
		used := slices.ContainsFunc(body, func(r row) bool { return cellAt(r.cells, column) != "" })
		index := column == 0 && filled(header) > 2 && indexName.MatchString(columnName(header[0]))
		if used && !index && column != time {
			usable = append(usable, column)
		}
	}
	switch {
	case len(usable) < 2 && time != noColumn:
		return c, fmt.Errorf("with times in column %d, no two columns are left for the vertices; check --time-column", time+1)
	case len(usable) < 2:
		return c, errors.New("an edge needs two vertices, separated by blanks, a tab, a comma or a semicolon")
	case len(usable) > 2 && columnName(cellAt(header, usable[0])) == "id":
		return c, errors.New(`the column "id" may hold vertices or row numbers; name the vertex columns source and target`)
	}
	c.ends = [2]int(usable)
	return c, nil
}
