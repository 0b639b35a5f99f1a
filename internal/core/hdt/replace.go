package hdt

// sampleSize is the number of non-tree edges that the search tries at each level before it raises any, after Iyer,
// Karger, Rahul and Thorup. Any constant keeps the amortized bound. In a random graph, about half or more of the
// smaller tree's non-tree edges are replacements, so the sample nearly always finds one. If it is smaller, more
// searches go on to raise a whole tree. If it is larger, a sample that fails wastes more time.
const sampleSize = 64

// reconnect looks for a replacement for the tree edge between ends, which had the level top and has been cut. It
// searches the smaller of the two trees at each level, from top down to 0. If it finds a replacement, it makes that a
// tree edge and returns true.
func (g *Graph) reconnect(ends [2]int32, top int32) bool {
	for i := top; i >= 0; i-- {
		forest := &g.levels[i].forest
		small, other := g.nodeAt(ends[0], i), g.nodeAt(ends[1], i)
		if forest.Size(small) > forest.Size(other) {
			small = other
		}
		e, complete := g.sample(i, small)
		if e == none && !complete {
			g.raiseTree(i, small)
			e = g.raiseUntilCrossing(i, small)
		}
		if e != none {
			g.unlistNonTree(e)
			g.link(e)
			return true
		}
	}
	return false
}

// crosses reports whether h, a non-tree edge of level i at node x, leaves x's tree.
func (g *Graph) crosses(i, x int32, h half) bool {
	return !g.levels[i].forest.Connected(x, g.nodeAt(g.edges.target(h), i))
}

// sample tries up to sampleSize non-tree edges of level i in small's tree, and returns the first that leaves the tree.
// If none does, it returns none, and complete reports whether it is certain that it tried them all.
func (g *Graph) sample(i, small int32) (e int32, complete bool) {
	l, remaining := g.levels[i], sampleSize
	for x := range l.forest.Vertices(small, true) {
		for h := l.nodes.all[x].nonTree; h != none; h = g.edges.next(h) {
			if g.crosses(i, x, h) {
				return h.edge(), false
			}
			remaining--
			if remaining == 0 {
				return none, false
			}
		}
	}
	return none, true
}

// raiseTree raises the tree edges of level i in small's tree. That tree has at most half the vertices of the tree that
// was cut, so it is within the limit on size for level i+1.
func (g *Graph) raiseTree(i, small int32) {
	l := g.levels[i]
	for b, found := l.forest.MarkedEdge(small); found; b, found = l.forest.MarkedEdge(small) {
		l.forest.UnmarkEdge(b)
		rec := &g.edges.all[l.branches.all[b].edge]
		rec.level++
		g.linkAbove(i, g.nodeAt(rec.ends[0], i), g.nodeAt(rec.ends[1], i), b, true)
	}
}

// raiseUntilCrossing raises the non-tree edges of level i in small's tree until it meets one that leaves the tree. It
// returns that edge, or none. The caller must call raiseTree first, so that forest i+1 connects the ends of each raised
// edge.
func (g *Graph) raiseUntilCrossing(i, small int32) int32 {
	l := g.levels[i]
	for x, found := l.forest.MarkedVertex(small); found; x, found = l.forest.MarkedVertex(small) {
		for h := l.nodes.all[x].nonTree; h != none; h = l.nodes.all[x].nonTree {
			if g.crosses(i, x, h) {
				return h.edge()
			}
			g.unlistNonTree(h.edge())
			g.edges.all[h.edge()].level++
			g.listNonTree(h.edge())
		}
	}
	return none
}
