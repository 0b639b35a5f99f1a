package graph

import "github.com/forkbatch/forkbatch/batch"

// Named is a [Graph] whose vertices are values of any comparable type, such as strings or sparse ids. A
// name becomes a vertex when it is first given to AddVertex or AddEdge, and stays one. A name that is not
// a vertex has no edges and is connected to nothing, not even itself. Create one with [NewNamed].
type Named[K comparable] struct {
	graph *Graph
	// Calls on the graph run inside a read of names, and calls that add a vertex inside an update, so
	// that nobody sees a vertex without the edge that brought it.
	names *batch.ReadOptimized[*names[K]]
}

type names[K comparable] struct {
	vertex map[K]int
	name   []K
}

// NewNamed returns a graph with no vertices.
func NewNamed[K comparable](opts ...batch.Option) *Named[K] {
	return &Named[K]{New(0, opts...), batch.NewReadOptimized(&names[K]{vertex: map[K]int{}})}
}

func (g *Named[K]) made() *Named[K] {
	if g.graph == nil {
		panic("graph: zero Named; create one with NewNamed")
	}
	return g
}

// with calls f on the vertices named a and b, and reports whether they exist.
func (g *Named[K]) with(a, b K, f func(n *names[K], u, v int)) (known bool) {
	g.made().names.Read(func(n *names[K]) {
		u, okU := n.vertex[a]
		v, okV := n.vertex[b]
		if known = okU && okV; known {
			f(n, u, v)
		}
	})
	return known
}

// create makes vertices of a and b if they are not, and adds the edge between them.
func (g *Named[K]) create(a, b K) (newVertex, newEdge bool) {
	if same := [2]K{a, b}; same != [2]K{a, b} {
		panic("graph: a name must equal itself, which NaN does not")
	}
	g.names.Update(func(n *names[K]) {
		for _, name := range [2]K{a, b} {
			if _, known := n.vertex[name]; !known {
				n.vertex[name] = g.graph.AddVertex()
				n.name, newVertex = append(n.name, name), true
			}
		}
		newEdge = g.graph.AddEdge(n.vertex[a], n.vertex[b])
	})
	return newVertex, newEdge
}

// AddVertex makes a vertex of name, and reports whether it is new. It panics if name is not equal to itself.
func (g *Named[K]) AddVertex(name K) (added bool) {
	if !g.HasVertex(name) {
		added, _ = g.create(name, name)
	}
	return added
}

// HasVertex reports whether name is a vertex.
func (g *Named[K]) HasVertex(name K) bool { return g.with(name, name, func(*names[K], int, int) {}) }

// AddEdge makes vertices of a and b as AddVertex does, and adds the edge between them. It returns false if
// that is there already, or is a loop.
func (g *Named[K]) AddEdge(a, b K) (added bool) {
	if !g.with(a, b, func(_ *names[K], u, v int) { added = g.graph.AddEdge(u, v) }) {
		_, added = g.create(a, b)
	}
	return added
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

func (g *Named[K]) list(name K, method func(*Graph, int) []int) (list []K) {
	g.with(name, name, func(n *names[K], v, _ int) {
		for _, u := range method(g.graph, v) {
			list = append(list, n.name[u])
		}
	})
	return list
}

// Component returns the vertices of name's component, in no fixed order.
func (g *Named[K]) Component(name K) []K { return g.list(name, (*Graph).Component) }

// Neighbors returns the vertices that share an edge with name, in no fixed order.
func (g *Named[K]) Neighbors(name K) []K { return g.list(name, (*Graph).Neighbors) }

func (g *Named[K]) count(method func(*Graph) int) (n int) {
	g.made().names.Read(func(*names[K]) { n = method(g.graph) })
	return n
}

// NumVertices returns the number of vertices.
func (g *Named[K]) NumVertices() int { return g.count((*Graph).NumVertices) }

// NumEdges returns the number of edges.
func (g *Named[K]) NumEdges() int { return g.count((*Graph).NumEdges) }

// Components returns the number of connected components.
func (g *Named[K]) Components() int { return g.count((*Graph).Components) }

// Stats returns the counts of the underlying graph.
func (g *Named[K]) Stats() batch.Stats { return g.made().graph.Stats() }
