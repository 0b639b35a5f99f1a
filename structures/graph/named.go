package graph

import (
	"github.com/forkbatch/forkbatch/batch"
)

// Named is a [Graph] whose vertices are values of any comparable type, such as strings or sparse ids. A name becomes
// a vertex when it is first given to AddVertex or AddWeight, or is an end of an added edge, and stays one until RemoveVertex. A
// name that is not a vertex has no edges and is connected to nothing, not even itself. A name that is not equal to
// itself cannot become one: that panics. Create one with [NewNamed] or [NamedFromEdges].
type Named[K comparable] struct {
	graph *Graph
	// Calls on the graph run inside a read of names, and calls that add or remove a vertex inside an update, so that
	// nobody sees a vertex without the edges that came or went with it.
	names *batch.ReadOptimized[*names[K]]
}

// NewNamed returns a graph with no vertices.
func NewNamed[K comparable](opts ...batch.Option) *Named[K] {
	batch.CheckOptions("graph: NewNamed", opts...)
	return NamedFromEdges[K](nil, nil, opts...)
}

func (g *Named[K]) made() *batch.ReadOptimized[*names[K]] {
	if g.graph == nil {
		panic("graph: zero Named; create one with NewNamed")
	}
	return g.names
}

// with calls f on the vertices named a and b, and reports whether they exist.
func (g *Named[K]) with(a, b K, f func(n *names[K], u, v int)) (known bool) {
	g.made().Read(func(n *names[K]) {
		u, okU := n.vertex[a]
		v, okV := u, okU
		if a != b {
			v, okV = n.vertex[b]
		}
		known = okU && okV
		if known {
			f(n, u, v)
		}
	})
	return known
}

// making is with, but makes vertices of a and b if they are not, with addVertex. It reports whether it made any.
func (g *Named[K]) making(a, b K, addVertex func(*Graph) int, f func(n *names[K], u, v int)) (made bool) {
	if g.with(a, b, f) {
		return false
	}
	checkName(a)
	checkName(b)
	g.names.Update(func(n *names[K]) {
		before := len(n.vertex)
		n.tentatively(addVertex, func(ensure func(K) int) { f(n, ensure(a), ensure(b)) })
		made = len(n.vertex) > before
	})
	return made
}

// AddVertex makes a vertex of name, and reports whether it is new.
func (g *Named[K]) AddVertex(name K) (added bool) {
	return g.making(name, name, (*Graph).AddVertex, func(*names[K], int, int) {})
}

// HasVertex reports whether name is a vertex.
func (g *Named[K]) HasVertex(name K) bool { return g.with(name, name, func(*names[K], int, int) {}) }

// RemoveVertex removes name and all its edges in one step, and reports whether it was a vertex. The graph does not
// keep the name alive, and gives back the memory.
func (g *Named[K]) RemoveVertex(name K) (removed bool) {
	_, removed = g.CutVertex(name)
	return removed
}

// CutVertex removes name and all its edges, as RemoveVertex does. It also tells, in the same step,
// what [Graph.Isolate] does: the representatives of the components that the rest of name's has become.
func (g *Named[K]) CutVertex(name K) (parts []K, removed bool) {
	g.made().Update(func(n *names[K]) {
		var v int
		v, removed = n.vertex[name]
		if removed {
			parts = n.all(g.graph.Isolate(v))
			if weight := g.graph.Weight(v); weight != 0 {
				g.graph.AddWeight(v, -weight)
			}
			n.forget(v)
			n.shrink()
		}
	})
	return parts, removed
}

// AddEdge makes vertices of a and b as AddVertex does, and adds the edge between them. It returns false if that is
// there already, or is a loop.
func (g *Named[K]) AddEdge(a, b K) (added bool) {
	g.making(a, b, (*Graph).AddVertex, func(_ *names[K], u, v int) { added = g.graph.AddEdge(u, v) })
	return added
}

// Link is AddEdge that also tells what [Graph.Link] does. A new vertex counts as a component that was there before.
func (g *Named[K]) Link(a, b K) (c Change[K]) {
	g.making(a, b, (*Graph).AddVertex, func(n *names[K], u, v int) { c = n.change(g.graph.Link(u, v)) })
	return c
}

// Cut is RemoveEdge that also tells what [Graph.Cut] does.
func (g *Named[K]) Cut(a, b K) (c Change[K]) {
	g.with(a, b, func(n *names[K], u, v int) { c = n.change(g.graph.Cut(u, v)) })
	return c
}

func (g *Named[K]) pair(a, b K, method func(*Graph, int, int) bool) (answer bool) {
	g.with(a, b, func(_ *names[K], u, v int) { answer = method(g.graph, u, v) })
	return answer
}

// RemoveEdge removes the edge between a and b. It returns false if there is none.
func (g *Named[K]) RemoveEdge(a, b K) bool { return g.pair(a, b, (*Graph).RemoveEdge) }

// HasEdge reports whether there is an edge between a and b.
func (g *Named[K]) HasEdge(a, b K) bool { return g.pair(a, b, (*Graph).HasEdge) }

// Connected reports whether there is a path from a to b.
func (g *Named[K]) Connected(a, b K) bool { return g.pair(a, b, (*Graph).Connected) }

// ComponentSize returns the number of vertices in name's component, or 0 if it is not a vertex.
func (g *Named[K]) ComponentSize(name K) (size int) {
	g.with(name, name, func(_ *names[K], v, _ int) { size = g.graph.ComponentSize(v) })
	return size
}

// Representative returns the name that stands for name's component, as [Graph.Representative] does. It returns false
// if name is not a vertex.
func (g *Named[K]) Representative(name K) (representative K, found bool) {
	found = g.with(name, name, func(n *names[K], v, _ int) { representative = n.name[g.graph.Representative(v)] })
	return representative, found
}

func (g *Named[K]) list(name K, method func(*Graph, int) []int) (list []K) {
	g.with(name, name, func(n *names[K], v, _ int) { list = n.all(method(g.graph, v)) })
	return list
}

// Component returns the vertices of name's component, in no fixed order.
func (g *Named[K]) Component(name K) []K { return g.list(name, (*Graph).Component) }

// Neighbors returns the vertices that share an edge with name, in no fixed order.
func (g *Named[K]) Neighbors(name K) []K { return g.list(name, (*Graph).Neighbors) }

// Isolate removes all of name's edges, as [Graph.Isolate] does. name stays a vertex.
func (g *Named[K]) Isolate(name K) (parts []K) { return g.list(name, (*Graph).Isolate) }

// Path returns some path from a to b, as [Graph.Path] does, or nil if there is none.
func (g *Named[K]) Path(a, b K) (path []K) {
	g.with(a, b, func(n *names[K], u, v int) { path = n.all(g.graph.Path(u, v)) })
	return path
}

func readNames[K comparable, T any](g *Named[K], f func(*names[K]) T) (result T) {
	g.made().Read(func(n *names[K]) { result = f(n) })
	return result
}

// NumVertices returns the number of vertices.
func (g *Named[K]) NumVertices() int {
	return readNames(g, func(n *names[K]) int { return len(n.vertex) })
}

// NumEdges returns the number of edges.
func (g *Named[K]) NumEdges() int {
	return readNames(g, func(n *names[K]) int { return n.graph.NumEdges() })
}

// Components returns the number of connected components.
func (g *Named[K]) Components() int {
	return readNames(g, func(n *names[K]) int { return n.graph.Components() - len(n.vacant) })
}

// Stats returns the counts of the underlying graph.
func (g *Named[K]) Stats() batch.Stats {
	g.made()
	return g.graph.Stats()
}
