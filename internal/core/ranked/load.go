package ranked

import (
	"github.com/forkbatch/forkbatch/internal/core/par"
)

// edgesPerWindow is the most edges that Load sorts at once. If it is larger, so is the scratch, at 40 bytes per edge.
// If it is smaller, Load makes more passes over the vertices' storage.
const edgesPerWindow = 1 << 19

// Load returns a graph of n vertices with the given edges. It ignores self-loops and repeated edges. If a component
// contains any vertices of roots, the first of them becomes its root.
func Load[E ~struct{ U, V int }](loop par.Loop, n int, edges []E, roots []int) *Forest {
	if len(edges) == 0 {
		return New(n)
	}
	f, scratch := allocate(loop, n), make([]Op, min(len(edges), edgesPerWindow))
	for ; len(edges) > 0; edges = edges[min(edgesPerWindow, len(edges)):] {
		ops := scratch[:min(edgesPerWindow, len(edges))]
		par.Blocks(loop, len(ops), opsPerBlock, func(_, lo, hi int) {
			for i := lo; i < hi; i++ {
				e := struct{ U, V int }(edges[i])
				ops[i] = Op{OpAddEdge, int32(e.U), int32(e.V)}
			}
		})
		e := f.sort(loop, ops)
		f.eachPart(loop, e, f.applyHalves)
		idleEdits.Put(e)
	}
	first := make([]vertex, len(roots))
	for i, root := range roots {
		first[i] = inner(root)
	}
	f.relabel(loop, first)
	return f
}
