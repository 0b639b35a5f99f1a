//go:build !race

package wsruntime

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/internal/testkit"
)

// Sharing a worker is a data race, so this cannot run under the race detector.
func TestWorker_CapturedByStolenTasksNeverHangs(t *testing.T) {
	testkit.SetProcs(t, 4)
	for range testkit.Scale(2000) {
		e := testkit.Watch(func() {
			NewPool(4).Run(func(captured *Worker) {
				ForGrain(captured, 0, 64, 1, func(*Worker, int, int) { fibJoin(captured, 8) })
			})
		})
		if !e.Returned {
			require.Contains(t, e.Message, "wsruntime: Worker used")
		}
	}
}

// The race detector empties pools at random, and so adds allocations.
func TestSort_IsInPlace(t *testing.T) {
	s := make([]uint64, 1<<21)
	for i := range s {
		s[i] = rand.Uint64()
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	NewPool(2).Run(func(w *Worker) { SortByKey(w, s, func(x uint64) uint64 { return x }) })
	runtime.ReadMemStats(&after)
	require.True(t, slices.IsSorted(s))
	require.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(8*len(s)))
}
