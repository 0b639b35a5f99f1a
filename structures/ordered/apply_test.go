package ordered

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/btree"
)

// The batch is large enough to be shared among tasks, were it of any other calls.
func TestUpdate_NoFunctionRunsInAParallelLoop(t *testing.T) {
	const n = 2 * int(btree.ShareQuick)
	m, depth, inLoops := filled(n, batch.Sequential), 0, 0
	loop := func(n int, body func(lo, hi int)) {
		depth++
		body(0, n)
		depth--
	}
	remove := withUpdate(func(int, bool) (int, bool) {
		inLoops += depth
		return 0, false
	})
	in := make([]request[int, int], n)
	for key := range in {
		in[key] = request[int, int]{kind: update, key: key, more: remove}
	}
	m.state.apply(loop, in, make([]response[int], n))
	require.Equal(t, []int{0, 0}, []int{inLoops, m.Len()})
}

// A post that waits as an ordinary call may come first in a batch of others. A map with no keys has its own way with posts.
func TestPosts_ShareABatchWithOtherCalls(t *testing.T) {
	for _, size := range []int{0, 100} {
		m, out := filled(size, batch.Sequential), make([]response[int], 2)
		m.combiner.DoAll([]request[int, int]{{kind: postSet, key: 500}, {kind: rankOf, key: 400}}, out)
		require.Equal(t, []int{size, size + 1}, []int{out[1].n, m.Len()})
	}
}
