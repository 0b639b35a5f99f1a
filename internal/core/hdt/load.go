package hdt

import "github.com/forkbatch/forkbatch/internal/core/tour"

// Load returns a graph of n vertices with the given edges. It ignores self-loops and repeated edges. representatives
// must hold one vertex of each component that has an edge.
//
// Load takes near-linear time, because it does not link the edges one by one. It finds a spanning forest by union-find,
// and then builds each tree's tour once.
func Load[E ~struct{ U, V int }](n int, edges []E, representatives []int) *Graph {
	g := New(n)
	g.edges.all = make([]edge, 0, len(edges))
	g.edges.reserve(len(edges))
	g.ground.branches.all = make([]branch, 0, min(n, len(edges)))
	for i := range edges {
		e := struct{ U, V int }(edges[i])
		if at := g.edges.find(e.U, e.V); at.edge == none && e.U != e.V {
			g.edges.add(at)
		}
	}
	sets := newUnionFind(n)
	for e := range int32(len(g.edges.all)) {
		if ends := g.edges.all[e].ends; sets.union(ends[0], ends[1]) {
			g.listTree(e)
			g.components--
		} else {
			g.listNonTree(e)
		}
	}
	b := g.ground.forest.Builder(g.ground.branches.len())
	for v, first := range g.treeEdges {
		// Each tree has one root in the union-find, so this builds each tour once.
		if first != none && sets[v] < 0 {
			g.walkTour(b, first)
		}
	}
	for _, v := range representatives {
		g.setRepresentative(v, v)
	}
	return g
}

// walkTour gives b the Euler tour of the tree that contains first. When the walk arrives at a vertex by some edge, it
// leaves by the next edge in that vertex's list. At the end of the list it starts again from the head, and appends the
// vertex itself. That happens once for each vertex.
func (g *Graph) walkTour(b *tour.Builder, first half) {
	for h := first; ; {
		b.Arc(g.edges.all[h.edge()].branch, h.side())
		v := g.edges.target(h)
		h = g.edges.next(h ^ 1)
		if h == none {
			b.Vertex(v)
			h = g.treeEdges[v]
		}
		if h == first {
			b.Finish()
			return
		}
	}
}

// unionFind holds each vertex's parent, or for a root, its set's size negated.
type unionFind []int32

func newUnionFind(n int) unionFind {
	sets := make(unionFind, n)
	for v := range sets {
		sets[v] = -1
	}
	return sets
}

// find returns the root of v's set. It halves the path as it goes, by pointing each vertex that it visits at its
// grandparent.
func (s unionFind) find(v int32) int32 {
	for s[v] >= 0 {
		if up := s[s[v]]; up >= 0 {
			s[v] = up
		}
		v = s[v]
	}
	return v
}

// union merges the sets of u and v, the smaller into the larger, and reports whether they were different.
func (s unionFind) union(u, v int32) bool {
	u, v = s.find(u), s.find(v)
	if u == v {
		return false
	}
	if s[u] > s[v] {
		u, v = v, u
	}
	s[u], s[v] = s[u]+s[v], u
	return true
}
