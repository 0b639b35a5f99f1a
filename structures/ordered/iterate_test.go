package ordered

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/internal/testkit"
)

// A write copies the nodes that it shares with a loop, so a loop must stop sharing them when it ends.
func TestMap_WritesCopyNothingAfterALoopEnds(t *testing.T) {
	const runs, keysPerRun = 20, 1000
	// AllocsPerRun makes one more run than it counts.
	keys := upTo((runs + 1) * keysPerRun)
	filled := func() *Map[int, int] {
		m := New[int, int]()
		m.SetAll(keys, keys)
		return m
	}
	// A shared node is copied only once, so each run writes to leaves that no earlier run has reached.
	allocsOfWrites := func(m *Map[int, int]) float64 {
		next := 0
		return testing.AllocsPerRun(runs, func() {
			for range keysPerRun {
				m.Set(next, -1)
				next++
			}
		})
	}

	t.Run("completion", func(t *testing.T) {
		m := filled()
		seen := 0
		for range m.All() {
			seen++
		}
		require.Equal(t, len(keys), seen)
		require.Zero(t, allocsOfWrites(m))
	})
	t.Run("break", func(t *testing.T) {
		m := filled()
		for range m.All() {
			break
		}
		require.Zero(t, allocsOfWrites(m))
	})
	testkit.EachFailure(t, func(t *testing.T, failure testkit.Failure) {
		m := filled()
		e := testkit.Watch(func() {
			for range m.All() {
				failure.Raise()
			}
		})
		require.False(t, e.Returned)
		if !e.Exited() {
			require.Contains(t, e.Message, failure.Message)
		}
		// That loop's nodes are copied once, and later loops are not affected.
		allocsOfWrites(m)
		for range m.All() {
			break
		}
		require.Zero(t, allocsOfWrites(m))
	})

	// The count must see the copies while a loop is open, or the cases above prove nothing.
	t.Run("still open", func(t *testing.T) {
		m := filled()
		allocs := 0.0
		for range m.All() {
			allocs = allocsOfWrites(m)
			break
		}
		require.NotZero(t, allocs)
	})
}
