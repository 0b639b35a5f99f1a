package pq

import (
	"cmp"
	"context"
	"maps"
	"runtime"
	"slices"
	"testing"
	"testing/synctest"
	"time"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/internal/testkit"
)

func TestPopWhile_APanicOfItsFunctionRemovesNothing(t *testing.T) {
	for _, q := range []*Keyed[int, int]{NewKeyed[int, int](), NewKeyedFunc[int](cmp.Compare[int])} {
		for key := range 9 {
			require.NoError(t, q.Set(key, key/3))
		}
		for fatal := range 5 {
			ending := testkit.Watch(func() { q.PopWhile(func(key, _ int) bool { return 1/(fatal-key) >= 0 }) })
			require.ErrorContains(t, ending.Panic, "divide by zero")
		}
		keys, priorities := q.PopWhile(func(_, priority int) bool { return priority < 2 })
		require.Equal(t, [][]int{{0, 1, 2, 3, 4, 5}, {0, 0, 0, 1, 1, 1}}, [][]int{keys, priorities}, "equal priorities keep their order")
		require.Equal(t, 3, q.Len())
		testkit.Misuse{"PopWhile with a nil": func() { q.PopWhile(nil) }}.Check(t)
	}
}

func TestPopWhile_APanicOfTheComparisonLosesNoItem(t *testing.T) {
	for _, build := range []func(func(a, b int) int) *Queue[int]{
		func(compare func(a, b int) int) *Queue[int] { return NewFunc(compare) },
		func(compare func(a, b int) int) *Queue[int] { return NewBinaryFunc(compare) },
	} {
		accepted, items := 0, make([]int, 1000)
		for i := range items {
			items[i] = i
		}
		q := build(func(a, b int) int {
			if accepted > 100 {
				panic("planted")
			}
			return a - b
		})
		require.NoError(t, q.PushAll(items))
		require.Contains(t, testkit.Watch(func() { q.PopWhile(func(int) bool { accepted++; return true }) }).Message, "planted")
		require.Equal(t, items, slices.Sorted(q.All()))
	}
}

// One collection leaves the pools their memory, so this fails unless that was cleared.
func TestPopWhile_KeepsNoItemAlive(t *testing.T) {
	type item = *[8]int
	q := NewFunc(func(a, b item) int { return a[0] - b[0] })
	require.NoError(t, q.PushAll([]item{{1}, {2}}))
	popped := weak.Make(q.PopWhile(func(x item) bool { return x[0] < 2 })[0])
	runtime.GC()
	require.Nil(t, popped.Value())
	require.Equal(t, 1, q.Len())
}

func TestDelay_RemoveFunc(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q, start := NewDelay[int](), time.Now()
		for key := range 4 {
			require.NoError(t, q.Set(key, start.Add(time.Duration(1+key)*time.Hour)))
		}
		go func() {
			key, _, err := q.Pop(context.Background())
			assert.Equal(t, []any{1, nil, 2 * time.Hour}, []any{key, err, time.Since(start)})
		}()
		synctest.Wait()
		testkit.Misuse{
			"RemoveFunc with a nil": func() { q.RemoveFunc(nil) },
			"divide by zero":        func() { q.RemoveFunc(func(key int, _ time.Time) bool { return 1/(2-key) >= 0 }) },
		}.Check(t)
		require.Equal(t, 2, q.RemoveFunc(func(key int, _ time.Time) bool { return key%2 == 0 }))
		time.Sleep(3 * time.Hour)
		require.Equal(t, map[int]time.Time{3: start.Add(4 * time.Hour)}, maps.Collect(q.All()))
	})
}
