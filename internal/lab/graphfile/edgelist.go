package graphfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"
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

	repeatedHeaders int
	firstRecurs     bool // a later row names a vertex of the first
}

func parseEdgeList(text string, opts Options) (*Graph, error) {
	p := readPreamble(text)
	if err := p.checkSize(text); err != nil {
		return nil, err
	}
	l, err := detectLayout(text, p, opts)
	if err != nil {
		return nil, err
	}
	g := &Graph{Format: EdgeList}
	r := &listReader{scanner: l.first.before, layout: l, graph: g, opts: opts}
	for end := range r.ids {
		r.ids[end] = newIDTable(&g.Vertices, len(text), l.sep, r.strict())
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
	if err := r.clock.finish(g); err != nil {
		return nil, err
	}
	g.simplify()
	if err := p.reconcile(g, r.number); err != nil {
		return nil, err
	}
	return g, nil
}

// strict holds unless the user has vouched that the file is an edge list.
func (r *listReader) strict() bool { return r.opts.Format != EdgeList }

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
				return &lineError{line, err}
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
	if line != r.layout.first.line && min(ends[0], ends[1]) < 2 {
		r.firstRecurs = true
	}
	isEdge := r.graph.add(ends[0], ends[1])
	if r.layout.time == noColumn {
		return nil
	}
	at, err := r.clock.read(timeText(cells, r.layout.time), line)
	if err != nil {
		return fmt.Errorf("column %d: %w; --time-column picks another column", r.layout.time+1, err)
	}
	if r.unterminated() && r.layout.time == len(cells)-1 && looksCut(at[dayFirst], r.graph.Events) && r.clock.numbers {
		return fmt.Errorf("the time %d has fewer digits than all before it and no line ending; the file may be truncated",
			at[dayFirst])
	}
	if isEdge {
		r.clock.record(r.graph, edgeOf(ends[0], ends[1]), at)
	}
	return nil
}

// checkWidth refuses ragged rows: they are the mark of an adjacency list, of a
// name with an unquoted separator, and of a file cut short.
func (r *listReader) checkWidth(cells []string) error {
	l := r.layout
	width, want := filled(cells), l.width
	// An unnamed extra column at the front is how R writes row numbers.
	if l.header != nil && len(l.header) == want-1 && r.strict() && r.number == l.first.line && cells[0] == "1" &&
		strings.HasPrefix(l.first.text, `"`) {
		return fmt.Errorf("the row has one column more than the header; remove the row numbers or, if there are none, %s",
			passEdgeList)
	}
	switch {
	case width == want || len(cells) == len(l.first.cells):
		return nil
	case width < 2 || width < want && r.unterminated():
		return fmt.Errorf("the row %s is incomplete: line %d has %d columns; the file may be truncated",
			excerpt(r.line()), l.first.line, want)
	case !r.strict() || l.sep != blanks && width <= len(l.header):
		return nil
	}
	return fmt.Errorf("the row has %s, but line %d has %d; if that line is a header, pass --header yes; "+
		"if each row is one edge, %s", plural(width, "column"), l.first.line, want, passEdgeList)
}

// checkGuesses tests what the sample suggested against the whole file.
func (r *listReader) checkGuesses(p preamble) error {
	if r.opts.Header == HeaderAuto && !p.marksEdgeList() {
		if doubt, ok := r.headerInDoubt(); ok {
			return errorAt(doubt.line, "%s %w", excerpt(doubt.text), errHeaderInDoubt)
		}
	}
	for _, ids := range slices.Compact(r.ids[:]) {
		if err := ids.check(r.comments); err != nil {
			return err
		}
		ids.noteLookalikes(r.graph)
	}
	return nil
}

// headerInDoubt finds a skipped row that names a vertex, or a first edge that
// could as well be column names or the counts of vertices and edges.
func (r *listReader) headerInDoubt() (row, bool) {
	l, ids := r.layout, r.ids[0]
	isVertex := func(cell string) bool { return ids.has(cell) && !isFigure(cell) }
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
	if l.header != nil || len(counts) < 2 || len(counts) > 3 || len(ids.names) > 0 {
		return row{}, false
	}
	// "VERTICES EDGES", or a matrix's "ROWS COLUMNS ENTRIES" without its banner.
	others := uint64(r.graph.rows() - 1)
	return l.first, others > 1 && counts[len(counts)-1] == others && counts[0] == counts[len(counts)-2] &&
		ids.largest <= max(counts[0], counts[1]) && uint64(ids.numbers) <= counts[0]+2 && counts[0] > 2
}
