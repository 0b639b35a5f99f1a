package graphfile

import (
	"slices"

	"github.com/forkbatch/forkbatch/wsruntime"
)

func edgeOf(u, v int32) Edge { return Edge{min(u, v), max(u, v)} }

func (e Edge) key() uint64 { return uint64(e.U)<<32 | uint64(e.V) }

// add records one row, as an edge or as a loop.
func (g *Graph) add(u, v int32) {
	if u == v {
		g.Loops++
		return
	}
	// Repeats go before the list grows, so that its memory follows the graph.
	if len(g.Edges) == cap(g.Edges) && len(g.Edges) >= 1<<16 {
		g.simplify()
		g.Edges = slices.Grow(g.Edges, len(g.Edges))
	}
	g.Edges = append(g.Edges, edgeOf(u, v))
}

// rows counts the rows added, before or after simplify.
func (g *Graph) rows() int { return len(g.Edges) + g.Loops + g.Repeats }

// simplify merges repeats, and puts edges in their promised order.
func (g *Graph) simplify() {
	listed := len(g.Edges)
	g.Edges = slices.Compact(sortEdges(g.Edges))
	g.Repeats += listed - len(g.Edges)
}

func sortEdges(edges []Edge) []Edge {
	wsruntime.Run(func(w *wsruntime.Worker) { wsruntime.SortByKey(w, edges, Edge.key) })
	return edges
}
