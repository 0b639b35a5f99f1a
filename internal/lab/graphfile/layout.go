package graphfile

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	sampleRows   = 2000 // rows that detection looks at
	maxTitleRows = 10   // rows that may stand above a header
	konectTime   = 3    // KONECT's columns are two ends, a weight and a time
)

// row is one row of the sample.
type row struct {
	cells []string
	line  int
	text  string
	after scanner // resumes at the next row
}

// layout is the shape of an edge list, as its opening rows show it.
type layout struct {
	sep    separator
	above  []row    // titles, then the header if there is one
	header []string // nil if no row names the columns
	start  scanner  // resumes at the data
	first  row      // the first row of data, or under a header, the first that is complete
	width  int      // filled cells of first
	// unsure is set if only the rest of the file can tell first from a header.
	unsure bool

	ends     [2]int // the columns of the vertices, from 0
	time     int    // the column of times, or noColumn
	optional int    // where a row may end early, since that leaves out only its time
	doubt    doubt  // about ends, which the whole file settles
}

// detectLayout looks at the head of a text, after which there may be more. It adds to p any counts that stand alone.
func detectLayout(head string, more bool, p *preamble, opts Options) (*layout, error) {
	l := &layout{start: scanner{text: head}}
	l.sep = detectSeparator(&l.start)
	p.readCountLines(&l.start)
	sample, err := l.sample()
	if err != nil {
		return nil, err
	}
	guessing := opts.Format == Auto && opts.Columns == nil
	if guessing && len(sample) > 0 && !namesEnds(sample[0].cells) && isMatrix(sample, more || len(sample) == sampleRows) {
		return nil, errForeign(sample[0].line, "an adjacency matrix")
	}
	start, header := l.findData(sample, opts)
	l.header, l.above, sample = header, sample[:start], sample[start:]
	if start > 0 {
		l.start = l.above[start-1].after
	}
	if l.header != nil && l.sep != blanks {
		// Under the header of a table, a row may start with a hashtag.
		l.start.isRow = l.isRow
		if sample, err = l.sample(); err != nil {
			return nil, err
		}
	}
	switch {
	case len(sample) == 0 && more:
		return nil, errorAt(1, "the file has no edges in its first %d bytes", len(head))
	case len(sample) == 0:
		return nil, errorAt(strings.Count(head, "\n"), "the file has no edges")
	case opts.Format == Auto && len(l.header) <= 2 && !namesEnds(l.header) && isAdjacencyList(sample):
		return nil, errForeign(sample[0].line, "an adjacency list")
	}
	l.first = sample[0]
	if usual := usualWidth(sample); l.header != nil && len(l.header) >= usual || p.konect {
		l.first = sample[slices.IndexFunc(sample, func(r row) bool { return filled(r.cells) >= usual })]
	}
	l.width = filled(l.first.cells)
	if err := l.chooseColumns(sample, p, opts); err != nil {
		return nil, errorAt(l.first.line, "%w", err)
	}
	return l, nil
}

// sample returns the opening rows from l.start.
func (l *layout) sample() (rows []row, err error) {
	for s := l.start; len(rows) < sampleRows && s.scanContent(); {
		line, content := s.number, s.line()
		cells, err := l.sep.splitRow(nil, &s)
		if err != nil && len(rows) < sampleRows/10 {
			return nil, err
		}
		if !isEmptyRow(cells) {
			rows = append(rows, row{cells, line, content, s})
		}
	}
	return rows, nil
}

// isRow reports whether a line that starts like a comment is a name and then the other cells of a row.
func (l *layout) isRow(line string) bool {
	cells, _ := l.sep.split(nil, line)
	first, _ := utf8.DecodeRuneInString(line[1:])
	return line[0] == '#' && unicode.IsLetter(first) && len(cells) == len(l.header)
}

// isEmptyRow holds for separators alone, and for a comment that a spreadsheet
// has put in quotes.
func isEmptyRow(cells []string) bool {
	n := filled(cells)
	return n == 0 || n == 1 && isComment(cells[0])
}

