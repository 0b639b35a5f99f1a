package pq

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"testing/synctest"
	"weak"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/keyed"
	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/internal/testkit/linear"
)

func TestKeyed_SetRemoveAndOrder(t *testing.T) {
	q := NewKeyed[string, int]()
	for _, key := range []string{"a", "b", "c", "d", "a"} {
		require.NoError(t, q.Set(key, 5))
	}
	require.NoError(t, q.Set("d", 1))
	require.True(t, q.Remove("b"))
	require.False(t, q.Remove("b"))
	require.Equal(t, 3, q.Len())

	key, priority, found := q.Peek()
	require.Equal(t, []any{"d", 1, true}, []any{key, priority, found})
	q.Close()
	require.ErrorIs(t, q.Set("d", 9), ErrClosed)
	key, priority, err := q.Pop(t.Context())
	require.Equal(t, []any{"d", 1, nil}, []any{key, priority, err})
	var rest []string
	for key := range q.Drain() {
		rest = append(rest, key)
	}
	require.Equal(t, []string{"c", "a"}, rest)
	_, _, found = q.TryPop()
	require.False(t, found)
	require.Positive(t, q.Stats().Calls)
}

func TestKeyed_AKeyThatIsOfferedAgainAndAgainKeepsItsPlace(t *testing.T) {
	q := NewKeyed[string, int]()
	offer := func(key string, priority int) bool {
		changed, err := q.Offer(key, priority)
		require.NoError(t, err)
		return changed
	}
	require.True(t, offer("hot", 5) && offer("b", 5) && offer("c", 7))
	require.False(t, offer("hot", 5) || offer("hot", 6))
	require.True(t, offer("c", 5))
	require.Equal(t, map[string]int{"hot": 5, "b": 5, "c": 5}, maps.Collect(q.All()))
	for _, want := range []string{"hot", "b", "c"} {
		key, _, _ := q.TryPop()
		require.Equal(t, want, key)
	}
}

// The queue grows past its buckets, is swept, and shrinks until its items are moved.
func TestKeyed_AnswersAsAMapAtScale(t *testing.T) {
	answersAsAMap(t, NewKeyed[int, int](), testkit.Scale(50_000))
	answersAsAMap(t, NewKeyedFunc[int](cmp.Compare[int]), 8000)
}

func answersAsAMap(t *testing.T, q *Keyed[int, int], n int) {
	want := map[int][2]int{}
	for i := range 3 * n {
		key, priority := rand.IntN(n), rand.IntN(1000)
		require.NoError(t, q.Set(key, priority))
		want[key] = [2]int{priority, i}
	}
	maps.DeleteFunc(want, func(key int, _ [2]int) bool { return key%10 == 0 && q.Remove(key) })
	for _, key := range slices.SortedFunc(maps.Keys(want), func(a, b int) int {
		return cmp.Or(want[a][0]-want[b][0], want[a][1]-want[b][1])
	}) {
		if got, priority, _ := q.TryPop(); got != key || priority != want[key][0] {
			t.Fatalf("popped %d at %d, want %d at %d", got, priority, key, want[key][0])
		}
	}
	require.Zero(t, q.Len())
}

func TestKeyedFunc_APriorityMayChangeOnceItIsRemovedOrForASet(t *testing.T) {
	q, dues := NewKeyedFunc[int](func(a, b *int) int { return *a - *b }), rand.Perm(1000)
	for key := range dues {
		require.NoError(t, q.Set(key, &dues[key]))
	}
	for key := range dues {
		if key%2 == 0 {
			require.True(t, q.Remove(key))
		}
		dues[key] = rand.IntN(1000)
		require.NoError(t, q.Set(key, &dues[key]))
	}
	var popped []int
	for _, due := range q.Drain() {
		popped = append(popped, *due)
	}
	require.Equal(t, slices.Sorted(slices.Values(dues)), popped)
}

func TestKeyed_CallsDoNotAllocate(t *testing.T) {
	q := NewKeyed[int, int]()
	for key := range 1000 {
		require.NoError(t, q.Set(key, key))
	}
	require.Zero(t, testing.AllocsPerRun(5000, func() {
		key, priority, _ := q.TryPop()
		_ = q.Set(key, priority+1000)
		_, _ = q.Offer(key, priority+rand.IntN(1000))
		q.Get(key)
	}))
}

func TestKeyed_StaleEntryDoesNotKeepItsKeyAlive(t *testing.T) {
	q, key := NewKeyed[any, int](), new([64]byte)
	gone := weak.Make(key)
	require.NoError(t, q.Set(new([64]byte), 5))
	require.NoError(t, q.Set(key, 9))
	require.NoError(t, q.Set(key, 1))
	q.TryPop()
	runtime.GC()
	require.Nil(t, gone.Value())
	require.Equal(t, 1, q.Len())
}

// All the calls are one batch, in which no other may see an item before the Pop that is waiting for it.
func TestPop_ThatWaitsIsServedStraightAfterItsPush(t *testing.T) {
	type call = request[keyed.Item[int, int]]
	on := func(k kind, priority int) call {
		return call{kind: k, item: keyed.Item[int, int]{Key: 7, Priority: priority}}
	}
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		synctest.Test(t, func(t *testing.T) {
			q, served := NewKeyed[int, int](batch.WithMode(mode)), make([]int, 3)
			for i := range served {
				go func() { _, served[i], _ = q.Pop(t.Context()) }()
				synctest.Wait()
			}
			in := []call{on(offer, 1), {kind: length}, on(remove, 0), on(push, 2), on(push, 3), {kind: tryPop}}
			out := make([]response[keyed.Item[int, int]], len(in))
			q.queue.combiner.DoAll(in, out)
			synctest.Wait()
			require.Equal(t, []int{1, 2, 3}, served)
			require.Equal(t, []status{0, empty, empty}, []status{out[1].status, out[2].status, out[5].status})
		})
	})
}
