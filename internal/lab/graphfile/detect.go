package graphfile

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
)

// parseDetected reads text in the format that its content shows. The name only
// decides what the content cannot.
func parseDetected(text, name string, opts Options) (*Graph, error) {
	switch {
	case findMatrixBanner(text).words != nil:
		return parseMatrixMarket(text)
	case looksLikeDIMACS(text):
		g, err := parseDIMACS(text)
		return g, guessed(err, DIMACS)
	case readPreamble(text).marksEdgeList():
		return parseEdgeList(text, opts)
	}
	hint := formatByName(name)
	if hint == MatrixMarket {
		if g, err := parseMatrixMarket(text); err == nil {
			return g, nil
		}
	}
	return parseBareNumbers(text, hint, opts)
}

// parseBareNumbers tells METIS from an edge list. Neither has a signature, but
// METIS is redundant: its counts must match and each edge is listed from both
// ends. So the text is tried as both.
func parseBareNumbers(text string, hint Format, opts Options) (*Graph, error) {
	m := newMETISReader(text)
	asMETIS, metisErr := m.parse()
	if hint == METIS && m.header.line > 0 || metisErr != nil && m.resemblesMETIS() {
		return asMETIS, guessed(metisErr, METIS)
	}
	asList, listErr := parseEdgeList(text, opts)
	isList := listErr == nil || errors.Is(listErr, errHeaderInDoubt)
	switch {
	case metisErr == nil && isList:
		return nil, errorAt(m.header.line,
			"the file is valid both as METIS and as an edge list; pass --input-format metis or --input-format edgelist")
	case metisErr == nil:
		return asMETIS, nil
	case listErr != nil && !isList && len(m.lines) > 0:
		return nil, fmt.Errorf("%w (nor is it valid METIS: %w)", listErr, metisErr)
	}
	return asList, listErr
}

// guessed adds to an error that its format was a guess.
func guessed(err error, format Format) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w (read as %s; if it is an edge list, pass --input-format edgelist)", err, format)
}

func formatByName(name string) Format {
	switch filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz")) {
	case ".graph", ".metis":
		return METIS
	case ".mtx":
		return MatrixMarket
	}
	return Auto
}
