package graphfile

import (
	"fmt"
	"io"
	"os"
	"strings"
)

// Load reads the graph at path, or from stdin if path is "-", in which case
// the graph is named "stdin".
func Load(path string, stdin io.Reader, opts Options) (*Graph, error) {
	if path == "-" {
		return Read(stdin, "stdin", opts)
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	// Closing a file that was only read cannot lose data.
	defer func() { _ = f.Close() }()
	return Read(f, path, opts)
}

// Read reads one graph from r, in time and memory linear in its text. The name
// appears in errors, and its extension settles a format that the content leaves
// open. A fault in the text is reported as "NAME: line N: cause".
func Read(r io.Reader, name string, opts Options) (*Graph, error) {
	g, err := read(r, name, opts)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return g, nil
}

func read(r io.Reader, name string, opts Options) (*Graph, error) {
	if err := opts.normalize(); err != nil {
		return nil, err
	}
	text, notes, err := decode(r, MaxBytes)
	if err != nil {
		return nil, err
	}
	var g *Graph
	if opts.Format == Auto {
		g, err = parseDetected(text, name, opts)
	} else {
		g, err = parse(text, opts.Format, opts)
	}
	if err != nil {
		return nil, err
	}
	if g.Format != EdgeList && (opts.TimeColumn > 0 || opts.Header == HeaderYes) {
		return nil, fmt.Errorf("--time-column and --header yes apply to edge lists, and the format is %s", g.Format)
	}
	if g.Vertices > MaxVertices {
		return nil, fmt.Errorf("the file has %d vertices, over the limit of %d", g.Vertices, MaxVertices)
	}
	g.Name = name
	g.Notes = append(notes, g.Notes...)
	if !strings.HasSuffix(text, "\n") {
		g.note("the last line has no line ending; check that the file is not cut short")
	}
	return g, nil
}

// parse reads decoded text in the given format, which is not Auto.
func parse(text string, format Format, opts Options) (*Graph, error) {
	switch format {
	case MatrixMarket:
		return parseMatrixMarket(text)
	case METIS:
		return newMETISReader(text).parse()
	case DIMACS:
		return parseDIMACS(text)
	default:
		return parseEdgeList(text, opts)
	}
}

// normalize spells out the defaults and refuses values that no flag has.
func (o *Options) normalize() error {
	switch o.Format {
	case "":
		o.Format = Auto
	case Auto, EdgeList, MatrixMarket, METIS, DIMACS:
	default:
		return fmt.Errorf("--input-format is %q; want auto, edgelist, mtx, metis or dimacs", o.Format)
	}
	switch o.Header {
	case "":
		o.Header = HeaderAuto
	case HeaderAuto, HeaderYes, HeaderNo:
	default:
		return fmt.Errorf("--header is %q; want auto, yes or no", o.Header)
	}
	if o.TimeColumn < 0 {
		return fmt.Errorf("--time-column is %d; columns are counted from 1", o.TimeColumn)
	}
	return nil
}
