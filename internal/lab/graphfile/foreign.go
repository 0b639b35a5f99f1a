package graphfile

// The formats that are not read are refused by name, since some of their lines would pass for edges.

import (
	"regexp"
	"slices"
)

func errForeign(line int, format string) error {
	return errorAt(line, "this is %s, which compare does not read; export the graph as an edge list", format)
}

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
	{"a DOT file", atStart(`(?is)(/\*.*?\*/\s*)*(strict\s+)?(di)?graph\s*("[^"]*"|\w+)?\s*\{\s*[^'}]`)},
	{"JSON", atStart(`(\{\s*"|\[\s*[\[{])`)},
	{"a Ligra adjacency graph", atStart(`(Weighted)?Adjacency(Hyper)?[gG]raph\s`)},
}

func atStart(pattern string) *regexp.Regexp { return regexp.MustCompile(`^\s*(?:` + pattern + `)`) }

func refuseSignature(head string) error {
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

// isMatrix reports whether rows are a square of numbers, perhaps with labels above and to the left, that has one value
// all down its diagonal, or none but 0 and 1. more says that they are only its start.
func isMatrix(rows []row, more bool) bool {
	for labels := range 4 {
		body, left := rows[min(labels/2, len(rows)-1):], labels%2
		n := len(body[0].cells) - left
		constant, binary := n > 3 || cellAt(body[0].cells, left) == "0", true
		square := n > 2 && (n == len(body) || more && n > len(body))
		for i := 0; square && i < len(body); i++ {
			cells := body[i].cells[min(left, len(body[i].cells)):]
			square = len(cells) == n && !slices.ContainsFunc(cells, func(c string) bool { return c != "" && !isReal(c) })
			constant = constant && cellAt(cells, i) == body[0].cells[left]
			binary = binary && !slices.ContainsFunc(cells, func(c string) bool { return c != "0" && c != "1" })
		}
		if square && (constant || binary) {
			return true
		}
	}
	return false
}

// isAdjacencyList reports whether rows each start with another vertex and list nothing but vertices, and their widths
// change more than once. One change is a line of counts, or a cut.
func isAdjacencyList(rows []row) bool {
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