// findData returns the index of the first row of data, and the header, if there is one.
func (l *layout) findData(sample []row, opts Options) (start int, header []string) {
	flag := opts.Header
	if len(sample) == 0 {
		return 0, nil
	}
	body := shapeOf(sample[len(sample)/2:])
	if flag != HeaderNo {
		for i, r := range sample[:min(len(sample), maxTitleRows+1)] {
			isSentence := l.sep == blanks && len(r.cells) > body.width+1
			figures := body.figuresIn(r.cells)
			if isHeader(r.cells, opts) && !isSentence && figures == 0 {
				return i + 1, r.cells
			}
			if figures > 0 && figures == len(body.figures) {
				break // This row is data beyond doubt.
			}
		}
	}
	// Under --header no, a row as wide as the data is data.
	isAbove := func(cells []string) bool {
		return body.isLabel(cells) && (flag != HeaderNo || filled(cells) != body.width)
	}
	for start < min(len(sample)-1, maxTitleRows) && isAbove(sample[start].cells) {
		start++
	}
	if start > 0 && flag != HeaderNo {
		if last := sample[start-1].cells; filled(last) >= body.width || flag == HeaderYes && filled(last) > 1 {
			return start, last
		}
	}
	cells := sample[start].cells
	unsure := flag == HeaderAuto && !slices.ContainsFunc(cells, isFigure)
	if flag == HeaderYes || unsure && numbersEnds(sample[start:]) {
		return start + 1, cells
	}
	l.unsure = unsure
	return start, nil
}

// shape is what the rows of data have in common.
type shape struct {
	width   int
	figures []int // columns that hold numbers or dates in most rows
}

// usualWidth returns the median of the rows' filled cells.
func usualWidth(rows []row) int {
	var widths []int
	for _, r := range rows {
		widths = append(widths, filled(r.cells))
	}
	slices.Sort(widths)
	return widths[len(widths)/2]
}

func shapeOf(rows []row) shape {
	s := shape{width: usualWidth(rows)}
	for column := range s.width {
		others := slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return isFigure(cellAt(r.cells, column)) })
		if 2*len(others) < len(rows) {
			s.figures = append(s.figures, column)
		}
	}
	return s
}

// figuresIn counts a row's figures in the columns where the data has them.
func (s shape) figuresIn(cells []string) int {
	return len(slices.DeleteFunc(slices.Clone(s.figures), func(column int) bool { return !isFigure(cellAt(cells, column)) }))
}

// isLabel reports whether a row is a title or a header by its shape alone.
func (s shape) isLabel(cells []string) bool {
	width := filled(cells)
	if width == 1 || len(s.figures) == 0 {
		return width == 1 && !isFigure(cells[0])
	}
	column := s.figures[0]
	if column == 0 && width != s.width {
		return !isFigure(cells[0]) || width > 2 && !slices.ContainsFunc(cells[1:], isFigure)
	}
	// A missing weight beside two names does not make a header.
	return s.figuresIn(cells) == 0 && (!isMissing(cellAt(cells, column)) || column == 0 && width > 2)
}

func isMissing(cell string) bool {
	return slices.Contains([]string{"", "na", "n/a", "nan", "null", "none", "-"}, strings.ToLower(cell))
}

func (l *layout) note(g *Graph) {
	for i, r := range l.above {
		if l.header != nil && i == len(l.above)-1 {
			g.note("skipped the header on line %d: %s", r.line, excerpt(r.text))
		} else {
			g.noteTitle(r.line, r.text)
		}
	}
	others := l.width - len(l.ends)
	g.note("took vertices from columns %d and %d", l.ends[0]+1, l.ends[1]+1)
	if l.header == nil && l.sep != blanks && strings.HasPrefix("0,1,2,3,4,", strings.Join(l.first.cells, ",")+",") {
		g.note("read line %d as an edge; if it is the numbered header that pandas writes, pass --header yes", l.first.line)
	}
	if l.time != noColumn {
		g.note("took times from column %d", l.time+1)
		others--
	}
	g.noteCount("ignored", others, "other column")
}
