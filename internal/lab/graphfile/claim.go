package graphfile

import (
	"cmp"
	"errors"
)

var errEnded = errors.New("it is truncated or the count is wrong")

// claim is what a header says about the rest of the file.
type claim struct {
	line            int // 0 if there is no such header
	vertices, edges uint64
}

// checkSize refuses a claim that is over the limits, for a text of the given length.
func (c claim) checkSize(bytes int64) error {
	if c.vertices > MaxVertices {
		return errorAt(c.line, "the header claims %d vertices, over the limit of %d", c.vertices, MaxVertices)
	}
	if limit := uint64(bytes) + MaxUnlisted; c.vertices > limit {
		return errorAt(c.line, "the header claims %d vertices, over the limit of %d for a file of %d bytes", c.vertices, limit, bytes)
	}
	return nil
}

// checkEdges refuses a file that ends on lastLine with another number of edges.
func (c claim) checkEdges(found, lastLine int) error {
	switch {
	case uint64(found) < c.edges:
		return errorAt(lastLine, "the file ends after %s, but line %d promises %d; %w",
			plural(found, "edge"), c.line, c.edges, errEnded)
	case uint64(found) > c.edges:
		return errorAt(c.line, "the header promises %d, but the file has %s", c.edges, plural(found, "edge"))
	}
	return nil
}

// finish completes a graph whose rows must number as claimed.
func (c claim) finish(g *Graph, s *scanner) (*Graph, error) {
	if err := cmp.Or(c.checkSize(maxBytes), c.checkEdges(g.rows(), s.number), c.checkSize(s.bytes())); err != nil {
		return nil, err
	}
	g.Vertices = int(c.vertices)
	g.simplify()
	s.noteSkipped(g)
	return g, nil
}

// addNumbered records the edge in the first two cells. Its ends are numbered
// from 1 to rows and to columns, and the second is then moved up by offset.
func (g *Graph) addNumbered(cells []string, rows, columns uint64, offset int32) error {
	u, err := vertexIn(cells[0], rows)
	if err != nil {
		return err
	}
	v, err := vertexIn(cells[1], columns)
	if err != nil {
		return err
	}
	g.add(u, v+offset)
	return nil
}
