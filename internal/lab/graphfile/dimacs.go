package graphfile

import (
	"slices"
	"strings"
)

// isProblemLine reports whether the words are those of "p KIND VERTICES EDGES".
func isProblemLine(w []string) bool {
	return len(w) >= 4 && strings.EqualFold(w[0], "p") && !isFigure(w[1]) && naturals(w[2:4]) != nil
}

// looksLikeDIMACS looks for the problem line beyond the comments and one title,
// or else for arcs alone: a file that lost its head must not pass for a star
// around a vertex named "a".
func looksLikeDIMACS(text string) bool {
	var w []string
	rows, arcs := 0, 0
	for s := (scanner{text: text}); rows < sampleRows && s.scanContent(); {
		w = words(w, s.line())
		switch {
		case isProblemLine(w) && rows-arcs < 2:
			return true
		case len(w) >= 3 && (w[0] == "a" || w[0] == "e") && naturals(w[1:3]) != nil:
			arcs, rows = arcs+1, rows+1
		case w[0] != "c":
			rows++
		}
	}
	return arcs > 0 && arcs == rows
}

// parseDIMACS also takes the bare "U V" rows of the PACE challenges.
func parseDIMACS(s *scanner) (*Graph, error) {
	g := &Graph{Format: DIMACS}
	var (
		header              claim
		w                   []string
		width, labels       int
		undirected, ordered bool
	)
	for s.scanContent() {
		w = words(w, s.line())
		kind, ends := strings.ToLower(w[0]), w[1:]
		if isNatural(kind) {
			kind, ends = "e", w
		}
		switch {
		case kind == "c":
			s.comments++
		case kind == "p" && header.line == 0:
			// The rows of these problems are clauses or sets, which would pass for edges.
			if !isProblemLine(w) || slices.Contains([]string{"cnf", "wcnf", "hs", "htd"}, w[1]) {
				return nil, s.errorf(`want "p sp VERTICES ARCS" or "p edge VERTICES EDGES", found %s`, excerpt(s.line()))
			}
			size := naturals(w[2:4])
			header, undirected = claim{s.number, size[0], size[1]}, w[1] == "col" || strings.HasPrefix(w[1], "edge")
			// "p ocr LEFT RIGHT EDGES" counts two sides. If a cutwidth follows, so does a line for each vertex.
			if size = naturals(w[2:]); w[1] == "ocr" && len(size) > 2 {
				header.vertices, header.edges, ordered = size[0]+size[1], size[2], len(size) > 3
			}
		case len(kind) == 1 && strings.Contains("nvdx", kind), ordered && len(w) == 1 && g.rows() == 0:
			labels++
		case kind == "a" || kind == "e":
			if header.line == 0 {
				return nil, s.errorf(`an edge comes before the DIMACS "p" line`)
			}
			if len(ends) < 2 || len(ends) < width && s.unterminated() {
				return nil, s.errorf("the edge %s is incomplete", excerpt(s.line()))
			}
			width = len(ends)
			if err := g.addNumbered(ends, header.vertices, header.vertices, 0); err != nil {
				return nil, s.errorf("%w", err)
			}
		case header.line == 0 && g.Notes == nil:
			g.noteTitle(s.number, s.line())
		default:
			return nil, s.errorf("unexpected DIMACS line %s", excerpt(s.line()))
		}
	}
	if header.line == 0 {
		return nil, s.errorf(`the DIMACS "p" line is missing`)
	}
	g.noteCount("skipped", labels, "descriptor line")
	// Colouring files often count each edge from both ends and list it once, or the reverse.
	g.simplify()
	rows := uint64(g.rows())
	differs := undirected && header.edges != rows && !s.unterminated()
	byDirection := header.edges == 2*rows && g.Repeats == 0 || header.edges == uint64(len(g.Edges))
	if differs && byDirection {
		g.note("line %d promises %d edges and the file lists %d; one of them counts both directions", header.line, header.edges, rows)
		header.edges = rows
	}
	return header.finish(g, s)
}
