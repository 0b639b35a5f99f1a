package graphfile

import (
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// watched notes the live heap when it is read.
type watched struct{ live *uint64 }

func (w watched) Read([]byte) (int, error) {
	var m runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&m)
	*w.live = m.HeapAlloc
	return 0, io.EOF
}

func TestRead_MemoryFollowsTheGraph(t *testing.T) {
	var early, late uint64
	rows := strings.Repeat("ann bob 1234567890\nbob cy 1234567890\n", headBytes/32)
	text := []io.Reader{strings.NewReader(rows), watched{&early}}
	for range 4 {
		text = append(text, strings.NewReader(rows))
	}
	g, err := Read(io.MultiReader(append(text, watched{&late})...), "in", Options{TimeColumn: "3"})
	require.NoError(t, err)
	assert.Equal(t, 10*(headBytes/32), g.rows())
	assert.Less(t, late, early+1<<20)
}

func TestRead_DecidesTheFormatOfALongFileFromItsHead(t *testing.T) {
	const n = 3 * headBytes / 1000
	var ring, list strings.Builder
	fmt.Fprintln(&ring, n, n)
	for v := range n {
		fmt.Fprintf(&ring, "%d %500d\n", (v+1)%n+1, (v+n-1)%n+1)
		fmt.Fprintf(&list, "%d %500d\n", n-v, (n-v)/2+n)
	}
	assert.Equal(t, METIS, mustRead(t, ring.String(), Options{}).Format)
	assert.Len(t, mustRead(t, list.String(), Options{}).Edges, n)
}

func TestRead_AFaultBeyondTheHeadIsTheCause(t *testing.T) {
	const rows = headBytes/1000 + 500
	text := "# Nodes: 2 Edges: 9999\n" + strings.Repeat(fmt.Sprintf("1 %997d\n", 2), rows) + "\x00"
	assertRefused(t, Options{}, map[string]refusal{"late": {text, rows + 2, "control character"}, "empty": {"", 1, "no edges"}})
}

func TestRead_PaddingBuysNoVertices(t *testing.T) {
	const claimed = 2 * freeVertices
	comments := strings.Repeat("%"+strings.Repeat(" ", 1022)+"\n", claimed/1024)
	assertRefused(t, Options{}, map[string]refusal{
		"comments": {fmt.Sprintf("%s%d %[2]d 1\n1 2\n%s", pattern, claimed, comments), 2, "over the limit"},
		"repeats":  {fmt.Sprintf("p sp %d %d\n", freeVertices+1000, 1000) + strings.Repeat("a 1 2\n", 1000), 1, "over the limit"},
	})
	assertRefused(t, Options{Format: METIS}, map[string]refusal{
		"blank lines": {fmt.Sprintf("%d %[1]d\n2\n1\n", claimed) + strings.Repeat("\n", freeVertices+100), 1, "over the limit"},
	})
}
