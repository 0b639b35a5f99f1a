// Package conn is the core of the graph: dynamic connectivity that is as fast as a heuristic where one works, and takes
// O(log² n) amortized time an update everywhere. It is not safe for concurrent use, except that queries write nothing.
//
// A graph is in one of two forms. It starts as a ranked forest, which is several times the faster on real networks,
// and may take linear time an update on a long path. Each update earns that a fixed allowance of work. When it has
// overspent, the graph turns into the structure of Holm, de Lichtenberg and Thorup.
//
// It turns back only after updates in proportion to its size. Those pay for both conversions, for what the ranked
// forest may overspend next time, and for raising every edge through the levels again. So the bound holds throughout.
package conn

import (
	"fmt"
	"slices"

	"github.com/forkbatch/forkbatch/internal/core/hdt"
	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/core/ranked"
)

// MaxVertices and MaxEdges bound the size of a graph.
const (
	MaxVertices = hdt.MaxVertices
	MaxEdges    = hdt.MaxEdges
)

// form is what both forms can do. In both, a merge keeps the representative of the larger component, or else the
// lesser of the two. After a split, the part without it is represented by its end of the edge.
type form interface {
	NumVertices() int
	NumEdges() int
	Components() int
	Connected(u, v int) bool
	HasEdge(u, v int) bool
	ComponentSize(v int) int
	Component(v int) []int
	Representative(v int) int
	Neighbors(neighbors []int, v int) []int
	Path(u, v int) (fromU, fromV []int)
	AddVertex() int
	AddEdge(u, v int) bool
	RemoveEdge(u, v int) bool
}

// Graph is an undirected simple graph. Its methods expect vertices that are in range.
type Graph struct {
	form
	fast *ranked.Forest // the form, or nil if that is the bounded one
	budget
	// EdgeLimit is MaxEdges, but for tests.
	EdgeLimit int
	room      par.Room[[]ranked.Op]
}

// Edge is an undirected edge between the vertices U and V.
type Edge struct{ U, V int }

// New returns a graph of n isolated vertices.
func New(n int) *Graph { return Load[Edge](par.Serial, n, nil) }

// Load returns a graph of n vertices with the given edges, less loops and repeats.
func Load[E ~struct{ U, V int }](loop par.Loop, n int, edges []E) *Graph {
	g := &Graph{EdgeLimit: MaxEdges}
	g.useFast(ranked.Load(loop, n, edges, nil))
	return g
}

// Connected reports whether there is a path from u to v.
func (g *Graph) Connected(u, v int) bool {
	if g.fast != nil {
		return g.fast.Connected(u, v)
	}
	return g.form.Connected(u, v)
}

// Full reports whether adding the edge between u and v would pass the limit.
func (g *Graph) Full(u, v int) bool { return g.NumEdges() >= g.EdgeLimit && u != v && !g.HasEdge(u, v) }

// AddEdge adds the edge between u and v, and reports whether it is new and not a loop. The graph must not be Full.
func (g *Graph) AddEdge(u, v int) bool {
	changed := g.form.AddEdge(u, v)
	if changed {
		g.account(par.Serial, 1)
	}
	return changed
}

// RemoveEdge removes the edge between u and v, and reports whether there was one.
func (g *Graph) RemoveEdge(u, v int) bool {
	changed := g.form.RemoveEdge(u, v)
	if changed {
		g.account(par.Serial, 1)
	}
	return changed
}

// Isolate removes v's edges. It returns the representatives of the components that its neighbours are then in.
func (g *Graph) Isolate(loop par.Loop, v int) []int {
	parts := g.Neighbors(nil, v)
	removals := make([]ranked.Op, len(parts))
	for i, w := range parts {
		removals[i] = ranked.Op{Kind: OpRemoveEdge, U: int32(v), V: int32(w)}
	}
	g.apply(loop, removals, make([]bool, len(removals)), len(removals))
	for i, w := range parts {
		parts[i] = g.Representative(w)
	}
	slices.Sort(parts)
	return slices.Compact(parts)
}

// Path returns the vertices of a path from u to v, or nil if there is none.
func (g *Graph) Path(u, v int) []int {
	if !g.Connected(u, v) {
		return nil
	}
	fromU, fromV := g.form.Path(u, v)
	slices.Reverse(fromV)
	return append(fromU, fromV...)
}

// Edges returns each edge once, with the lesser vertex first.
func (g *Graph) Edges() []Edge {
	edges := make([]Edge, 0, g.NumEdges())
	var neighbors []int
	for u := 0; len(edges) < cap(edges); u++ {
		neighbors = g.Neighbors(neighbors[:0], u)
		for _, v := range neighbors {
			if u < v {
				edges = append(edges, Edge{u, v})
			}
		}
	}
	return edges
}

// Representatives returns the representative of each vertex.
func (g *Graph) Representatives() []int {
	all := make([]int, g.NumVertices())
	for v := range all {
		all[v] = g.Representative(v)
	}
	return all
}

// Renumbered returns the graph in which each vertex v is number[v], of n in all. Those that are dropped must be
// isolated. Components keep their representatives.
func (g *Graph) Renumbered(n int, number []int) *Graph {
	edges, roots := g.Edges(), g.roots()
	for i, e := range edges {
		edges[i] = Edge{number[e.U], number[e.V]}
	}
	for i, v := range roots {
		roots[i] = number[v]
	}
	fresh := &Graph{EdgeLimit: g.EdgeLimit}
	fresh.useFast(ranked.Load(par.Serial, n, edges, roots))
	return fresh
}

// roots returns the representatives of the components that have an edge.
func (g *Graph) roots() (roots []int) {
	for v := range g.NumVertices() {
		if g.Representative(v) == v && g.ComponentSize(v) > 1 {
			roots = append(roots, v)
		}
	}
	return roots
}

// CheckVertex returns an error unless v is one of n vertices.
func CheckVertex(v, n int) error {
	if uint(v) >= uint(n) {
		return fmt.Errorf("vertex %d is out of range for a graph of %d vertices", v, n)
	}
	return nil
}
