package graphfile

import (
	"errors"
	"path/filepath"
	"strings"
)

// extension returns that of a file's name, in lower case and without any .gz.
func extension(name string) string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz"))
}

// detect returns the format that the head of a text shows, which may be the whole of it. The name only decides what
// the content cannot.
func detect(head string, whole bool, name string, opts Options) (Format, error) {
	hint := extension(name)
	banner, _ := findMatrixBanner(head)
	switch {
	case banner != nil:
		return MatrixMarket, nil
	case looksLikeDIMACS(head):
		return DIMACS, nil
	case readPreamble(head).marksEdgeList() || opts.Columns != nil:
		return EdgeList, nil
	case hint == ".mtx":
		if _, err := parseMatrixMarket(&scanner{text: head}); err == nil || !whole && errors.Is(err, errEnded) {
			return MatrixMarket, nil
		}
	}
	// Neither METIS nor an edge list has a signature. But METIS is redundant: its counts must match, and each edge is
	// listed from both ends.
	m := newMETISReader(&scanner{text: head})
	_, metisErr := m.parse()
	if (hint == ".graph" || hint == ".metis") && m.header.line > 0 || metisErr != nil && m.resemblesMETIS() {
		return METIS, nil
	}
	if _, oneSided := m.symmetry(); metisErr != nil && (whole || !errors.Is(metisErr, errEnded) || len(oneSided) > 0) {
		return EdgeList, nil
	}
	if _, err := parseEdgeList(&scanner{text: head}, opts); err != nil && !errors.Is(err, errHeaderInDoubt) {
		return METIS, nil
	}
	if metisErr != nil {
		return EdgeList, nil
	}
	return Auto, errorAt(m.header.line,
		"the file is valid both as METIS and as an edge list; pass --input-format metis or --input-format edgelist")
}
