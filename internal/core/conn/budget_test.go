package conn

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/internal/core/par"
)

// The bounded form never frees the memory of removed edges, so a graph that has shrunk must convert before its stay is
// over.
func TestGraph_LeavesTheBoundedFormOnceItHasShrunkByHalf(t *testing.T) {
	const n = 100
	var edges []Edge
	for v := range n {
		for u := range v {
			edges = append(edges, Edge{u, v})
		}
	}
	g := Load(par.Serial, n, edges)
	g.becomeBounded()
	g.stay = longestStay

	// A review may see both the peak and the shrinking up to updatesPerReview updates late.
	half := int64(len(edges) / 2)
	shrinkTo := func(size int64) {
		for g.size() > size {
			require.True(t, g.RemoveEdge(edges[0].U, edges[0].V))
			edges = edges[1:]
		}
	}
	shrinkTo(half)
	require.True(t, g.fast == nil, "the graph converted before it had shrunk by half")
	shrinkTo(half - 2*updatesPerReview)
	require.True(t, g.fast != nil, "the bounded form still holds the memory of the removed edges")
	require.Equal(t, len(edges), g.NumEdges())
}

// However many cheap updates came before, a run of costly ones may do only the work that it earns, plus the cap on the
// saved allowance.
func TestGraph_CheapUpdatesSaveOnlyALimitedAllowance(t *testing.T) {
	const n = 1000
	g := Load(par.Serial, n, cycle(n)[:n-1])
	fast := g.fast
	maxSaved := maxSavedRebuilds * fast.RebuildWork()

	// This edge never leads to a parent, so its updates do no work. They earn 20 times the cap.
	for range 10 * maxSaved / allowancePerUpdate {
		require.True(t, g.AddEdge(0, 2) && g.RemoveEdge(0, 2))
	}
	require.True(t, g.fast == fast, "cheap updates converted the graph")

	// Each update of the path's middle edge visits about half of the vertices. The update that exceeds the allowance
	// finishes before the graph converts, which overshoot covers.
	overshoot := 2 * fast.RebuildWork()
	limit := fast.Work + maxSaved + overshoot
	for updates := 0; g.fast == fast; updates++ {
		require.Less(t, updates, n, "costly updates never converted the graph")
		if updates%2 == 0 {
			require.True(t, g.RemoveEdge(n/2, n/2+1))
		} else {
			require.True(t, g.AddEdge(n/2, n/2+1))
		}
		limit += allowancePerUpdate
		require.LessOrEqual(t, fast.Work, limit, "the work after %d costly updates", updates+1)
	}
}
