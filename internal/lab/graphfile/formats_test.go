package graphfile

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	pattern = "%%MatrixMarket matrix coordinate pattern general\n"
	// cycle is a METIS file whose rows all have two cells, as an edge list's do.
	cycle = "6 6\n2 6\n1 3\n2 4\n3 5\n4 6\n5 1\n"
)

var pathFiles = map[Format]map[string]string{
	MatrixMarket: {
		"general":           pattern + "% remark\n\n4 4 5\n1 2\n2 1\n2 3\n3 4\n4 4\n",
		"symmetric":         "%%MatrixMarket matrix coordinate real symmetric\n4 4 3\n2 1 .5\n3 2 -1\n4 3 0\n",
		"one mark":          "%MatrixMarket MATRIX Coordinate Complex Hermitian\n4 4 3\n2 1 1 1\n3 2 1 1\n4 3 1 1\n",
		"any field":         "%%MatrixMarket matrix coordinate unsigned-integer general\n4 4 3\n1 2 9\n2 3 9\n3 4 9\n",
		"size in a comment": "%%MatrixMarket matrix coordinate real general\n% 4 4 3\n1 2 9\n2 3 9\n3 4 9\n",
		"title":             "Roads\n" + pattern + "4 4 3\n1 2\n2 3\n3 4\n",
	},
	DIMACS: {
		"arcs":          "c roads\np sp 4 4\na 1 2 5\na 2 1 5\nc more\na 2 3 5\na 3 4 5\n",
		"edges":         "Roads\np edge 4 3\nn 1 7\ne 1 2\ne 2 3\ne 4 3\n",
		"counted twice": "p edge 4 6\nd 2 L2\nx NAME 1\ne 1 2\ne 2 3\ne 3 4\n",
		"listed twice":  "p col 4 3\ne 1 2\ne 2 1\ne 2 3\ne 3 2\ne 3 4\ne 4 3\n",
		"two sides":     "p ocr 1 3 3\n1 2\n2 3\n3 4\n",
		"cutwidth":      "p ocr 2 2 3 1\n1\n3\n2\n4\n1 2\n2 3\n3 4\n",
		"PACE":          "p tw 4 3\n1 2\n2 3\n3 4\n",
	},
	METIS: {
		"plain":          "% remark\n4 3\n2\n1 3\n% remark\n4 2\n3\n\n",
		"title":          "Roads\n4 3 0\n2\n1 3\n2 4\n3\n",
		"edge weights":   "4 3 001\n2 9\n1 9 3 8\n2 8 4 7\n3 7\n",
		"vertex weights": "4 3 10\n9 2\n9 1 3\n\n9 2 4\n9 3\n",
		"both":           "4 3 11\n5 2 9\n5 1 9 3 8\n5 2 8 4 7\n5 3 7\n",
		"sizes":          "4 3 100\n9 2\n9 1 3\n9 2 4\n9 3\n",
		"all":            "4 3 111 2\n6 5 5 2 9\n6 5 5 1 9 3 8\n6 5 5 2 8 4 7\n6 5 5 3 7\n",
	},
}

func TestFormats_DetectedOrNamed(t *testing.T) {
	for format, samples := range pathFiles {
		assertPaths(t, format, Options{}, samples)
		assertPaths(t, format, Options{Format: format}, samples)
	}
}

func TestMatrixMarket_RectangleIsBipartite(t *testing.T) {
	g := mustRead(t, pattern+"2 3 2\n1 1\n2 3\n", Options{})
	assert.Equal(t, 5, g.Vertices)
	assert.Equal(t, []Edge{{0, 2}, {1, 4}}, g.Edges)
}

func TestMatrixMarket_Refused(t *testing.T) {
	const banner = "%%MatrixMarket matrix "
	assertRefused(t, Options{}, map[string]refusal{
		"dense":      {banner + "array real general\n1 1\n1\n", 1, "coordinate"},
		"no size":    {pattern, 1, "size line"},
		"not square": {banner + "coordinate pattern symmetric\n2 3 0\n", 2, "square"},
		"cut entry":  {banner + "coordinate real general\n2 2 1\n1 2", 3, "incomplete"},
		"cut":        {pattern + "3 3 2\n1 2\n", 3, "truncated"},
		"extra":      {pattern + "3 3 1\n1 2\n2 3\n", 2, "has 2 edges"},
		"from zero":  {pattern + "3 3 1\n0 2\n", 3, "from 1 to 3"},
		"no banner":  {"4 4 2\n1 2 7\n2 3 7\n", 1, "--header yes"},
	})
}

