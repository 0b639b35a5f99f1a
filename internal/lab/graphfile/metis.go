package graphfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// metisReader reads the adjacency lists of a METIS file. It keeps what it read
// before a fault, which is how detection knows a broken METIS file.
type metisReader struct {
	*scanner
	graph  *Graph
	header claim // line is 0 unless the header is well formed
	prefix int   // cells of a row that hold the vertex's size and weights
	stride int   // cells for each neighbour: 2 with edge weights

	lastListing int   // the last vertex whose row is not blank
	firstDegree int   // neighbours of the first vertex
	lines       []int // the line of each vertex read
	// Every edge is listed twice: in up by its lower end, in down by its higher.
	up, down []Edge
}

func newMETISReader(s *scanner) *metisReader {
	return &metisReader{scanner: s, graph: &Graph{Format: METIS}}
}

func (m *metisReader) parse() (*Graph, error) {
	if err := m.readHeader(); err != nil {
		return nil, err
	}
	// Detection needs the rows even if the header claims too many.
	if err := cmp.Or(m.header.checkSize(m.header.edges), m.readRows()); err != nil {
		return nil, err
	}
	if _, oneSided := m.symmetry(); len(oneSided) > 0 {
		from, to := oneSided[0][0], oneSided[0][1]
		return nil, errorAt(m.lines[from], "vertex %d lists %d, but vertex %[2]d on line %d does not list it back", from+1, to+1, m.lines[to])
	}
	m.graph.Edges = m.up
	return m.header.finish(m.graph, m.scanner)
}

func (m *metisReader) readHeader() error {
	found := m.scanCounts(m.graph)
	h := naturals(words(nil, m.line()))
	if !found || len(h) < 2 || len(h) > 4 {
		return m.errorf(`want the METIS header "VERTICES EDGES [FMT [NCON]]", found %s`, excerpt(m.line()))
	}
	h = append(h, 0, 0)
	sizes, vertexWeights, edgeWeights, ncon := h[2]/100, h[2]/10%10, h[2]%10, h[3]
	if max(sizes, vertexWeights, edgeWeights) > 1 {
		return m.errorf("the METIS fmt is %d; want up to three digits, each 0 or 1", h[2])
	}
	if ncon > maxLine || ncon > 1 && vertexWeights == 0 {
		return m.errorf("%d weights for each vertex do not fit a line with fmt %d", ncon, h[2])
	}
	m.header = claim{m.number, h[0], h[1]}
	m.prefix, m.stride = int(sizes+vertexWeights*max(ncon, 1)), int(1+edgeWeights)
	return nil
}

func (m *metisReader) readRows() error {
	var cells []string
	for uint64(len(m.lines)) < m.header.vertices {
		if !m.scan() {
			// Without its line ending, an isolated last vertex leaves no trace.
			oneShort := uint64(len(m.lines))+1 == m.header.vertices && m.prefix == 0
			balanced := len(m.up) > 0 && len(m.up) == len(m.down)
			if oneShort && balanced {
				m.graph.note("the last vertex has no line and no edge names it; read as isolated")
				m.lines = append(m.lines, m.number+1)
				return nil
			}
			return m.errorf("the file ends after %s, but line %d promises %d; %w",
				plural(len(m.lines), "vertex line"), m.header.line, m.header.vertices, errEnded)
		}
		cells = words(cells, m.line())
		switch {
		case len(cells) > 0 && isComment(cells[0]):
			m.comments++
		case len(cells) == 0 && m.prefix > 0:
			m.blanks++ // even an isolated vertex would have its weight here
		case len(m.lines) > freeVertices+verticesPerEdge*len(m.up):
			return m.header.checkSize(uint64(len(m.up))) // before blank lines fill the memory
		default:
			if err := m.readRow(cells); err != nil {
				return m.errorf("%w", err)
			}
			m.lines = append(m.lines, m.number)
		}
	}
	if m.scanContent() {
		return m.errorf("more vertex lines than the %d that line %d promises (a blank line is an isolated vertex)",
			m.header.vertices, m.header.line)
	}
	return nil
}

func (m *metisReader) readRow(cells []string) error {
	if len(cells) < m.prefix || (len(cells)-m.prefix)%m.stride != 0 {
		return errors.New("a weight that the header's fmt calls for is missing")
	}
	if uint64((len(cells)-m.prefix)/m.stride) > 2*m.header.vertices {
		return errors.New("the row lists far more neighbours than there are vertices")
	}
	u := int32(len(m.lines))
	if len(cells) > 0 {
		m.lastListing = int(u)
	}
	if u == 0 {
		m.firstDegree = (len(cells) - m.prefix) / m.stride
	}
	for i, cell := range cells {
		if i < m.prefix || (i-m.prefix)%m.stride != 0 {
			if !isReal(cell) {
				return fmt.Errorf("the weight %s is not a number", excerpt(cell))
			}
			continue
		}
		switch v, err := vertexIn(cell, m.header.vertices); {
		case err != nil:
			return err
		case u < v:
			m.up = append(m.up, Edge{u, v})
		case v < u:
			m.down = append(m.down, Edge{v, u})
		default:
			return fmt.Errorf("vertex %d lists itself, which METIS forbids", u+1)
		}
	}
	return nil
}

// symmetry counts the edges that both ends list, and returns those that only one end lists, with that end first. It
// begins by dropping the edges to vertices whose rows were not read.
func (m *metisReader) symmetry() (mutual int, oneSided [][2]int32) {
	unread := func(e Edge) bool { return int(e.V) >= len(m.lines) }
	m.up = sortEdges(slices.DeleteFunc(m.up, unread))
	m.down = sortEdges(slices.DeleteFunc(m.down, unread))
	for up, down := m.up, m.down; len(up)+len(down) > 0; {
		switch {
		case len(down) == 0 || len(up) > 0 && up[0].key() < down[0].key():
			oneSided, up = append(oneSided, [2]int32{up[0].U, up[0].V}), up[1:]
		case len(up) == 0 || up[0] != down[0]:
			oneSided, down = append(oneSided, [2]int32{down[0].V, down[0].U}), down[1:]
		default:
			mutual, up, down = mutual+1, up[1:], down[1:]
		}
	}
	return mutual, oneSided
}

// resemblesMETIS reports, after parse has failed, whether the rows read hold
// together better than the rows of an edge list would by chance.
func (m *metisReader) resemblesMETIS() bool {
	if len(m.lines) == 0 {
		return false
	}
	promised := 2 * float64(m.header.edges)
	ranOut := (m.number == m.lines[len(m.lines)-1] || m.unterminated()) && float64(len(m.up)+len(m.down)) <= promised
	// A METIS file passes for an edge list only if all its degrees are equal,
	// and then the header's two counts give that degree.
	fitsDegree := m.firstDegree > 0 && float64(m.firstDegree)*float64(m.header.vertices) == promised
	const beyondChance = 3
	agree := func(rows int) bool {
		m.lines = m.lines[:min(len(m.lines), rows)]
		mutual, oneSided := m.symmetry()
		return fitsDegree && (mutual > 0 || len(oneSided) == 0) ||
			mutual >= beyondChance && mutual > len(oneSided) ||
			mutual > 0 && len(oneSided) == 0 && ranOut
	}
	// A cut can leave blank lines at the end, or a last row with half a number.
	return agree(m.lastListing+1) || m.unterminated() && m.lastListing > 1 && agree(m.lastListing)
}
