package hdt

import "github.com/forkbatch/forkbatch/internal/core/tour"

// Load returns a graph of n vertices with the given edges, less loops and repeats. It finds a
// spanning forest by union-find and lays out each tour once, in near-linear time. representatives has one vertex
// of each component that has an edge.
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
		if first != none && sets[v] < 0 {
			g.walkTour(b, first)
		}
	}
	for _, v := range representatives {
		g.appoint(v, v)
	}
	return g
}

// walkTour goes round a tree. From each edge it takes the next in the list of the vertex that it
// arrives at, and it visits that vertex where the list wraps round.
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

func (s unionFind) find(v int32) int32 {
	for s[v] >= 0 {
		if up := s[s[v]]; up >= 0 {
			s[v] = up
		}
		v = s[v]
	}
	return v
}

// union reports whether u and v were in different sets.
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
