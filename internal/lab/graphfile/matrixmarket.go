package graphfile

import "strings"

// findMatrixBanner returns the words of a Matrix Market banner in lower case, or nil, and its line. It looks among the
// opening comments and beyond one title, and accepts the single % of the Network Repository's files.
func findMatrixBanner(text string) (banner []string, line int) {
	for s, titles := (scanner{text: text}), 0; titles < 2 && s.scan(); {
		line := trimBlanks(s.line())
		if line != "" && !isComment(line) {
			titles++
		} else if w := words(nil, strings.ToLower(strings.TrimLeft(line, "%"))); len(w) > 1 &&
			w[0] == "matrixmarket" && (w[1] == "matrix" || w[1] == "vector") {
			return w, s.number
		}
	}
	return nil, 0
}

// parseMatrixMarket reads each stored entry as an edge, whatever its value.
func parseMatrixMarket(s *scanner) (*Graph, error) {
	g, comments := &Graph{Format: MatrixMarket}, readPreamble(s.text)
	banner, line := findMatrixBanner(s.text)
	if banner == nil {
		g.note("there is no Matrix Market banner; read as a coordinate matrix")
		banner = strings.Fields("matrixmarket matrix coordinate pattern general")
	}
	if len(banner) < 5 || banner[1] != "matrix" || banner[2] != "coordinate" {
		return nil, errorAt(line, `only "matrix coordinate FIELD SYMMETRY" lists edges, and the banner says %s`,
			excerpt(strings.Join(banner[1:], " ")))
	}
	// Values are ignored, so any other field will do.
	width := 3 + map[string]int{"pattern": -1, "complex": 1}[banner[3]]
	found := s.scanCounts(g)
	size := naturals(words(nil, s.line()))
	inComment := naturals(words(nil, comments.last))
	commentFitsBetter := len(inComment) == 3 && (len(size) != 3 || inComment[0] == inComment[1] && size[0] != size[1])
	if found && commentFitsBetter {
		g.note("took the size from the comment above line %d", s.number)
		size, s.next, s.number = inComment, s.start, s.number-1
	}
	if !found || len(size) != 3 {
		return nil, s.errorf(`want the Matrix Market size line "ROWS COLUMNS ENTRIES", found %s`, excerpt(s.line()))
	}
	rows, columns := size[0], size[1]
	header := claim{s.number, max(rows, columns), size[2]}
	var offset int32
	if rows != columns && header.vertices <= MaxVertices {
		if banner[4] != "general" {
			return nil, s.errorf("a symmetric matrix must be square, and this one is %d by %d", rows, columns)
		}
		header.vertices, offset = rows+columns, int32(rows)
		g.note("read the %d by %d matrix as a bipartite graph of rows and columns", rows, columns)
	}
	var cells []string
	for s.scanContent() {
		cells = words(cells, s.line())
		if len(cells) < width {
			return nil, s.errorf("the entry %s is incomplete: want %d numbers", excerpt(s.line()), width)
		}
		if err := g.addNumbered(cells, rows, columns, offset); err != nil {
			return nil, s.errorf("%w", err)
		}
	}
	return header.finish(g, s)
}
