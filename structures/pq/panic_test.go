package pq

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/testkit"
)

// A negative item can be compared only with itself, like a string among integers.
func refusesNegatives(a, b int) int {
	if a != b && min(a, b) < 0 || a == -1 {
		panic("planted")
	}
	return yieldingCompare(a, b)
}

func TestQueue_ABadItemFailsItsOwnPushAlone(t *testing.T) {
	testkit.SetProcs(t, 4)
	eachQueue(t, func(t *testing.T, newQueue constructor) {
		q := newQueue(refusesNegatives)
		refused := func(push func() error) { assert.Contains(t, testkit.Watch(func() { _ = push() }).Message, "planted") }
		refused(func() error { return q.Push(-1) })
		refused(func() error { return q.PushAll([]int{7, 8, -2}) })
		require.NoError(t, q.Push(0))
		testkit.Together(199, func(i int) {
			refused(func() error { return q.Push(-2) })
			assert.NoError(t, q.Push(i+1))
			refused(func() error { return q.PushAll([]int{7, -2, 8}) })
		})
		requireEachOnce(t, 200, slices.Collect(q.Drain()))
	})
	keyedQueue := NewKeyedFunc[string](refusesNegatives)
	require.NoError(t, keyedQueue.Set("a", 1))
	testkit.Misuse{"planted": func() { _, _ = keyedQueue.Offer("a", -2) }}.Check(t)
	require.Equal(t, 1, keyedQueue.Len())
}

func TestQueue_ABadItemInAnEmptyQueueFailsNoOtherInItsBatch(t *testing.T) {
	eachQueue(t, func(t *testing.T, newQueue constructor) {
		q, out := newQueue(refusesNegatives), make([]response[int], 3)
		q.combiner.DoAll([]request[int]{{kind: push, item: -1}, {kind: push, item: 1}, {kind: push, item: 0}}, out)
		require.NotNil(t, out[0].refusal)
		require.Equal(t, []int{0, 1}, q.PopN(3))
	})
}

func TestQueue_NoItemOfABrokenQueueIsLost(t *testing.T) {
	testkit.SetProcs(t, 4)
	testkit.EachFailure(t, func(t *testing.T, failure testkit.Failure) {
		eachQueue(t, func(t *testing.T, newQueue constructor) {
			const n, clients = 400, 8
			var fuse atomic.Int32
			q := newQueue(func(a, b int) int {
				if fuse.Load() > 0 && fuse.Dec() == 0 {
					failure.Raise()
				}
				return yieldingCompare(a, b)
			})
			require.NoError(t, q.PushAll(rand.Perm(n)))
			fuse.Store(1 + rand.Int32N(2*n))
			popped := make([][]int, clients)
			testkit.Together(clients, func(c int) {
				testkit.Watch(func() {
					for q.Len() > 0 {
						popped[c] = append(popped[c], q.PopN(1+c%3)...)
					}
				})
			})
			require.Contains(t, testkit.Watch(func() { q.Len() }).Message, failure.Message)
			q.Close()
			requireEachOnce(t, n, append(popped, slices.Collect(q.All()))...)
		})
	})
}

func TestQueue_ABreakReachesBlockedPops(t *testing.T) {
	testkit.EachFailure(t, func(t *testing.T, failure testkit.Failure) {
		inBubble(t, func(t *testing.T, newQueue constructor) {
			q := newQueue(func(a, b int) int {
				if a*b == 2*3 {
					failure.Raise()
				}
				return cmp.Compare(a, b)
			})
			testkit.Together(3, func(i int) {
				if i > 0 {
					assert.Contains(t, testkit.Watch(func() { _, _ = q.Pop(t.Context()) }).Message, failure.Message)
					return
				}
				time.Sleep(time.Second)
				assert.False(t, testkit.Watch(func() { _ = q.PushAll([]int{9, 2, 3}) }).Returned)
			})
		})
	})
}

func TestRemoveFunc_APanicRemovesNothing(t *testing.T) {
	q := New[int]()
	require.NoError(t, q.PushAll(rand.Perm(100)))
	testkit.Misuse{"divide by zero": func() { q.RemoveFunc(func(x int) bool { return 100/(x-50) > 0 }) }}.Check(t)
	requireEachOnce(t, 100, q.PopN(200))
}

func TestPop_CancelledAsTheQueueBreaksKeepsItsItem(t *testing.T) {
	inBubble(t, func(t *testing.T, newQueue constructor) {
		ctx, cancel := context.WithCancel(t.Context())
		q := newQueue(cmp.Compare[int])
		testkit.Together(2, func(i int) {
			if i > 0 {
				item, err := q.Pop(ctx)
				assert.Equal(t, []any{7, nil}, []any{item, err})
				return
			}
			synctest.Wait()
			assert.False(t, testkit.Watch(func() {
				q.visit(func() {
					cancel()
					synctest.Wait()
					q.state.core.Push(7)
					q.state.serveWaiters()
					panic("planted")
				})
			}).Returned)
		})
	})
}
