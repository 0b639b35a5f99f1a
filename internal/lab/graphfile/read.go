package graphfile

import (
	"cmp"
	"fmt"
	"io"
	"os"

	"github.com/forkbatch/forkbatch/internal/lab/textfile"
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

// Read reads one graph from r, in one pass. The name
// appears in errors, and its extension settles a format that the content leaves
// open. A fault in the text is reported as "NAME: line N: cause".
func Read(r io.Reader, name string, opts Options) (g *Graph, err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("%s: %w", name, err)
		}
	}()
	opts.Format, opts.Header = cmp.Or(opts.Format, Auto), cmp.Or(opts.Header, HeaderAuto)
	if opts.Columns != nil && len(opts.Columns) != 2 {
		return nil, fmt.Errorf("--columns has %s; want two, such as 2,3 or from,to", plural(len(opts.Columns), "column"))
	}
	in := textfile.New(r)
	head := in.Next(headBytes)
	if err := cmp.Or(refuseSignature(head, name), in.Err); err != nil {
		return nil, err
	}
	g, err = parse(&scanner{text: head, more: in}, name, opts)
	// A text that ends early is the cause of whatever the parser made of that.
	if err = cmp.Or(in.Err, err); err != nil {
		return nil, err
	}
	if g.Format != EdgeList && (opts.TimeColumn != "" || opts.Header == HeaderYes || opts.Columns != nil) {
		return nil, fmt.Errorf("--columns, --time-column and --header yes apply to edge lists, and the format is %s", g.Format)
	}
	if g.Vertices > MaxVertices {
		return nil, fmt.Errorf("the file has %d vertices, over the limit of %d", g.Vertices, MaxVertices)
	}
	g.Name, g.Notes = name, append(in.Notes, g.Notes...)
	if in.Open {
		g.note("the last line has no line ending; check that the file is not cut short")
	}
	return g, nil
}

func parse(s *scanner, name string, opts Options) (g *Graph, err error) {
	format := opts.Format
	if format == Auto {
		if format, err = detect(s.text, s.more.Ended, name, opts); err != nil {
			return nil, err
		}
	}
	switch format {
	case MatrixMarket:
		return parseMatrixMarket(s)
	case METIS:
		g, err = newMETISReader(s).parse()
	case DIMACS:
		g, err = parseDIMACS(s)
	default:
		return parseEdgeList(s, opts)
	}
	if err != nil && opts.Format == Auto {
		err = fmt.Errorf("%w (read as %s)", err, format)
	}
	return g, err
}
