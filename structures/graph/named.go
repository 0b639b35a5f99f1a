package graph

import (
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/forkbatch/forkbatch/batch"
)

// Named is a [Graph] whose vertices are values of any comparable type, such as strings or sparse ids. A name becomes
// a vertex when it is first given to AddVertex or AddEdge, and stays one until RemoveVertex. A name that is not a
// vertex has no edges and is connected to nothing, not even itself. A name that is not equal to itself cannot become
// one: that panics. Create one with [NewNamed] or [NamedFromEdges].
type Named[K comparable] struct {
	graph *Graph
	// Calls on the graph run inside a read of names, and calls that add or remove a vertex inside an update, so that
	// nobody sees a vertex without the edges that came or went with it.
	names *batch.ReadOptimized[*names[K]]
}

// NewNamed returns a graph with no vertices.
func NewNamed[K comparable](opts ...batch.Option) *Named[K] {
	return NamedFromEdges[K](nil, nil, opts...)
}

// NamedFromEdges returns a graph of the given edges, as [FromEdges] does. Its vertices are the ends of those, and
// the given ones besides.
func NamedFromEdges[K comparable](vertices []K, edges []NamedEdge[K], opts ...batch.Option) *Named[K] {
	n := &names[K]{vertex: make(map[K]int, len(vertices))}
	number := func(name K) int {
		v, known := n.vertex[name]
		if !known {
			checkName(name)
			v, n.name = len(n.name), append(n.name, name)
			n.vertex[name] = v
		}
		return v
	}
	for _, name := range vertices {
		number(name)
	}
	numbered := make([]Edge, len(edges))
	for i, e := range edges {
		numbered[i] = Edge{number(e.U), number(e.V)}
	}
	n.graph = FromEdges(len(n.name), numbered, opts...)
	return &Named[K]{n.graph, batch.NewReadOptimized(n)}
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
		v, okV := n.vertex[b]
		if known = okU && okV; known {
			f(n, u, v)
		}
	})
	return known
}

// making is with, but makes vertices of a and b if they are not. It reports whether it made any.
func (g *Named[K]) making(a, b K, f func(n *names[K], u, v int)) (made bool) {
	if g.with(a, b, f) {
		return false
	}
	checkName(a)
	checkName(b)
	g.names.Update(func(n *names[K]) {
		before := len(n.vertex)
		n.tentatively(func(ensure func(K) int) { f(n, ensure(a), ensure(b)) })
		made = len(n.vertex) > before
	})
	return made
}

// AddVertex makes a vertex of name, and reports whether it is new.
func (g *Named[K]) AddVertex(name K) (added bool) {
	return g.making(name, name, func(*names[K], int, int) {})
}

// HasVertex reports whether name is a vertex.
func (g *Named[K]) HasVertex(name K) bool { return g.with(name, name, func(*names[K], int, int) {}) }

// RemoveVertex removes name and all its edges in one step, and reports whether it was a vertex. The graph does not
// keep the name alive, and gives back the memory.
func (g *Named[K]) RemoveVertex(name K) (removed bool) {
	g.made().Update(func(n *names[K]) {
		var v int
		if v, removed = n.vertex[name]; removed {
			g.graph.Isolate(v)
			n.forget(v)
			n.shrink()
		}
	})
	return removed
}

// AddEdge makes vertices of a and b as AddVertex does, and adds the edge between them. It returns false if that is
// there already, or is a loop.
func (g *Named[K]) AddEdge(a, b K) (added bool) {
	g.making(a, b, func(_ *names[K], u, v int) { added = g.graph.AddEdge(u, v) })
	return added
}

// Link is AddEdge that also tells what [Graph.Link] does. A new vertex counts as a component that was there before.
func (g *Named[K]) Link(a, b K) (c Change[K]) {
	g.making(a, b, func(n *names[K], u, v int) { c = n.change(g.graph.Link(u, v)) })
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

// Apply applies ops in one atomic step, as [Graph.Apply] does. An addition makes vertices of its ends.
func (g *Named[K]) Apply(ops []NamedOp[K]) []bool {
	for i, op := range ops {
		if op.Kind > OpRemoveEdge {
			panic(fmt.Sprintf("graph: Apply: operation %d has the unknown kind %d", i, op.Kind))
		}
		if op.Kind == OpAddEdge {
			checkName(op.U)
			checkName(op.V)
		}
	}
	// An operation on a name that is not yet a vertex answers false, and is left out.
	numbered, indices, answers := make([]Op, 0, len(ops)), make([]int, 0, len(ops)), make([]bool, len(ops))
	g.made().Update(func(n *names[K]) {
		n.tentatively(func(ensure func(K) int) {
			for i, op := range ops {
				u, okU := n.vertex[op.U]
				v, okV := n.vertex[op.V]
				if !okU || !okV {
					if op.Kind != OpAddEdge {
						continue
					}
					u, v = ensure(op.U), ensure(op.V)
				}
				numbered, indices = append(numbered, Op{op.Kind, u, v}), append(indices, i)
			}
			for at, answer := range g.graph.Apply(numbered) {
				answers[indices[at]] = answer
			}
		})
	})
	return answers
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

// copiedNames returns an iterator over what take makes of the names when the loop begins.
func copiedNames[K comparable, T any](g *Named[K], take func(*names[K]) []T) iter.Seq[T] {
	g.made()
	return copied(func() []T { return readNames(g, take) })
}

// Vertices returns an iterator over the vertices, in no fixed order. Like the others, it copies them when the loop
// begins, so it sees one moment, and the loop's body may call the graph.
func (g *Named[K]) Vertices() iter.Seq[K] {
	return copiedNames(g, func(n *names[K]) []K { return slices.Collect(maps.Keys(n.vertex)) })
}

// Edges returns an iterator over the edges, each once, in no fixed order.
func (g *Named[K]) Edges() iter.Seq[NamedEdge[K]] {
	return copiedNames(g, func(n *names[K]) (edges []NamedEdge[K]) {
		for e := range n.graph.Edges() {
			edges = append(edges, NamedEdge[K]{n.name[e.U], n.name[e.V]})
		}
		return edges
	})
}

// AllComponents returns an iterator over the components, as [Graph.AllComponents] does.
func (g *Named[K]) AllComponents() iter.Seq[[]K] {
	return copiedNames(g, func(n *names[K]) (all [][]K) {
		for _, component := range n.graph.allComponents() {
			if len(component) > 1 || !n.isVacant(component[0]) {
				all = append(all, n.all(component))
			}
		}
		return all
	})
}

// Stats returns the counts of the underlying graph.
func (g *Named[K]) Stats() batch.Stats {
	g.made()
	return g.graph.Stats()
}
