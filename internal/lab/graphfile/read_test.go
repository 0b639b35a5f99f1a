package graphfile

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// pathEdges is the graph that most samples spell: a path of four vertices.
var pathEdges = []Edge{{0, 1}, {1, 2}, {2, 3}}

func mustRead(t *testing.T, text string, opts Options) *Graph {
	t.Helper()
	g, err := Read(strings.NewReader(text), "in", opts)
	require.NoError(t, err)
	return g
}

// assertPaths checks that every sample reads as pathEdges.
func assertPaths(t *testing.T, format Format, opts Options, samples map[string]string) {
	t.Helper()
	for name, text := range samples {
		t.Run(name, func(t *testing.T) {
			g := mustRead(t, text, opts)
			assert.Equal(t, format, g.Format)
			assert.Equal(t, 4, g.Vertices)
			assert.Equal(t, pathEdges, g.Edges)
		})
	}
}

// refusal is a text, and the line and cause that its error must give.
type refusal struct {
	text  string
	line  int
	cause string
}

func assertRefused(t *testing.T, opts Options, samples map[string]refusal) {
	t.Helper()
	for name, want := range samples {
		t.Run(name, func(t *testing.T) {
			g, err := Read(strings.NewReader(want.text), "in", opts)
			assert.Nil(t, g)
			assert.ErrorContains(t, err, fmt.Sprintf("in: line %d: ", want.line))
			assert.ErrorContains(t, err, want.cause)
		})
	}
}

func TestRead_ReportsWhatItSkipped(t *testing.T) {
	g := mustRead(t, "# mail\nMy graph\nsrc,dst,weight,time\n5,6,1,30\n\n6,5,1,10\n7,7,1,5\n7,5,1,10", Options{Replay: true})
	assert.Equal(t, &Graph{
		Name: "in", Format: EdgeList, Vertices: 3, Loops: 1, Repeats: 1,
		Edges:    []Edge{{0, 1}, {0, 2}},
		Events:   []Event{{Edge{0, 1}, 10}, {Edge{0, 2}, 10}, {Edge{0, 1}, 30}},
		Timeline: &Timeline{3, 10, 30},
		Notes: []string{
			`skipped a title on line 2: "My graph"`,
			`skipped the header on line 3: "src,dst,weight,time"`,
			"took vertices from columns 1 and 2", "took times from column 4", "ignored 1 other column", "skipped 1 comment line", "skipped 1 blank line",
			"the last line has no line ending; check that the file is not cut short",
		},
	}, g)
}

func TestRead_BadOptions(t *testing.T) {
	for cause, opts := range map[string]Options{
		"want two":            {Columns: []string{"1"}},
		"apply to edge lists": {TimeColumn: "3"},
	} {
		_, err := Read(strings.NewReader("p edge 2 1\ne 1 2\n"), "in", opts)
		assert.ErrorContains(t, err, cause)
	}
}

func TestRead_ReaderError(t *testing.T) {
	broken := errors.New("cable unplugged")
	_, err := Read(iotest.ErrReader(broken), "in", Options{})
	assert.ErrorIs(t, err, broken)
}

func TestRead_HugeClaimsAllocateNothing(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	assertRefused(t, Options{}, map[string]refusal{
		"matrix":       {pattern + "1000000000000 1000000000000 1\n1 2\n", 2, "over the limit"},
		"wide matrix":  {pattern + "2 99999999999999999999999 1\n1 2\n", 2, "over the limit"},
		"METIS":        {"1000000000000 1\n2\n1\n", 1, "over the limit"},
		"DIMACS":       {"p edge 1000000000000 1\ne 1 2\n", 1, "over the limit"},
		"SNAP":         {"# Nodes: 1000000000000 Edges: 1\n1 2\n", 1, "over the limit"},
		"KONECT":       {"% bip unweighted\n% 1 200000000 200000000\n1 2\n", 2, "over the limit"},
		"for its size": {"p edge 200000000 1\ne 1 2\n", 1, "for this number of edges (1)"},
		"edges":        {"p edge 2 1000000000000\ne 1 2\n", 2, "truncated"},
	})
	runtime.ReadMemStats(&after)
	assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(8<<20))
}

func TestRead_DoesNotAllocatePerLine(t *testing.T) {
	const edges = 100_000
	text := generate(edges)
	allocs := testing.AllocsPerRun(1, func() { mustRead(t, text, Options{}) })
	assert.Less(t, allocs, float64(edges/4))
}

func TestLoad(t *testing.T) {
	path := filepath.Join(t.TempDir(), "path.txt")
	_, err := Load(path, nil, Options{})
	require.ErrorIs(t, err, os.ErrNotExist)

	require.NoError(t, os.WriteFile(path, []byte("1 2\n2 3\n3 4\n"), 0o600))
	g, err := Load(path, nil, Options{})
	require.NoError(t, err)
	assert.Equal(t, path, g.Name)
	assert.Equal(t, pathEdges, g.Edges)

	g, err = Load("-", strings.NewReader("8 9\n"), Options{})
	require.NoError(t, err)
	assert.Equal(t, &Graph{Name: "stdin", Format: EdgeList, Vertices: 2, Edges: []Edge{{0, 1}}, Notes: g.Notes}, g)
}
