// Package conn is the core of the graph. It maintains connected components under updates, as fast as a heuristic where
// the heuristic works, and in O(log² n) amortized time per update on every input. It is not safe for concurrent use,
// except that queries write nothing, so any number of them may run at once.
//
// The package uses these words:
//   - An update adds or removes an edge. A query changes nothing. An operation is either.
//   - The form is the data structure that holds the graph now. The fast form is a ranked.Forest. The bounded form is
//     an hdt.Graph. A conversion builds one form from the other.
//   - Work is the steps that the fast form has counted in ranked.Forest.Work.
//   - The allowance is the work that the fast form may still do. Each update adds a fixed amount to it.
//   - The size of a graph is the number of its vertices plus the number of its edges.
//   - The representative of a component is the one vertex that identifies it.
//
// A graph starts in the fast form, which is several times faster on real networks, but can take linear time per update
// on a long path. When the fast form's work exceeds its allowance, the update that notices converts the graph to the
// bounded form.
//
// The graph converts back only after a number of updates in proportion to its size, or for a batch that has that many.
// Three costs are amortized over those updates: the two conversions, the work that the fast form may do before it next
// exceeds its allowance, and raising every edge through the bounded form's levels again. So the bound holds for any
// sequence of updates.
package conn

import (
	"cmp"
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

// form is the methods that both forms have.
//
// Both forms choose representatives by the same rules. When AddEdge merges two components, the larger one's
// representative remains; if their sizes are equal, the lesser representative does. When RemoveEdge splits a component,
// the piece that contains the representative keeps it, and the other piece is represented by its end of the removed
// edge.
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
	Weight(v int) int64
	ComponentWeight(v int) int64
	AddVertex() int
	AddWeight(v int, delta int64)
	AddEdge(u, v int) bool
	RemoveEdge(u, v int) bool
}

// Graph is an undirected simple graph. Its methods expect vertices that are in range.
type Graph struct {
	form
	fast *ranked.Forest // the same value as form in the fast form, and nil in the bounded form
	budget
	// EdgeLimit is the most edges that the graph may have. It is MaxEdges unless a test lowers it.
	EdgeLimit int
}

// Edge is an undirected edge between the vertices U and V.
type Edge struct{ U, V int }

// New returns a graph of n isolated vertices.
func New(n int) *Graph { return Load[Edge](par.Serial, n, nil) }

// Load returns a graph of n vertices with the given edges. It ignores self-loops and repeated edges.
func Load[E ~struct{ U, V int }](loop par.Loop, n int, edges []E) *Graph {
	g := &Graph{EdgeLimit: MaxEdges}
	g.useFast(ranked.Load(loop, n, edges, nil))
	return g
}

// Connected reports whether there is a path from u to v.
func (g *Graph) Connected(u, v int) bool {
	// Calling the fast form directly lets the compiler inline its two loads, which a call through form does not.
	if g.fast != nil {
		return g.fast.Connected(u, v)
	}
	return g.form.Connected(u, v)
}

// Full reports whether adding the edge between u and v would exceed EdgeLimit.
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

// Isolate removes all of v's edges. It returns the representatives of the components that v's former neighbours are
// then in, in ascending order and without repeats.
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

// Renumbered returns a new graph of n vertices, in which each vertex v of g has become number[v]. A vertex that the
// caller leaves out must be isolated and have no weight, and its entry in number is not read. Components keep their representatives.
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
	copyWeights(fresh.form, g.form, func(v int) int { return number[v] })
	return fresh
}

// copyWeights gives the weight of each vertex v of from to the vertex number(v) of to.
func copyWeights(to, from form, number func(v int) int) {
	for v := range from.NumVertices() {
		if weight := from.Weight(v); weight != 0 {
			to.AddWeight(number(v), weight)
		}
	}
}

// roots returns the representatives of the components that have an edge. A new form is loaded with them, so that a
// conversion changes no representative.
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

// CheckEdges returns an error for the first of the edges that has an end which is not one of n vertices.
func CheckEdges[E ~struct{ U, V int }](loop par.Loop, n int, edges []E) error {
	return cmp.Or(par.Collect(loop, len(edges), opsPerBlock, func(lo, hi int) error {
		for i := lo; i < hi; i++ {
			if e := struct{ U, V int }(edges[i]); uint(e.U) >= uint(n) || uint(e.V) >= uint(n) {
				return fmt.Errorf("edge %d: %w", i, cmp.Or(CheckVertex(e.U, n), CheckVertex(e.V, n)))
			}
		}
		return nil
	})...)
}
