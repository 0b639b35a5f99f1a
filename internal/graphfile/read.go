package graphfile

import (
	"errors"
	"io"
)

// Read reads one graph from r.
func Read(r io.Reader, name string, opts Options) (*Graph, error) { return nil, errors.ErrUnsupported }

// Load reads the graph at path, or from stdin if path is "-".
func Load(path string, stdin io.Reader, opts Options) (*Graph, error) {
	return nil, errors.ErrUnsupported
}
