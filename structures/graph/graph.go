// Package graph is a concurrent undirected graph with fully dynamic connectivity, built by parallel
// combining.
//
// A query takes O(log n) time and an update O(log² n) amortized, by the algorithm of Holm, de
// Lichtenberg and Thorup. Every call is linearizable: it takes effect at one moment between its start
// and its return. Any goroutine may call at any time.
//
// A vertex that is out of range panics in its caller, before anything has changed, and the graph stays
// usable. A graph holds at most 2^28 vertices and 2^30 edges. It reuses the memory of removed edges, but
// does not give it back.
package graph

import (
	"cmp"
	"fmt"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/hdt"
)

// Graph is a graph on the vertices 0 to n-1, without loops or parallel edges. Create one with [New] or
// [FromEdges].
type Graph struct {
	combiner *batch.Combiner[request, int]
	state    *state
	read     func(request) int
}

// Edge is an undirected edge.
type Edge struct {
	// U and V are its two vertices, in either order.
	U, V int
}

// Op is one operation of [Graph.Apply].
type Op struct {
	// Kind says which method it stands for.
	Kind Kind
	// U and V are that method's two vertices.
	U, V int
}

// Kind says which method an [Op] stands for.
type Kind uint8

// The kinds of [Op], each named after its method.
const (
	OpConnected Kind = iota
	OpHasEdge
	OpAddEdge
	OpRemoveEdge
)

// New returns a graph of n vertices and no edges. It panics if n is negative or too large.
func New(n int, opts ...batch.Option) *Graph { return FromEdges(n, nil, opts...) }

// FromEdges returns a graph of n vertices with the given edges, less loops and repeats. It is several
// times faster than adding them one by one. It panics if n or a vertex is out of range.
func FromEdges(n int, edges []Edge, opts ...batch.Option) *Graph {
	if n < 0 || n > hdt.MaxVertices {
		panic(fmt.Sprintf("graph: the number of vertices must be from 0 to %d, got %d", hdt.MaxVertices, n))
	}
	for i, e := range edges {
		if uint(e.U) >= uint(n) || uint(e.V) >= uint(n) {
			panic(fmt.Sprintf("graph: edge %d: %v", i, cmp.Or(hdt.CheckVertex(e.U, n), hdt.CheckVertex(e.V, n))))
		}
	}
	s := newState(hdt.Load(n, edges))
	return &Graph{batch.New(s.applies(), opts...), s, s.do}
}

// NumVertices returns the number of vertices.
func (g *Graph) NumVertices() int { return g.ask(request{kind: numVertices}) }

func (g *Graph) mustBeMade() {
	if g.state == nil {
		panic("graph: zero Graph; create one with New or FromEdges")
	}
}

// on returns a request about u and v. Vertices are never removed, so the check cannot go stale.
func (g *Graph) on(k kind, u, v int) request {
	g.mustBeMade()
	if n := int(g.state.vertices.Load()); uint(u) >= uint(n) || uint(v) >= uint(n) {
		panic("graph: " + cmp.Or(hdt.CheckVertex(u, n), hdt.CheckVertex(v, n)).Error())
	}
	return request{kind: k, u: int32(u), v: int32(v)}
}

func (g *Graph) ask(r request) int {
	g.mustBeMade()
	return g.combiner.DoRead(r, g.read)
}

// AddEdge adds the edge between u and v. It returns false if that is there already, or is a loop.
func (g *Graph) AddEdge(u, v int) bool {
	r := g.on(addEdge, u, v)
	return g.combiner.Do(r) != 0
}

// RemoveEdge removes the edge between u and v. It returns false if there is none.
func (g *Graph) RemoveEdge(u, v int) bool {
	r := g.on(removeEdge, u, v)
	return g.combiner.Do(r) != 0
}

// AddVertex adds a vertex with no edges, and returns it. It panics if the graph is at its limit.
func (g *Graph) AddVertex() int {
	g.mustBeMade()
	v := g.combiner.Do(request{kind: addVertex})
	if v < 0 {
		panic(fmt.Sprintf("graph: AddVertex beyond the limit of %d vertices", hdt.MaxVertices))
	}
	return v
}

// Connected reports whether there is a path from u to v. A vertex is connected to itself.
func (g *Graph) Connected(u, v int) bool { return g.ask(g.on(connected, u, v)) != 0 }

// HasEdge reports whether there is an edge between u and v.
func (g *Graph) HasEdge(u, v int) bool { return g.ask(g.on(hasEdge, u, v)) != 0 }

// NumEdges returns the number of edges.
func (g *Graph) NumEdges() int { return g.ask(request{kind: numEdges}) }

// Components returns the number of connected components. An isolated vertex is one.
func (g *Graph) Components() int { return g.ask(request{kind: components}) }

// ComponentSize returns the number of vertices in v's component.
func (g *Graph) ComponentSize(v int) int { return g.ask(g.on(componentSize, v, v)) }

// Component returns the vertices of v's component, v among them, in no fixed order.
func (g *Graph) Component(v int) []int { return g.list(g.on(component, v, v)) }

// Neighbors returns the vertices that share an edge with v, in no fixed order.
func (g *Graph) Neighbors(v int) []int { return g.list(g.on(neighbors, v, v)) }

func (g *Graph) list(r request) []int {
	r.extra = new(extra)
	g.ask(r)
	return r.extra.vertices
}

// Apply applies ops in one atomic step, in parallel if they are many, and returns the answers that they
// would give one by one, in order. If any has an unknown kind or a vertex out of range, it panics and
// applies none.
func (g *Graph) Apply(ops []Op) []bool {
	g.mustBeMade()
	e := &extra{ops: ops, answers: make([]bool, len(ops))}
	if g.combiner.DoWeighted(request{kind: bulk, extra: e}, max(1, len(ops))); e.err != nil {
		panic("graph: Apply: " + e.err.Error())
	}
	return e.answers
}

// Stats returns the counts so far. It does not wait for a batch in progress.
func (g *Graph) Stats() batch.Stats {
	g.mustBeMade()
	return g.combiner.Stats()
}
