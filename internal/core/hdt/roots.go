package hdt

// Each component has a representative, which changes only when the component does. It is noted under the name of the
// component's tour, which any link or cut may change.

// Representative returns the vertex that stands for v's component.
func (g *Graph) Representative(v int) int {
	return g.representativeOf(g.ground.forest.Tree(int32(v)), v)
}

func (g *Graph) representativeOf(tree uint32, v int) int {
	if tree == 0 {
		return v
	}
	return int(g.representatives[tree])
}

// appoint gives v's component a representative.
func (g *Graph) appoint(v, representative int) {
	tree := int(g.ground.forest.Tree(int32(v)))
	for len(g.representatives) <= tree {
		g.representatives = append(g.representatives, none)
	}
	g.representatives[tree] = int32(representative)
}

// Path returns the path in the forest from u to v, which must be connected, as its two ends: from u and from v. Only
// the first has the vertex where they meet.
//
// Each end tries its tree edges until one leads to the other. They take turns, so that the edges of a hub are tried
// only if there is one at the other end too.
func (g *Graph) Path(u, v int) (fromU, fromV []int) {
	ends := [2][]int{{u}, {v}}
	at := [2]int32{int32(u), int32(v)}
	next := [2]half{g.treeEdges[u], g.treeEdges[v]}
	for s := 0; at[0] != at[1]; s ^= 1 {
		h := next[s]
		if g.ground.forest.Separates(g.edges.all[h.edge()].branch, at[s], at[s^1]) {
			at[s] = g.edges.target(h)
			ends[s], next[s] = append(ends[s], int(at[s])), g.treeEdges[at[s]]
		} else {
			next[s] = g.edges.next(h)
		}
	}
	return ends[0], ends[1][:len(ends[1])-1]
}
