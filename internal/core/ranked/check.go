package ranked

import "fmt"

// Check returns an error if the forest breaks an invariant.
func (f *Forest) Check() error {
	sizes, halves := map[label]int32{}, 0
	for v := vertex(1); int(v) < len(f.nodes); v++ {
		n, l := f.nodes[v], f.labels[v]
		switch {
		case n.parent == 0 != (f.components[l].root == v):
			return fmt.Errorf("vertex %d is an orphan, or a root with a parent", v.outer())
		case n.parent != 0 && (f.find(v, n.parent) < 0 || f.nodes[n.parent].rank >= n.rank):
			return fmt.Errorf("the parent of %d is not a neighbour of lower rank", v.outer())
		}
		for _, w := range f.Neighbors(nil, v.outer()) {
			if f.labels[inner(w)] != l || !f.HasEdge(w, v.outer()) {
				return fmt.Errorf("the edge from %d to %d is not whole", v.outer(), w)
			}
		}
		if f.rings != nil && (f.labels[f.rings[v].next] != l || f.rings[f.rings[v].next].prev != v) {
			return fmt.Errorf("the ring is broken after %d", v.outer())
		}
		sizes[l]++
		halves += int(n.degree)
	}
	for l, size := range sizes {
		if f.rings != nil && f.ringLen(f.components[l].root) != size {
			return fmt.Errorf("a component of %d vertices has a ring of %d", size, f.ringLen(f.components[l].root))
		}
		if f.components[l].size != size {
			return fmt.Errorf("a component of %d vertices is counted as %d", size, f.components[l].size)
		}
	}
	if len(sizes) != f.count || halves != 2*f.edges {
		return fmt.Errorf("%d components and %d edges are counted as %d and %d", len(sizes), halves/2, f.count, f.edges)
	}
	return nil
}

func (f *Forest) ringLen(start vertex) (n int32) {
	for v := f.rings[start].next; v != start; v = f.rings[v].next {
		n++
	}
	return n + 1
}
