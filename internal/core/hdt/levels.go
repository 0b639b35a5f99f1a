package hdt

import "github.com/forkbatch/forkbatch/internal/core/tour"

// level holds forest i, and the lists of the non-tree edges of level i. Above level 0, it has nodes only for the
// vertices that have an edge in its forest, so its memory grows only as it is used.
//
// The search for a replacement finds edges by the forest's marks. A node is marked if it has non-tree edges of this
// level. A branch is marked if its edge has exactly this level.
type level struct {
	forest   tour.Forest
	nodes    arena[node]
	branches arena[branch]
}

// node is a vertex in one forest.
type node struct {
	up      int32 // the vertex's node in the next level, or none
	nonTree half  // the head of its list of non-tree edges of this level
}

// branch is a tree edge in one forest.
type branch struct {
	edge int32
	up   int32 // the edge's branch in the next level, or none
}

var isolated = node{up: none, nonTree: none}

// addNode returns an isolated node. A freed node is still a vertex of the forest, so the forest grows only if there is
// none to reuse.
func (l *level) addNode() int32 {
	if len(l.nodes.free) == 0 {
		l.forest.AddVertex()
	}
	return l.nodes.put(isolated)
}

// nodeAt returns v's node in level i, where it must have one.
func (g *Graph) nodeAt(v, i int32) int32 {
	for _, l := range g.levels[:i] {
		v = l.nodes.all[v].up
	}
	return v
}

// freeIsolatedNodes frees v's nodes in those levels above 0 where v no longer has a branch.
func (g *Graph) freeIsolatedNodes(v int32) {
	for i, x := 1, v; g.levels[i-1].nodes.all[x].up != none; i++ {
		below, l := &g.levels[i-1].nodes.all[x], g.levels[i]
		x = below.up
		if l.forest.Isolated(x) {
			below.up = none
			l.nodes.release(x)
		}
	}
}

// listNonTree adds the non-tree edge e to the lists at both its ends, in its level, and marks those nodes.
func (g *Graph) listNonTree(e int32) {
	rec := &g.edges.all[e]
	l := g.levels[rec.level]
	for side, v := range rec.ends {
		x := g.nodeAt(v, rec.level)
		head := &l.nodes.all[x].nonTree
		if *head == none {
			l.forest.MarkVertex(x, true)
		}
		g.edges.push(head, halfOf(e, side))
	}
}

// unlistNonTree undoes listNonTree. It unmarks a node whose list becomes empty.
func (g *Graph) unlistNonTree(e int32) {
	rec := &g.edges.all[e]
	l := g.levels[rec.level]
	for side, v := range rec.ends {
		x := g.nodeAt(v, rec.level)
		head := &l.nodes.all[x].nonTree
		g.edges.unlink(head, halfOf(e, side))
		if *head == none {
			l.forest.MarkVertex(x, false)
		}
	}
}

// listTree gives e a branch in level 0, and adds it to the lists of tree edges at both its ends. It does not link the
// branch in the forest.
func (g *Graph) listTree(e int32) {
	rec := &g.edges.all[e]
	rec.branch = g.ground.branches.put(branch{e, none})
	for side, v := range rec.ends {
		g.edges.push(&g.treeEdges[v], halfOf(e, side))
	}
}

// link makes e a tree edge, in every forest up to its level.
func (g *Graph) link(e int32) {
	g.listTree(e)
	rec := &g.edges.all[e]
	x, y, b := rec.ends[0], rec.ends[1], rec.branch
	g.ground.forest.Link(x, y, b, rec.level == 0)
	for i := range rec.level {
		x, y, b = g.linkAbove(i, x, y, b, i+1 == rec.level)
	}
}

// linkAbove takes the branch b between the nodes x and y of level i, and links the same edge in forest i+1. It creates
// that level and its nodes if they are missing. It returns the two nodes and the branch in level i+1.
func (g *Graph) linkAbove(i, x, y, b int32, marked bool) (_, _, _ int32) {
	if int(i)+1 == len(g.levels) {
		g.levels = append(g.levels, &level{forest: tour.New(0)})
	}
	l, next := g.levels[i], g.levels[i+1]
	above := func(x int32) int32 {
		n := &l.nodes.all[x]
		if n.up == none {
			n.up = next.addNode()
		}
		return n.up
	}
	x, y = above(x), above(y)
	up := next.branches.put(branch{l.branches.all[b].edge, none})
	l.branches.all[b].up = up
	next.forest.Link(x, y, up, marked)
	return x, y, up
}

// cut takes the tree edge e out of every forest.
func (g *Graph) cut(e int32) {
	rec := &g.edges.all[e]
	for side, v := range rec.ends {
		g.edges.unlink(&g.treeEdges[v], halfOf(e, side))
	}
	for i, b := 0, rec.branch; b != none; i++ {
		l := g.levels[i]
		l.forest.Cut(b)
		l.branches.release(b)
		b = l.branches.all[b].up
	}
}
