package ordered

import (
	"cmp"
	"math/bits"
	"math/rand/v2"
	"runtime"
	"testing"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/testkit"
)

// The worst input for totals that are computed late is a query after every update, each on a new clone.
func TestTotal_CombinationsGrowWithTheLogarithm(t *testing.T) {
	for _, n := range []int{testkit.Scale(10_000), testkit.Scale(100_000)} {
		combinations := 0
		m := NewWithTotals[int](func(a, b int) int { combinations++; return a + b }, batch.WithMode(batch.Sequential))
		m.SetAll(upTo(n), upTo(n))
		require.Zero(t, combinations, "an update combines nothing")
		m.Clone().Total()
		require.Equal(t, n-1, combinations, "the first query is one pass")
		for range 200 {
			m.Delete(rand.IntN(n))
			m.PostSet(rand.IntN(n), 1)
			combinations = 0
			m.Clone().TotalRange(rand.IntN(n/2), n/2+rand.IntN(n/2))
			m.Clone().Total()
			require.Less(t, combinations, 40*bits.Len(uint(n)))
		}
	}
}

// Queries on a map and on its clones compute the totals of the nodes that they share at the same time.
func TestTotal_ClonesShareTheirNodesInParallel(t *testing.T) {
	testkit.SetProcs(t, 4)
	const n = 3000
	for range testkit.Scale(10) {
		m := NewWithTotals[int](func(a, b int) int {
			if b%500 == 0 {
				runtime.Gosched()
			}
			return a + b
		})
		m.SetAll(upTo(n), upTo(n))
		testkit.Together(6, func(i int) {
			own, want := m, n*(n-1)/2
			if i%2 == 0 {
				own = m.Clone()
			}
			for key := i; key < n; key += n / 4 {
				total, _ := own.Total()
				assert.Equal(t, want, total)
				if own != m {
					own.Set(key, 0)
					want -= key
				}
			}
		})
	}
}

func TestTotal_KeepsNoRemovedValueAlive(t *testing.T) {
	type value = *[8]int
	m := NewWithTotals[int](func(a, b value) value { return []value{a, b}[number(b[0] > a[0])] })
	for key := range 1000 {
		m.Set(key, &[8]int{key % 501})
	}
	greatest, _ := m.Total()
	ref := weak.Make(greatest)
	require.Equal(t, 500, greatest[0])
	m.Set(500, new([8]int))
	runtime.GC()
	require.Nil(t, ref.Value())
	runtime.KeepAlive(m)
}

func TestTotal_MisuseAndPanicsLeaveTheMapWhole(t *testing.T) {
	for _, mode := range []batch.Mode{batch.Auto, batch.Dynamic} {
		m := NewWithTotals[int](func(a, b int) int { return a + 100/b }, batch.WithMode(mode))
		m.SetAll([]int{1, 2, 3}, []int{1, 50, 0})
		require.ErrorContains(t, testkit.Watch(func() { m.Total() }).Panic, "divide by zero")
		require.ErrorContains(t, testkit.Watch(func() { m.TotalRange(2, 4) }).Panic, "divide by zero")
		m.Set(3, 25)
		total, _ := m.Total()
		require.Equal(t, 7, total)
	}
	testkit.Misuse{
		"keeps none":               func() { New[int, int]().Total() },
		"NewWithTotals with a nil": func() { NewWithTotals[int, int](nil) },
		"zero Map":                 func() { new(Map[int, int]).TotalRange(0, 1) },

		"NewFuncWithTotals with a nil comparison": func() { NewFuncWithTotals[int](nil, sum) },
		"NewFuncWithTotals with a nil function":   func() { NewFuncWithTotals[int, int](cmp.Compare, nil) },
		"ordered: NewWithTotals:":                 func() { NewWithTotals[int](sum, batch.WithMaxInFlight(2)) },
		"ordered: NewFuncWithTotals:":             func() { NewFuncWithTotals[int](cmp.Compare, sum, batch.WithMaxInFlight(2)) },
	}.Check(t)
}
