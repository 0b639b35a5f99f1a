package graphfile

import (
	"errors"
	"fmt"
	"slices"
)

const passEdgeList = "pass --input-format edgelist"

var errHeaderInDoubt = errors.New("may be a header or an edge; pass --header yes or --header no")

// listReader reads the rows of an edge list whose layout is known.
type listReader struct {
	scanner
	layout *layout
	graph  *Graph
	opts   Options
	ids    [2]*idTable // one for each end; the same table unless bipartite
	clock  clock

	sides           sides // only while the columns are in doubt
	repeatedHeaders int
	firstRecurs     bool // a later row names a vertex of the first
}

func parseEdgeList(s *scanner, opts Options) (*Graph, error) {
	p := readPreamble(s.text)
	l, err := detectLayout(s.text, s.more != nil && !s.more.Ended, &p, opts)
	if err != nil {
		return nil, err
	}
	g := &Graph{Format: EdgeList}
	r := &listReader{scanner: l.start, layout: l, graph: g, opts: opts}
	r.more = s.more
	for end := range r.ids {
		r.ids[end] = &idTable{count: &g.Vertices, other: map[string]int32{}, sep: l.sep, strictly: opts.Format != EdgeList}
	}
	if !p.bipartite {
		r.ids[1] = r.ids[0]
	}
	if err := r.readRows(); err != nil {
		return nil, err
	}
	if err := r.checkGuesses(p); err != nil {
		return nil, err
	}
	l.note(g)
	r.noteSkipped(g)
	g.noteCount("skipped", r.repeatedHeaders, "repeated header")
	if err := r.clock.finish(g); err != nil && opts.Replay {
		return nil, err
	} else if err != nil {
		g.note("ignored the times, which only a replay needs: %v", err)
	}
	g.simplify()
	return g, p.reconcile(g, r.number)
}

func (r *listReader) readRows() (err error) {
	var cells []string
	for r.scanContent() {
		line := r.number
		if cells, err = r.layout.sep.splitRow(cells, &r.scanner); err != nil {
			return err
		}
		switch {
		case isEmptyRow(cells):
			r.blanks++
		case slices.Equal(cells, r.layout.header) && !isNatural(cells[0]):
			r.repeatedHeaders++
		default:
			if err := r.readRow(cells, line); err != nil {
				return errorAt(line, "%w", err)
			}
		}
	}
	return nil
}

func (r *listReader) readRow(cells []string, line int) error {
	if err := r.checkWidth(cells); err != nil {
		return err
	}
	var ends [2]int32
	for end, column := range r.layout.ends {
		v, err := r.ids[end].vertex(cellAt(cells, column), line)
		if err != nil {
			return err
		}
		ends[end] = v
	}
	r.firstRecurs = r.firstRecurs || line != r.layout.first.line && min(ends[0], ends[1]) < 2
	if r.layout.doubt.why != "" {
		r.sides.add(ends)
	}
	r.graph.add(ends[0], ends[1])
	if r.layout.time == noColumn || r.clock.fault != nil {
		return nil
	}
	if at, err := r.clock.read(timeText(cells, r.layout.time), line); err != nil {
		r.clock.fault = errorAt(line, "column %d: %w", r.layout.time+1, err)
	} else if ends[0] != ends[1] {
		r.clock.record(r.graph, edgeOf(ends[0], ends[1]), at, r.opts.Replay)
	}
	return nil
}

// checkWidth refuses ragged rows: they are the mark of an adjacency list, of a
// name with an unquoted separator, and of a file cut short.
func (r *listReader) checkWidth(cells []string) error {
	l := r.layout
	width, want := filled(cells), l.width
	switch {
	case width == want || len(cells) == len(l.first.cells):
		return nil
	case width < 2 || width < want && r.unterminated():
		return fmt.Errorf("the row %s is incomplete: line %d has %d columns; the file may be truncated",
			excerpt(r.line()), l.first.line, want)
	case r.opts.Format == EdgeList, l.sep != blanks && width <= len(l.header), width == l.optional:
		return nil
	}
	// Only a fraction is certain to be neither a vertex nor a part of one.
	remedy := "each row must be one edge, so export an adjacency list as an edge list, and quote names with separators"
	longer := slices.MaxFunc([][]string{cells, l.first.cells}, func(a, b []string) int { return filled(a) - filled(b) })
	if last := longer[filled(longer)-1]; isReal(last) && !isNatural(last) {
		remedy = "if only some rows have a weight, " + passEdgeList
	} else if r.graph.rows() == 1 && l.header == nil && want < width {
		remedy = "if that line is counts, remove it; otherwise " + remedy
	}
	return fmt.Errorf("the row has %s, but line %d has %d; %s", plural(width, "column"), l.first.line, want, remedy)
}

// checkGuesses tests what the sample suggested against the whole file.
func (r *listReader) checkGuesses(p preamble) error {
	// Counts that the file must match vouch for its columns. A count of its rows does not.
	vouched := p.marksEdgeList() && (!p.bare || p.edges != uint64(r.graph.rows()))
	if l := r.layout; l.doubt.why != "" && !vouched && 2*r.sides.sharing() < l.doubt.share {
		return errorAt(l.first.line, "columns %d and %d may not be the vertices: %s; pass --columns %[1]d,%[2]d if they are, or else the right two",
			l.ends[0]+1, l.ends[1]+1, l.doubt.why)
	}
	if first, inDoubt := r.headerInDoubt(); inDoubt && r.opts.Header == HeaderAuto && !p.marksEdgeList() {
		return errorAt(first.line, "%s %w", excerpt(first.text), errHeaderInDoubt)
	}
	for _, ids := range slices.Compact(r.ids[:]) {
		if err := ids.check(r.graph, r.isRow == nil && r.comments > 0); err != nil {
			return err
		}
	}
	return nil
}

// headerInDoubt finds a skipped row that names a vertex, or a first edge that
// could as well be column names or the counts of vertices and edges.
func (r *listReader) headerInDoubt() (row, bool) {
	l, ids := r.layout, r.ids[0]
	isVertex := func(cell string) bool { return ids.lookup(cell) > 0 && !isFigure(cell) }
	for _, above := range l.above {
		if filled(above.cells) <= l.width &&
			(isVertex(cellAt(above.cells, l.ends[0])) || isVertex(cellAt(above.cells, l.ends[1]))) {
			return above, true
		}
	}
	if l.unsure && !r.firstRecurs {
		return l.first, true
	}
	counts := naturals(l.first.cells)
	if l.header != nil || len(counts) < 2 || len(counts) > 3 || ids.names > 0 {
		return row{}, false
	}
	// "VERTICES EDGES", or a matrix's "ROWS COLUMNS ENTRIES" without its banner.
	others := uint64(r.graph.rows() - 1)
	countsRows := others > 1 && counts[len(counts)-1] == others
	isSquare := counts[0] == counts[len(counts)-2]
	countsIDs := counts[0] > 2 && ids.largest <= max(counts[0], counts[1]) && uint64(ids.numbers) <= counts[0]+2
	return l.first, countsRows && isSquare && countsIDs
}
