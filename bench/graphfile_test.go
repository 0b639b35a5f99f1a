package bench

import (
	"flag"
	"path/filepath"
	"strings"
	"testing"

	"github.com/forkbatch/forkbatch/internal/lab/graphfile"
	"github.com/forkbatch/forkbatch/structures/graph"
)

var graphPaths = flag.String("graph", "", "graph files, with commas between, for the benchmarks that need one")

func eachGraphFile(b *testing.B, f func(b *testing.B, vertices int, edges []graph.Edge)) {
	if *graphPaths == "" {
		b.Skip("needs -graph FILE")
	}
	for path := range strings.SplitSeq(*graphPaths, ",") {
		b.Run(filepath.Base(path), func(b *testing.B) {
			file, err := graphfile.Load(path, nil, graphfile.Options{})
			must(b, err)
			var edges []graph.Edge
			for _, e := range file.Edges {
				edges = append(edges, graph.Edge{U: int(e.U), V: int(e.V)})
			}
			f(b, file.Vertices, edges)
		})
	}
}
