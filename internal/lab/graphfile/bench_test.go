package graphfile

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// generate writes a random edge list with a mean degree of 20.
func generate(edges int) string {
	rng := rand.New(rand.NewPCG(1, 2))
	var text []byte
	for range edges {
		for _, end := range []byte("\t\n") {
			text = append(strconv.AppendInt(text, rng.Int64N(int64(edges/10)), 10), end)
		}
	}
	return string(text)
}

func BenchmarkRead(b *testing.B) {
	for _, edges := range []int{1e6, 1e7} {
		b.Run(fmt.Sprint("edges=", edges), func(b *testing.B) {
			text := generate(edges)
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			for b.Loop() {
				g, err := Read(strings.NewReader(text), "generated", Options{})
				require.NoError(b, err)
				require.Equal(b, edges, g.rows())
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(edges), "ns/edge")
		})
	}
}
