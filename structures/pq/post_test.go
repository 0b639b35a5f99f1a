package pq

import (
	"cmp"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/internal/testkit/linear"
)

// pending asks the combiner, since the queue's own Stats counts a posted push as a call.
func pending(q *Queue[int]) int { return int(q.combiner.Stats().Pending) }

// primed returns an empty queue in the state that steadyPushes pushes leave.
func primed(mode batch.Mode) *Queue[int] {
	q := New[int](batch.WithMode(mode))
	prime(q)
	return q
}

func prime(q *Queue[int]) {
	q.state.run = pushRun{pushes: steadyPushes, changes: steadyChanges}
	q.state.countPush()
}

// pushFromSeveral pushes n items from goroutines that take turns. All stay alive until the end, so no two share a stack.
func pushFromSeveral(t *testing.T, q *Queue[int], n int) {
	const pushers = 2 * steadyChanges
	var turn atomic.Int32
	testkit.Together(pushers, func(i int) {
		testkit.Until(func() bool { return int(turn.Load()) == i })
		pushEach(t, q, make([]int, n/pushers)...)
		turn.Inc()
		testkit.Until(func() bool { return turn.Load() == pushers })
	})
}

func pushEach(t *testing.T, q *Queue[int], items ...int) {
	for _, item := range items {
		if err := q.Push(item); err != nil {
			t.Errorf("Push(%d): %v", item, err)
		}
	}
}

func TestPush_PostsOnlyInALongRunOfSeveralGoroutinesInTheNaturalOrder(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		q := New[int](batch.WithMode(mode))
		pushFromSeveral(t, q, steadyPushes)
		require.Zero(t, pending(q))
		pushEach(t, q, 1, 2)
		require.Equal(t, 2, pending(q))
		require.Equal(t, []uint64{steadyPushes + 2, 0}, []uint64{q.Stats().Calls, q.Stats().Pending})
		q.TryPop()
		pushEach(t, q, 3)
		require.Zero(t, pending(q), "any other call ends the run")
	})
	for _, q := range []*Queue[int]{NewFunc(cmp.Compare[int]), NewBinary[int]()} {
		pushFromSeveral(t, q, 2*steadyPushes)
		require.Zero(t, pending(q))
	}
	alone := New[int]()
	pushEach(t, alone, make([]int, 2*steadyPushes)...)
	require.Zero(t, pending(alone))
}

func TestPush_PostedItemsComeOutExactlyOnce(t *testing.T) {
	testkit.SetProcs(t, 4)
	const clients, n = 4, 2000
	run := func(t *testing.T, mode batch.Mode) {
		q, items, popped := primed(mode), rand.Perm(n), make([][]int, clients)
		testkit.Together(clients, func(c int) {
			own := items[c*n/clients : (c+1)*n/clients]
			pushEach(t, q, own[:len(own)-10]...)
			popped[c] = q.PopN(10) // The first of these meets the others' posts.
			pushEach(t, q, own[len(own)-10:]...)
		})
		rest := q.PopN(math.MaxInt)
		require.True(t, slices.IsSorted(rest))
		requireEachOnce(t, n, append(popped, rest)...)
		require.GreaterOrEqual(t, q.Stats().LargestBatch, 8*clients)
	}
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		run(t, mode)
		// A bubble's clock stands still, so each batch is twice the last, however slow the machine.
		synctest.Test(t, func(t *testing.T) {
			const n = 4 * postsPerBlock
			q := primed(mode)
			pushEach(t, q, rand.Perm(n)...)
			requireEachOnce(t, n, q.PopN(math.MaxInt))
			require.Greater(t, q.Stats().LargestBatch, postsPerBlock)
		})
	})
}

func TestPush_EveryMethodSeesPostedItems(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		for _, method := range []string{"Len", "Peek", "All", "TryPop", "PopN", "RemoveFunc", "PushAll", "Close"} {
			q, m := primed(mode), model{items: []pair{{0, 1}, {0, 2}, {0, 3}}}
			pushEach(t, q, 3, 1, 2)
			require.Equal(t, 3, pending(q))
			for _, c := range []call{{Method: method, N: 2, Items: []pair{{0, 0}}}, {Method: "All"}} {
				got, ok := doPlain(q, c), false
				m, ok = m.step(c, got, false)
				require.True(t, ok, "%s, then %+v = %+v", method, c, got)
			}
		}
		q := primed(mode)
		pushEach(t, q, 3, 1, 2)
		least, err := q.Pop(t.Context())
		require.NoError(t, err)
		require.Equal(t, []int{1, 2, 3}, slices.AppendSeq([]int{least}, q.Drain()))
	})
}

// A Pop ends the run of pushes as it begins to wait. So the run is counted afterwards, as if it had served earlier waiters.
func TestPop_ThatWaitsIsServedAtOnceByAPostingQueue(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		synctest.Test(t, func(t *testing.T) {
			const waiters = 3
			q, served := New[int](batch.WithMode(mode)), make(chan int, waiters)
			defer q.Close()
			for range waiters {
				go func() {
					item, _ := q.Pop(t.Context())
					served <- item
				}()
			}
			synctest.Wait()
			prime(q)
			for item := range waiters {
				require.True(t, q.state.posting.Load())
				pushEach(t, q, item)
				synctest.Wait()
				require.Len(t, served, 1)
				require.Equal(t, item, <-served)
			}
			pushEach(t, q, 0)
			require.Equal(t, 1, pending(q), "with nobody waiting, a push posts again")
		})
	})
}

func TestClose_IsExactAmongPostedPushes(t *testing.T) {
	testkit.SetProcs(t, 4)
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		for range testkit.Scale(20) {
			const pushers, most = 3, 200
			q, accepted, drained := primed(mode), make([][]int, pushers), []int(nil)
			var pushes atomic.Int32
			var closed atomic.Bool
			pushEach(t, q, -1)
			require.Equal(t, 1, pending(q))
			testkit.Together(pushers+1, func(c int) {
				if c == pushers {
					after := rand.Int32N(most)
					testkit.Until(func() bool { return pushes.Load() >= after })
					q.Close()
					closed.Store(true)
					drained = q.PopN(math.MaxInt) // No push may add anything after this.
					return
				}
				for i := 0; ; i++ {
					if i == most {
						testkit.Until(closed.Load)
					}
					late, item := closed.Load(), i*pushers+c
					if err := q.Push(item); err != nil || late {
						assert.ErrorIs(t, err, ErrClosed)
						return
					}
					accepted[c] = append(accepted[c], item)
					pushes.Inc()
				}
			})
			require.Equal(t, slices.Sorted(slices.Values(append(slices.Concat(accepted...), -1))), drained)
			require.Zero(t, q.Len())
		}
	})
}

func TestAll_YieldsEveryPushThatSucceededBesideAFunctionThatExits(t *testing.T) {
	calls := map[string]func(*Queue[int], func(int) bool){
		"PopWhile":   func(q *Queue[int], f func(int) bool) { q.PopWhile(f) },
		"RemoveFunc": func(q *Queue[int], f func(int) bool) { q.RemoveFunc(f) },
	}
	for name, call := range calls {
		t.Run(name, func(t *testing.T) {
			q, want, ended := primed(batch.Auto), []int{1}, make(chan struct{})
			pushEach(t, q, 1)
			go func() {
				defer close(ended)
				call(q, func(int) bool {
					// This is what another goroutine's Push does if it has just found the queue posting.
					if q.post(2) {
						want = append(want, 2)
					}
					runtime.Goexit()
					return false
				})
			}()
			<-ended
			require.Equal(t, want, slices.Sorted(q.All()))
		})
	}
}