func TestDIMACS_Refused(t *testing.T) {
	assertRefused(t, Options{}, map[string]refusal{
		"no p line":   {"c roads\na 1 2 5\na 2 3 5\n", 2, `before the DIMACS "p" line`},
		"two p lines": {"p sp 2 0\np sp 2 0\n", 2, "unexpected"},
		"sets":        {"p hs 3 1\n1 2 3\n", 1, "p edge"},
		"formula":     {"p cnf 2 1\n1 2 0\n", 1, "p edge"},
		"cut":         {"p sp 3 2\na 1 2 5\n", 2, "truncated"},
		"cut arc":     {"p sp 30 2\na 1 2 5\na 1 2", 3, "incomplete"},
		"range":       {"p edge 3 1\ne 1 4\n", 2, "from 1 to 3"},
	})
}

func TestMETIS_BlankLineIsAVertex(t *testing.T) {
	for _, text := range []string{"4 1\n3\n\n1\n\n", "4 1\n3\n\n1\n"} {
		g := mustRead(t, text, Options{})
		assert.Equal(t, 4, g.Vertices)
		assert.Equal(t, []Edge{{0, 2}}, g.Edges)
	}
}

func TestMETIS_Refused(t *testing.T) {
	assertRefused(t, Options{Format: METIS}, map[string]refusal{
		"header":       {"4\n", 1, "METIS header"},
		"fmt":          {"2 1 2\n2\n1\n", 1, "fmt is 2"},
		"ncon":         {"2 1 1 2\n2\n1\n", 1, "2 weights"},
		"cut":          {"4 3\n2\n1 3\n2 4\n", 4, "truncated"},
		"extra":        {"2 1\n2\n1\n1\n", 4, "more vertex lines"},
		"count":        {"3 1\n2\n1 3\n2\n", 1, "has 2 edges"},
		"only upwards": {"3 2\n2\n1 3\n\n", 3, "vertex 2 lists 3, but vertex 3 on line 4"},
		"only down":    {"3 1\n2\n1\n1\n", 4, "vertex 3 lists 1, but vertex 1 on line 2"},
		"loop":         {"2 1\n1 2\n1\n", 2, "lists itself"},
		"no weight":    {"2 1 1\n2 5\n1\n", 3, "weight"},
		"bad weight":   {"2 1 1\n2 x\n1 5\n", 2, "not a number"},
	})
}

func TestDetect_METISNeverPassesForAnEdgeList(t *testing.T) {
	assertRefused(t, Options{}, map[string]refusal{
		"valid as both":   {cycle, 1, "--input-format metis or --input-format edgelist"},
		"cut":             {cycle[:16], 4, "truncated"},
		"cut early":       {cycle[:8], 2, "truncated"},
		"cut at a blank":  {"4 3\n2 4\n1 4\n\n ", 2, "list it back"},
		"cut in a number": {"16 10\n2 4\n1 10\n4 1", 4, "truncated"},
		"wrong count":     {"6 5" + cycle[3:], 1, "read as metis"},
		"wrong vertex":    {strings.Replace(cycle, "1 3", "1 4", 1), 4, "list it back"},
	})
}

func TestDetect_NameIsOnlyAHint(t *testing.T) {
	for _, c := range []struct {
		name, text string
		want       Format
	}{
		{"ring.GRAPH.gz", cycle, METIS},
		{"a.txt", "3 2\n2\n1 3\n2\n", METIS},
		{"a.graph", "1,2\n2,3\n", EdgeList},
		{"a.graph", pattern + "2 2 1\n1 2\n", MatrixMarket},
		{"a.mtx", "3 3 2\n1 2\n2 3\n", MatrixMarket},
		{"a.mtx", "1 2\n2 3\n", EdgeList},
	} {
		g, err := Read(strings.NewReader(c.text), c.name, Options{})
		require.NoError(t, err, c)
		assert.Equal(t, c.want, g.Format, c)
	}
}
