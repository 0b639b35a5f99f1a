package graphfile

// The formats that are not read are refused by name, since some of their lines would pass for edges.

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

func errForeign(line int, format string) error {
	return errorAt(line, "this is %s, which compare does not read; export the graph as an edge list", format)
}

// lglRow is a neighbour of the vertex that the last "# NAME" line gave, perhaps with a weight. It leaves out two whole
// numbers, which are more often an edge.
const lglRow = `([^#\s,;|]+|[^#\s\d][^\s,;|]* +[-.\d]+|\d+ +-?\d*\.\d*[1-9]\d*) *\n+`

// signatures match from the first line that is not a comment.
var signatures = []struct {
	format  string
	pattern *regexp.Regexp
}{
	{"a Pajek network", atStart(`(?i)(?:[^*\n].*\n\s*)?\*(vertices|network)\s`)},
	{"a UCINET DL file", atStart(`(?i)dl[\s,]+(n[rcm]?\s*=|n\s+\d+\s+[a-z]|format)`)},
	{"a GML file", atStart(`(?i)(?:(creator|version)\s.*\s+)*graph\s*\[`)},
	{"a GraphML file", atStart(`(?s)<.*graphml`)},
	{"an XML file, such as GEXF", atStart(`<(\?xml|gexf)`)},
	{"a DOT file", atStart(`(?is)(/\*.*?\*/\s*)*(strict\s+)?(di)?graph\s*("[^"]*"|\w+)?\s*(//[^\n]*\s*)*\{\s*[^'}]`)},
	{"JSON", atStart(`\{\s*"|\[\s*[\[{]|\[\s*[\d"][^\]\n]*,`)},
	{"a list of tuples", atStart(`\[?\([^()\n]*,[^()\n]*\)(, ?\([^()\n]*\))*[,\]]?\r?\n`)},
	{"a GDF file", atStart(`(?i)nodedef>`)},
	{"an adjacency list", atStart(`(\S+ 0\s+)*\S+ \d+\r?\n\S+ \{`)},
	{"a SteinLib STP file", atStart(`(?i)33D32945 STP|section\s+(comment|graph)\s*\n`)},
	{"a TNTP transport network", atStart(`(?i)<(number of \w+|first thru node|end of metadata)>`)},
	{"an LGL adjacency list", atStart(`(` + lglRow + `)+((# \S+\n)+(` + lglRow + `)+)+(# \S+\n)*.*$`)},
	{"a web page", atStart(`(?i)<(!doctype html|html[ >])`)},
	{"a Ligra adjacency graph", atStart(`(Weighted)?Adjacency(Hyper)?[gG]raph\s`)},
}

func atStart(pattern string) *regexp.Regexp { return regexp.MustCompile(`^\s*(?:` + pattern + `)`) }

func refuseSignature(head, name string) error {
	if strings.HasPrefix(head, "version https://git-lfs.") {
		return errorAt(1, "this is a Git LFS pointer, not the file that it stands for; fetch that with git lfs pull")
	}
	// Where its vertices and weights are whole numbers, LGL differs from an edge list only in its name.
	if extension(name) == ".lgl" && strings.HasPrefix(head, "#") {
		return errForeign(1, "an LGL adjacency list")
	}
	s := scanner{text: head}
	s.scanContent()
	start := head[s.start:min(len(head), s.start+4096)]
	for _, sig := range signatures {
		if sig.pattern.MatchString(start) {
			return errForeign(s.number, sig.format)
		}
	}
	return nil
}

// isMatrix reports whether rows are a table of numbers, perhaps with labels above and to the left, that holds nothing
// but 0 and 1, or is wider than edges are and no taller, or is a square with one value all down its diagonal. more
// says that they are only its start.
func isMatrix(rows []row, more bool) bool {
	const widestEdge = 8
	for labels := range 4 {
		body, left := rows[min(labels/2, len(rows)-1):], labels%2
		n := len(body[0].cells) - left
		constant, binary, numeric := n > 3 || cellAt(body[0].cells, left) == "0", true, n > 2
		for i := 0; numeric && i < len(body); i++ {
			cells := body[i].cells[min(left, len(body[i].cells)):]
			numeric = len(cells) == n
			constant = constant && cellAt(cells, i) == body[0].cells[left]
			for _, cell := range cells {
				x, err := strconv.ParseFloat(cell, 64)
				numeric, binary = numeric && (err == nil || isMissing(cell)), binary && (x == 0 || x == 1)
			}
		}
		square, wide := n == len(body) || more && n > len(body), n > widestEdge && n >= len(body)
		if numeric && (square && (constant || binary) || wide || binary && n > widestEdge/2) {
			return true
		}
	}
	return false
}

// isMesh reports whether rows could be the elements of a mesh. Each then has three or more different vertices, numbered
// from 1, and the third column reaches about as high as the second, which weights seldom do.
func isMesh(rows []row) bool {
	var second, third uint64
	for _, r := range rows {
		corners := naturals(r.cells)
		if len(corners) < 3 || slices.Min(corners) == 0 || len(slices.Compact(slices.Sorted(slices.Values(corners)))) < len(corners) {
			return false
		}
		second, third = max(second, corners[1]), max(third, corners[2])
	}
	return second <= 2*third && third <= 2*second
}

// listInACell is the second cell of a row such as 7,"[8, 9]".
var listInACell = regexp.MustCompile(`^\[\d+(, ?\d+)*\]$|^\d+(, ?\d+){2,}$`)

// isAdjacencyList reports whether rows each start with another vertex and list nothing but vertices, and their widths
// change more than once. One change is a line of counts, or a cut.
func isAdjacencyList(rows []row) bool {
	listsInACell := func(r row) bool {
		list := cellAt(r.cells, 1)
		return isNatural(r.cells[0]) && listInACell.MatchString(list) && !groupedPattern.MatchString(list)
	}
	if slices.ContainsFunc(rows, listsInACell) {
		return true
	}
	starts, changes, numbers := map[string]bool{}, 0, isNatural(cellAt(rows[0].cells, 1))
	for i, r := range rows {
		width := filled(r.cells)
		if starts[r.cells[0]] || slices.ContainsFunc(r.cells[1:width], func(c string) bool { return isNatural(c) != numbers }) {
			return false
		}
		starts[r.cells[0]] = true
		if i > 0 && width != filled(rows[i-1].cells) {
			changes++
		}
	}
	return changes > 1
}
