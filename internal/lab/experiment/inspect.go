package experiment

import (
	"github.com/forkbatch/forkbatch/internal/lab/graphfile"
	"github.com/forkbatch/forkbatch/internal/lab/result"
	"github.com/forkbatch/forkbatch/structures/graph"
)

// Inspect loads a file's graph into the concurrent graph, and takes the counts
// from there.
func Inspect(file *graphfile.Graph) result.Inspection {
	g := graph.FromEdges(file.Vertices, widen[graph.Edge](file.Edges))
	in := result.Inspection{
		File:       file.Name,
		Format:     string(file.Format),
		Vertices:   g.NumVertices(),
		Edges:      g.NumEdges(),
		Components: g.Components(),
		Loops:      file.Loops,
		Repeats:    file.Repeats,
		Notes:      file.Notes,
	}
	for v := range in.Vertices {
		in.Largest = max(in.Largest, g.ComponentSize(v))
	}
	if t := file.Timeline; t != nil {
		in.Timeline = &result.Timeline{Events: t.Events, First: t.First, Last: t.Last}
	}
	return in
}
