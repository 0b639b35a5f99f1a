package graphfile

import (
	"cmp"
	"errors"

	"github.com/forkbatch/forkbatch/internal/core/conn"
)

// A header may claim freeVertices, and verticesPerEdge more for each distinct edge. Callers allocate for every vertex,
// so if these are larger, a small file can make them allocate gigabytes for vertices that no edge names. If they are
// smaller, real graphs with many isolated vertices are refused.
const freeVertices, verticesPerEdge = 1 << 22, 16

// MaxVertices is the most that the library's graph holds.
const MaxVertices = conn.MaxVertices

var errEnded = errors.New("it is truncated or the count is wrong")

// claim is what a header says about the rest of the file.
type claim struct {
	line            int // 0 if there is no such header
	vertices, edges uint64
}

// checkSize refuses a claim of more vertices than a graph with so many edges may have.
func (c claim) checkSize(edges uint64) error {
	if limit := min(MaxVertices, freeVertices+verticesPerEdge*min(edges, MaxVertices)); c.vertices > limit {
		return errorAt(c.line, "the header claims %d vertices, over the limit of %d for this number of edges (%d); "+
			"correct the header, or export the graph as an edge list without it", c.vertices, limit, edges)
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
	g.Vertices = int(c.vertices)
	g.simplify()
	s.noteSkipped(g)
	return g, cmp.Or(c.checkEdges(g.rows(), s.number), c.checkSize(uint64(len(g.Edges))))
}

// addNumbered records the edge in the first two cells. Its ends are numbered
// from 1 to rows and to columns, and the second is then moved up by offset.
func (g *Graph) addNumbered(cells []string, rows, columns uint64, offset int32) error {
	u, uErr := vertexIn(cells[0], rows)
	v, vErr := vertexIn(cells[1], columns)
	if err := cmp.Or(uErr, vErr); err != nil {
		return err
	}
	g.add(u, v+offset)
	return nil
}
