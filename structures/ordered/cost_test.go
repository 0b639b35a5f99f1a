package ordered

import (
	"cmp"
	"math/bits"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/batch"
)

// Under the race detector a pool drops a quarter of what it is given. So each call is counted alone, and that rounds to none.
func TestMap_ALoneCallAllocatesNothing(t *testing.T) {
	for constructor, m := range map[string]*Map[int, int]{
		"New": New[int, int](), "NewFunc": NewFunc[int, int](cmp.Compare), "NewWithTotals": NewWithTotals[int](sum),
	} {
		calls := map[string]func(){
			"Delete and Set": func() { m.Delete(500); m.Set(500, 1) },
			"Get":            func() { m.Get(500) },
			"Floor":          func() { m.Floor(500) },
			"Rank":           func() { m.Rank(500) },
			"Min":            func() { m.Min() },
			"Count":          func() { m.Count(10, 900) },
			"PopMin":         func() { m.PopMin() },
			"PopMax":         func() { m.PopMax() },
			"Clear and Set":  func() { m.Clear(); m.Set(1, 1) },
		}
		if m.family().total != nil {
			calls["TotalRange"] = func() { m.TotalRange(10, 900) }
		}
		for name, call := range calls {
			m.SetAll(upTo(1000), upTo(1000))
			require.Zero(t, testing.AllocsPerRun(100, call), "%s on a map from %s", name, constructor)
		}
	}
}

func TestCount_ComparesOnlyAlongTwoPaths(t *testing.T) {
	const n = 10_000
	comparisons := 0
	m := NewFunc[int, int](func(a, b int) int { comparisons++; return a - b }, batch.WithMode(batch.Sequential))
	m.SetAll(upTo(n), upTo(n))
	comparisons = 0
	require.Equal(t, n-2, m.Count(1, n-1))
	require.Less(t, comparisons, 4*bits.Len(n))
}

func TestClone_AWriteCopiesOnePathOnce(t *testing.T) {
	const n, mostLevels = 10_000, 4
	m := filled(n, batch.Auto)
	allocsOfWrites := func(writes int) float64 {
		return testing.AllocsPerRun(20, func() {
			m.Clone()
			for range writes {
				m.Set(n/2, 0)
			}
		})
	}
	none, one := allocsOfWrites(0), allocsOfWrites(1)
	require.Greater(t, one, none)
	require.LessOrEqual(t, one, none+mostLevels)
	require.Equal(t, one, allocsOfWrites(10))
}
