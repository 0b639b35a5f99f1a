// Package graph is a concurrent undirected graph with fully dynamic connectivity, built by parallel
// combining.
//
// An update takes O(log² n) amortized time, and a query O(log n). On most real networks both take far less: the
// graph uses a heuristic for as long as that keeps within the bound, and otherwise the algorithm of Holm, de
// Lichtenberg and Thorup. A single update may take linear time.
//
// Every call is linearizable: it takes effect at one moment between its start and its return. Any goroutine may call
// at any time. Queries run in parallel with each other.
//
// A vertex may have a weight, and [Graph.ComponentWeight] is a component's total. From a parallel loop, use
// [Graph.PostAddEdge] and [Graph.PostRemoveEdge], which do not wait.
//
// A graph holds at most 2^28 vertices and 2^30 edges. A call that would pass either limit, or has a vertex that is
// out of range, panics in its caller before anything has changed, and the graph stays usable. Memory follows the
// numbers of vertices and edges.
package graph

import (
	"cmp"
	"fmt"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/conn"
)

// Graph is a graph on the vertices 0 to n-1, without loops or parallel edges. Create one with [New] or
// [FromEdges].
type Graph struct {
	combiner *batch.Combiner[request, answer]
	state    *state
	read     func(request) answer
}

// New returns a graph of n vertices and no edges. It panics if n is negative or too large.
func New(n int, opts ...batch.Option) *Graph {
	batch.CheckOptions("graph: New", opts...)
	return FromEdges(n, nil, opts...)
}

// FromEdges returns a graph of n vertices with the given edges, less loops and repeats. It works in parallel
// if they are many. It panics if n or a vertex is out of range.
func FromEdges(n int, edges []Edge, opts ...batch.Option) *Graph {
	batch.CheckOptions("graph: FromEdges", opts...)
	if n < 0 || n > conn.MaxVertices {
		panic(fmt.Sprintf("graph: the number of vertices must be from 0 to %d, got %d", conn.MaxVertices, n))
	}
	s := new(state)
	s.setCore(load(n, edges, opts))
	return &Graph{batch.New(s.applies(), opts...), s, s.do}
}

// load has a combiner of its own, so that it follows opts and is not among the graph's calls.
func load(n int, edges []Edge, opts []batch.Option) *conn.Graph {
	if len(edges) == 0 {
		return conn.New(n)
	}
	var invalid error
	apply := batch.FromLoops(func(loop batch.Loop, _ []struct{}, out []*conn.Graph) {
		if invalid = conn.CheckEdges(loop, n, edges); invalid == nil {
			out[0] = conn.Load(loop, n, edges)
		}
	})
	core := batch.New(apply, opts...).DoWeighted(struct{}{}, len(edges))
	if invalid != nil {
		panic("graph: " + invalid.Error())
	}
	if core.NumEdges() > conn.MaxEdges {
		panic("graph: FromEdges " + conn.ErrFull.Error())
	}
	return core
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
		panic("graph: " + cmp.Or(conn.CheckVertex(u, n), conn.CheckVertex(v, n)).Error())
	}
	return request{kind: k, u: int32(u), v: int64(v)}
}

func (g *Graph) ask(r request) int {
	g.mustBeMade()
	return int(g.combiner.DoRead(r, g.read).n)
}

// query calls f, which must change nothing, on the core.
func query[T any](g *Graph, f func(*conn.Graph) T) (result T) {
	g.ask(request{kind: look, visit: func(_ batch.Loop, core *conn.Graph) { result = f(core) }})
	return result
}

// edit calls f on the core, as an update that stands for the given number of others.
func (g *Graph) edit(calls int, f func(batch.Loop, *conn.Graph)) {
	g.mustBeMade()
	g.combiner.DoWeighted(request{kind: edit, visit: f}, max(1, calls))
}

// update applies a request on an edge.
func (g *Graph) update(k kind, u, v int) answer {
	r := g.on(k, u, v)
	a := g.combiner.Do(r)
	if a.n == full {
		panic("graph: an edge " + conn.ErrFull.Error())
	}
	return a
}

// AddEdge adds the edge between u and v. It returns false if that is there already, or is a loop.
func (g *Graph) AddEdge(u, v int) bool { return g.update(addEdge, u, v).n != no }

