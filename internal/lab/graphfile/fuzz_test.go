package graphfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func compareEdges(a, b Edge) int { return cmp.Or(cmp.Compare(a.U, b.U), cmp.Compare(a.V, b.V)) }

func compareTimes(a, b Event) int { return cmp.Compare(a.Time, b.Time) }

// FuzzRead checks that any bytes give a located error or a well-formed graph.
func FuzzRead(f *testing.F) {
	formats := []Format{Auto, EdgeList, MatrixMarket, METIS, DIMACS}
	headers := []Header{HeaderAuto, HeaderYes, HeaderNo}
	seeds := []string{cycle, "\x1f\x8b\x08", "\xff\xfe1\x00 \x002\x00", "u,v,date\na,b,13/01/2024 10:00\n"}
	for _, samples := range []map[string]string{pathLists, pathFiles[MatrixMarket], pathFiles[METIS], pathFiles[DIMACS]} {
		for _, text := range samples {
			seeds = append(seeds, text)
		}
	}
	slices.Sort(seeds)
	for _, text := range seeds {
		f.Add(text, uint8(0), uint8(0), uint8(0))
	}
	f.Fuzz(func(t *testing.T, text string, format, header, column uint8) {
		opts := Options{Format: formats[int(format)%len(formats)], Header: headers[int(header)%len(headers)], TimeColumn: []string{"", "1", "2", "3", "time"}[column%5], Replay: column > 99}
		g, err := Read(strings.NewReader(text), "in", opts)
		if err != nil {
			require.Regexp(t, `^in: (line [1-9]\d*: |--columns, )`, err.Error())
			return
		}
		for i, e := range g.Edges {
			require.True(t, 0 <= e.U && e.U < e.V && int(e.V) < g.Vertices, e)
			require.True(t, i == 0 || compareEdges(g.Edges[i-1], e) < 0, e)
		}
		if g.Events != nil {
			require.Len(t, g.Events, len(g.Edges)+g.Repeats)
			require.True(t, slices.IsSortedFunc(g.Events, compareTimes))
		}
	})
}

// FuzzMETIS writes a graph as METIS and cuts it short. No prefix that holds two
// whole vertex lines with an edge between them may read as another graph.
func FuzzMETIS(f *testing.F) {
	f.Add([]byte{1, 2, 2, 3, 3, 0}, uint16(4))
	f.Add([]byte{1, 2, 2, 3, 3, 4, 4, 0}, uint16(7))
	f.Add([]byte{1, 2, 2, 0, 5, 6}, uint16(0))
	f.Fuzz(func(t *testing.T, ends []byte, cut uint16) {
		const most = 16
		edges, vertices := []Edge{{0, 1}}, int32(2)
		for i := 1; i < len(ends); i += 2 {
			if e := edgeOf(int32(ends[i-1]%most), int32(ends[i]%most)); e.U != e.V {
				edges, vertices = append(edges, e), max(vertices, e.V+1)
			}
		}
		slices.SortFunc(edges, compareEdges)
		edges = slices.Compact(edges)
		rows := make([]string, vertices)
		for _, e := range edges {
			rows[e.U] += fmt.Sprint(" ", e.V+1)
			rows[e.V] += fmt.Sprint(" ", e.U+1)
		}
		head := fmt.Sprintf("%d %d\n%s\n%s\n", vertices, len(edges), rows[0], rows[1])
		text := head + strings.Join(append(rows[2:], ""), "\n")
		require.Equal(t, edges, mustRead(t, text, Options{Format: METIS}).Edges)

		text = text[:max(len(head), len(text)-int(cut))]
		if g, err := Read(strings.NewReader(text), "in", Options{}); err == nil {
			require.Equal(t, METIS, g.Format, text)
			require.Equal(t, edges, g.Edges, text)
		}
	})
}
