// Package hdt is the fully dynamic connectivity structure of Holm, de Lichtenberg and Thorup, which bounds the cost of
// the graph's updates. It is not safe for concurrent use, except that queries write nothing, so any number of them may
// run at once.
//
// The package uses these words:
//   - Every edge has a level, which starts at 0. To raise an edge is to add one to its level. Levels never fall.
//   - Forest i is a spanning forest of the edges of level i and above. Each forest is a subset of the one below it,
//     and forest 0 answers the queries.
//   - A tree edge is an edge of forest 0. Every other edge is a non-tree edge.
//   - A node is a vertex's entry in one forest, and a branch is a tree edge's entry in one forest.
//   - A half is an edge's entry in a list at one of its ends.
//   - A replacement is a non-tree edge that reconnects the two trees that removing a tree edge leaves.
//
// A tree of forest i has at most n/2^i vertices, so no level exceeds log n. The search for a replacement raises every
// edge that it rejects, apart from a sample of constant size at each level. An edge can be raised at most log n times,
// at O(log n) each, which gives O(log² n) amortized time per update.
package hdt

import (
	"github.com/forkbatch/forkbatch/internal/core/tour"
)

// MaxVertices and MaxEdges bound the size of a graph.
const (
	MaxVertices = tour.MaxVertices
	MaxEdges    = 1 << 30
)

// none is the end of a list, or a missing index.
const none = -1

// Graph is an undirected simple graph. Its methods expect vertices that are in range.
type Graph struct {
	ground          level    // level 0, whose nodes are the vertices
	levels          []*level // from level 0 up, as many as have been needed
	treeEdges       []half   // by vertex: the head of its list of tree edges
	edges           edgeSet
	components      int
	representatives []int32 // by tree of forest 0; see roots.go
}

// New returns a graph of n isolated vertices.
func New(n int) *Graph {
	g := &Graph{components: n, treeEdges: make([]half, n), edges: newEdgeSet()}
	g.ground = level{forest: tour.New(n), nodes: arena[node]{all: make([]node, n)}}
	g.levels = []*level{&g.ground}
	for v := range n {
		g.ground.nodes.all[v], g.treeEdges[v] = isolated, none
	}
	return g
}

// AddVertex adds an isolated vertex, and returns it. There must be fewer than MaxVertices.
func (g *Graph) AddVertex() int {
	g.treeEdges = append(g.treeEdges, none)
	g.components++
	return int(g.ground.addNode())
}

// NumVertices returns the number of vertices.
func (g *Graph) NumVertices() int { return len(g.treeEdges) }

// NumEdges returns the number of edges.
func (g *Graph) NumEdges() int { return g.edges.len() }

// Components returns the number of connected components.
func (g *Graph) Components() int { return g.components }

// Connected reports whether there is a path from u to v.
func (g *Graph) Connected(u, v int) bool { return g.ground.forest.Connected(int32(u), int32(v)) }

// HasEdge reports whether u and v are adjacent.
func (g *Graph) HasEdge(u, v int) bool { return g.edges.find(u, v).edge != none }

// ComponentSize returns the number of vertices in v's component.
func (g *Graph) ComponentSize(v int) int { return g.ground.forest.Size(int32(v)) }

// AddWeight adds delta to the weight of v.
func (g *Graph) AddWeight(v int, delta int64) { g.ground.forest.AddWeight(int32(v), delta) }

// Weight returns the weight of v.
func (g *Graph) Weight(v int) int64 { return g.ground.forest.Weight(int32(v)) }

// ComponentWeight returns the sum of the weights in v's component.
func (g *Graph) ComponentWeight(v int) int64 { return g.ground.forest.TreeWeight(int32(v)) }

// Component returns the vertices of v's component, in no fixed order.
func (g *Graph) Component(v int) []int {
	members := make([]int, 0, g.ComponentSize(v))
	for u := range g.ground.forest.Vertices(int32(v), false) {
		members = append(members, int(u))
	}
	return members
}

// Neighbors appends the vertices adjacent to v, in no fixed order.
func (g *Graph) Neighbors(neighbors []int, v int) []int {
	collect := func(h half) {
		for ; h != none; h = g.edges.next(h) {
			neighbors = append(neighbors, int(g.edges.target(h)))
		}
	}
	collect(g.treeEdges[v])
	// Each level where v has a node has its own list of v's non-tree edges.
	for i, x := 0, int32(v); x != none; i, x = i+1, g.levels[i].nodes.all[x].up {
		collect(g.levels[i].nodes.all[x].nonTree)
	}
	return neighbors
}

// AddEdge adds the edge between u and v, and reports whether it is new and not a loop.
func (g *Graph) AddEdge(u, v int) bool {
	at := g.edges.find(u, v)
	if at.edge != none || u == v {
		return false
	}
	e := g.edges.add(at)
	forest := &g.ground.forest
	if a, b := forest.Tree(int32(u)), forest.Tree(int32(v)); a == b && a != 0 {
		g.listNonTree(e)
	} else {
		// The merged component keeps the representative of the larger tree, or the lesser representative if the sizes
		// are equal.
		kept, other := g.representativeOf(a, u), g.representativeOf(b, v)
		if more := forest.TreeSize(b) - forest.TreeSize(a); more > 0 || more == 0 && other < kept {
			kept = other
		}
		g.link(e)
		g.setRepresentative(u, kept)
		g.components--
	}
	return true
}

// RemoveEdge removes the edge between u and v, and reports whether there was one.
func (g *Graph) RemoveEdge(u, v int) bool {
	at := g.edges.find(u, v)
	if at.edge == none {
		return false
	}
	e := g.edges.all[at.edge]
	if e.branch == none {
		g.unlistNonTree(at.edge)
	} else {
		kept := g.Representative(u)
		g.cut(at.edge)
		if !g.reconnect(e.ends, e.level) {
			g.components++
			g.setRepresentative(u, u)
			g.setRepresentative(v, v)
		}
		// The cut may have renumbered the trees. Whichever contains the old representative keeps it.
		g.setRepresentative(kept, kept)
		if e.level > 0 {
			g.freeIsolatedNodes(e.ends[0])
			g.freeIsolatedNodes(e.ends[1])
		}
	}
	g.edges.remove(at)
	return true
}
