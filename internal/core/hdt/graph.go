// Package hdt is what bounds the graph's updates: the fully dynamic connectivity structure of Holm, de
// Lichtenberg and Thorup. It is not safe for concurrent use, except that queries write nothing.
//
// Every edge has a level, from 0, that only rises. Forest i spans the edges of level i and above,
// so forest 0 answers queries, and each forest is part of the one below. A tree of forest i has at
// most n/2^i vertices, so there are at most log n levels. The search for a replacement edge pays
// for each edge that it rejects by raising it, which gives O(log² n) amortized time an update.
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
	representatives []int32 // by tree of level 0; see roots.go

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
	e, forest := g.edges.add(at), &g.ground.forest
	if a, b := forest.Tree(int32(u)), forest.Tree(int32(v)); a == b && a != 0 {
		g.listNonTree(e)
	} else {
		kept, other := g.representativeOf(a, u), g.representativeOf(b, v)
		if more := forest.TreeSize(b) - forest.TreeSize(a); more > 0 || more == 0 && other < kept {
			kept = other
		}
		g.link(e)
		g.appoint(u, kept)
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
			g.appoint(u, u)
			g.appoint(v, v)
		}
		g.appoint(kept, kept)
		if e.level > 0 {
			g.prune(e.ends[0])
			g.prune(e.ends[1])
		}
	}
	g.edges.remove(at)
	return true
}