// RemoveEdge removes the edge between u and v. It returns false if there is none.
func (g *Graph) RemoveEdge(u, v int) bool { return g.update(removeEdge, u, v).n != no }

// Link is AddEdge that also tells, in the same step, whether the edge merged two components. The larger keeps its
// representative.
func (g *Graph) Link(u, v int) Change[int] { return g.update(link, u, v).change() }

// Cut is RemoveEdge that also tells, in the same step, whether that split a component. Either part may be the larger, so
// walking one after each cut can take quadratic time. [Graph.ComponentSize] and [Graph.ComponentWeight] walk neither.
func (g *Graph) Cut(u, v int) Change[int] { return g.update(cut, u, v).change() }

func (a answer) change() Change[int] {
	if a.n == regrouped {
		return Change[int]{true, true, int(a.kept), int(a.other)}
	}
	return Change[int]{Edge: a.n == yes}
}

// Isolate removes all of v's edges in one step. It returns the representatives of the components that the rest of
// v's component has become, in no fixed order. There are none if v had no edge.
func (g *Graph) Isolate(v int) (parts []int) {
	g.on(edit, v, v)
	g.edit(1, func(loop batch.Loop, core *conn.Graph) { parts = core.Isolate(loop, v) })
	return parts
}

// AddVertex adds a vertex with no edges, and returns it. It panics if the graph is at its limit.
func (g *Graph) AddVertex() int {
	g.mustBeMade()
	v := int(g.combiner.Do(request{kind: addVertex}).n)
	if v < 0 {
		panic(errTooManyVertices)
	}
	return v
}

// Connected reports whether there is a path from u to v. A vertex is connected to itself.
func (g *Graph) Connected(u, v int) bool { return g.ask(g.on(connected, u, v)) != 0 }

// HasEdge reports whether there is an edge between u and v.
func (g *Graph) HasEdge(u, v int) bool {
	r := g.on(hasEdge, u, v)
	return g.combiner.DoReadOn(r.edgeKey(), r, g.read).n != 0
}

// NumEdges returns the number of edges.
func (g *Graph) NumEdges() int { return g.ask(request{kind: numEdges}) }

// Components returns the number of connected components. An isolated vertex is one.
func (g *Graph) Components() int { return g.ask(request{kind: components}) }

// ComponentSize returns the number of vertices in v's component.
func (g *Graph) ComponentSize(v int) int { return g.ask(g.on(componentSize, v, v)) }

// Representative returns the vertex that stands for v's component. Two vertices are connected if they have the same.
// It stays the same until an update merges or splits the component. Then it may change, even if the same Apply
// undoes that update.
func (g *Graph) Representative(v int) int { return g.ask(g.on(representative, v, v)) }

// Component returns the vertices of v's component, v among them, in no fixed order.
func (g *Graph) Component(v int) []int {
	g.on(look, v, v)
	return query(g, func(core *conn.Graph) []int { return core.Component(v) })
}

// Neighbors returns the vertices that share an edge with v, in no fixed order.
func (g *Graph) Neighbors(v int) []int {
	g.on(look, v, v)
	return query(g, func(core *conn.Graph) []int { return core.Neighbors(nil, v) })
}

// Path returns the vertices of some path from u to v, both among them and none twice, or nil if there is none. It need
// not be the shortest. It takes time near its length. At worst, it also looks through the edges of hubs on the path, if
// there are two or more.
func (g *Graph) Path(u, v int) []int {
	g.on(look, u, v)
	return query(g, func(core *conn.Graph) []int { return core.Path(u, v) })
}

// Apply applies ops in one atomic step, in parallel if they are many, and returns the answers that they would give one
// by one, in order. If any has an unknown kind or a vertex out of range, or would pass the limit on edges, it panics
// and applies none.
func (g *Graph) Apply(ops []Op) []bool {
	var err error
	answers := make([]bool, len(ops))
	g.edit(len(ops), func(loop batch.Loop, core *conn.Graph) { err = conn.Apply(core, loop, ops, answers) })
	if err != nil {
		panic("graph: Apply: " + err.Error())
	}
	return answers
}

// Stats returns the counts so far. It does not wait for a batch in progress.
func (g *Graph) Stats() batch.Stats {
	g.mustBeMade()
	return g.combiner.Stats()
}
