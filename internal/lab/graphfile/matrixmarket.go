package graphfile

import "strings"

// matrixBanner is the first line of a Matrix Market file, in lower case. It has
// no words if the file lacks one.
type matrixBanner struct {
	line  int
	words []string
}

// findMatrixBanner looks among the opening comments, and beyond one title. It
// accepts the single % of the Network Repository's files.
func findMatrixBanner(text string) matrixBanner {
	titles := 0
	for s := (scanner{text: text}); titles < 2 && s.scan(); {
		line := trimBlanks(s.line())
		if line != "" && !isComment(line) {
			titles++
		} else if w := words(nil, strings.ToLower(strings.TrimLeft(line, "%"))); len(w) > 1 &&
			w[0] == "matrixmarket" && (w[1] == "matrix" || w[1] == "vector") {
			return matrixBanner{s.number, w}
		}
	}
	return matrixBanner{}
}

// entry returns the cells that an entry needs, and whether the matrix stores
// one triangle only.
func (b matrixBanner) entry() (width int, triangle bool, err error) {
	if b.words == nil {
		return 2, false, nil
	}
	if len(b.words) < 5 || b.words[1] != "matrix" || b.words[2] != "coordinate" {
		return 0, false, errorAt(b.line, `only "matrix coordinate FIELD SYMMETRY" lists edges, and the banner says %s`,
			excerpt(strings.Join(b.words[1:], " ")))
	}
	// Values are ignored, so any other field will do.
	return 3 + map[string]int{"pattern": -1, "complex": 1}[b.words[3]], b.words[4] != "general", nil
}

func startsWithNatural(line string) bool {
	w := words(nil, line)
	return len(w) > 0 && isNatural(w[0])
}

// parseMatrixMarket reads each stored entry as an edge, whatever its value.
func parseMatrixMarket(s *scanner) (*Graph, error) {
	g, banner, comments := &Graph{Format: MatrixMarket}, findMatrixBanner(s.text), readPreamble(s.text)
	width, triangle, err := banner.entry()
	if err != nil {
		return nil, err
	}
	if banner.words == nil {
		g.note("there is no Matrix Market banner; read as a coordinate matrix")
	}
	found := s.scanHeading(g, startsWithNatural)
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
		if triangle {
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
