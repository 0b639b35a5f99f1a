package hdt

// Each component has a representative, which changes only when the component merges or splits. g.representatives holds
// it under the number that tour.Forest.Tree gives the component's tree. A link or a cut may change that number, so
// AddEdge and RemoveEdge record the representative again after each.

// Representative returns the vertex that stands for v's component.
func (g *Graph) Representative(v int) int {
	return g.representativeOf(g.ground.forest.Tree(int32(v)), v)
}

// representativeOf returns the representative of v, whose tree has the given number. An isolated vertex has the number
// 0, and represents itself.
func (g *Graph) representativeOf(tree uint32, v int) int {
	if tree == 0 {
		return v
	}
	return int(g.representatives[tree])
}

// setRepresentative records the representative of v's component. If v is isolated it writes entry 0, which is never
// read.
func (g *Graph) setRepresentative(v, representative int) {
	tree := int(g.ground.forest.Tree(int32(v)))
	for len(g.representatives) <= tree {
		g.representatives = append(g.representatives, none)
	}
	g.representatives[tree] = int32(representative)
}

// Path returns the path in forest 0 between u and v, which must be connected, in two pieces. fromU starts at u and ends
// at the vertex where the pieces meet. fromV starts at v and ends just before that vertex.
//
// Each piece grows by trying the tree edges of its last vertex until one leads towards the other piece. The pieces
// alternate, one edge each. So all the edges of a vertex of high degree are tried only if the other piece needs as many
// tries.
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
