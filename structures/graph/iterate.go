package graph

import (
	"iter"
	"slices"

	"github.com/forkbatch/forkbatch/internal/core/conn"
)

// copied returns an iterator over what take returns when the loop begins.
func copied[T any](take func() []T) iter.Seq[T] {
	return func(yield func(T) bool) { slices.Values(take())(yield) }
}

// Vertices returns an iterator over the vertices, in ascending order.
//
// Like the graph's other iterators, it sees the graph as it was when the loop began, and the loop's body may call
// the graph.
func (g *Graph) Vertices() iter.Seq[int] {
	g.mustBeMade()
	return func(yield func(int) bool) {
		for v := range g.NumVertices() {
			if !yield(v) {
				return
			}
		}
	}
}

// Edges returns an iterator over the edges, each once and with U less than V, in no fixed order. It copies them
// first, and holds up updates for that long.
func (g *Graph) Edges() iter.Seq[Edge] {
	g.mustBeMade()
	return func(yield func(Edge) bool) {
		for _, e := range query(g, (*conn.Graph).Edges) {
			if !yield(Edge(e)) {
				return
			}
		}
	}
}

// AllComponents returns an iterator over the components, in no fixed order. Each is a list of its vertices, with its
// representative first, which the loop may keep. It copies them first, and holds up updates for that long.
func (g *Graph) AllComponents() iter.Seq[[]int] {
	g.mustBeMade()
	return copied(g.allComponents)
}

func (g *Graph) allComponents() (all [][]int) {
	representatives := query(g, (*conn.Graph).Representatives)
	index, room := make([]int, len(representatives)), make([]int, len(representatives))
	for _, r := range representatives {
		index[r]++
	}
	for r, size := range index {
		if size > 0 {
			index[r] = len(all)
			all, room = append(all, append(room[:0:size], r)), room[size:]
		}
	}
	for v, r := range representatives {
		if v != r {
			all[index[r]] = append(all[index[r]], v)
		}
	}
	return all
}
