package hdt

// sampleSize is how many non-tree edges a search tries before it raises any, after Iyer, Karger,
// Rahul and Thorup. A constant number keeps the amortized bound. On random graphs at least half
// of the smaller side's edges leave it, so the sample nearly always ends the search.
const sampleSize = 64

// reconnect looks for an edge to replace the tree edge between ends, which had the given level and
// has been cut. It reports whether it found one.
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

// sample returns an edge that leaves small's tree, if one is among the first few non-tree edges of
// level i. Otherwise it reports whether those were all.
func (g *Graph) sample(i, small int32) (e int32, complete bool) {
	l, budget := g.levels[i], sampleSize
	for x := range l.forest.Vertices(small, true) {
		for h := l.nodes.all[x].nonTree; h != none; h = g.edges.next(h) {
			if g.crosses(i, x, h) {
				return h.edge(), false
			}
			budget--
			if budget == 0 {
				return none, false
			}
		}
	}
	return none, true
}

// raiseTree raises the tree edges of level i in small's tree. That has at most half the vertices of
// the tree that was cut, so it fits the next level.
func (g *Graph) raiseTree(i, small int32) {
	l := g.levels[i]
	for b, found := l.forest.MarkedEdge(small); found; b, found = l.forest.MarkedEdge(small) {
		l.forest.UnmarkEdge(b)
		rec := &g.edges.all[l.branches.all[b].edge]
		rec.level++
		g.linkAbove(i, g.nodeAt(rec.ends[0], i), g.nodeAt(rec.ends[1], i), b, true)
	}
}

// raiseUntilCrossing raises the non-tree edges of level i in small's tree until it meets one that
// leaves the tree, and returns that, or none.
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
