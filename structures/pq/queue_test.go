package pq

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/atomic"
	"go.uber.org/goleak"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/internal/testkit/linear"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type constructor func(compare func(a, b int) int) *Queue[int]

// eachQueue runs f for both cores, in each mode.
func eachQueue(t *testing.T, f func(t *testing.T, newQueue constructor)) {
	for name, build := range map[string]func(func(a, b int) int, ...batch.Option) *Queue[int]{"quick": NewFunc[int], "binary": NewBinaryFunc[int]} {
		t.Run(name, func(t *testing.T) {
			linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
				f(t, func(compare func(a, b int) int) *Queue[int] { return build(compare, batch.WithMode(mode)) })
			})
		})
	}
}

func inBubble(t *testing.T, f func(t *testing.T, newQueue constructor)) {
	eachQueue(t, func(t *testing.T, newQueue constructor) { synctest.Test(t, func(t *testing.T) { f(t, newQueue) }) })
}

func requireEachOnce(t *testing.T, n int, parts ...[]int) {
	got := slices.Sorted(slices.Values(slices.Concat(parts...)))
	require.Len(t, got, n)
	for i, x := range got {
		if x != i {
			t.Fatalf("item %d was lost or repeated", i)
		}
	}
}

func TestQueue_ThousandGoroutinesExactlyOnce(t *testing.T) {
	testkit.SetProcs(t, 2)
	eachQueue(t, func(t *testing.T, newQueue constructor) {
		const clients = 1024
		q, calls, popped := newQueue(yieldingCompare), testkit.Scale(4), make([][]int, clients)
		testkit.Together(clients, func(c int) {
			for i := range calls {
				assert.NoError(t, q.Push(i*clients+c))
				if i%2 == 1 {
					x, _ := q.TryPop()
					popped[c] = append(popped[c], x)
				}
			}
		})
		rest := slices.Collect(q.Drain())
		require.True(t, slices.IsSorted(rest))
		requireEachOnce(t, clients*calls, append(popped, rest)...)
	})
}

func TestQueue_BulkCalls(t *testing.T) {
	testkit.SetProcs(t, 4)
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		const n = 40000
		q, items := New[int](batch.WithMode(mode)), rand.Perm(n)
		saved := slices.Clone(items)
		require.NoError(t, q.PushAll(items[:n-100]))
		require.NoError(t, q.PushAll(items[n-100:]))
		require.NoError(t, q.PushAll(nil))
		require.Equal(t, saved, items)
		require.Empty(t, q.PopN(0))
		got := slices.Concat(q.PopN(3), q.PopN(3000), q.PopN(9000), q.PopN(math.MaxInt))
		require.True(t, slices.IsSorted(got))
		requireEachOnce(t, n, got)
		require.Equal(t, mode != batch.Sequential, q.Stats().ParallelCalls > 0)
	})
}

func TestPopN_OfEverythingIsWeighedByTheItems(t *testing.T) {
	q := New[int](batch.WithMode(batch.Dynamic))
	require.NoError(t, q.Push(1))
	require.Equal(t, []int{1}, q.PopN(math.MaxInt))
	require.Zero(t, q.Stats().Dynamic)
}

func TestQueue_FallbacksAreCounted(t *testing.T) {
	q := NewBinary[int](batch.WithMode(batch.Static))
	require.NoError(t, q.PushAll([]int{3, 1, 2}))
	require.EqualValues(t, 1, q.Stats().Fallbacks)
}

func TestQueue_NaNIsLeast(t *testing.T) {
	q, items := New[float64](), []float64{2, math.NaN(), math.Inf(-1), math.NaN(), 0}
	require.NoError(t, q.PushAll(items))
	require.Zero(t, slices.Compare(slices.Sorted(slices.Values(items)), slices.Collect(q.Drain())))
}

func TestDrain_StoppingEarlyLosesNothing(t *testing.T) {
	q := New[int]()
	require.NoError(t, q.PushAll([]int{3, 1, 2}))
	for range q.Drain() {
		break
	}
	require.Equal(t, []int{2, 3}, q.PopN(5))
}

func TestPop_WaitersAreServedInOrder(t *testing.T) {
	inBubble(t, func(t *testing.T, newQueue constructor) {
		q, got := newQueue(cmp.Compare), make([]int, 6)
		for i := range got {
			patience := time.Hour
			if i%3 == 0 {
				patience = time.Second
			}
			ctx, cancel := context.WithTimeout(t.Context(), patience)
			defer cancel()
			go func() { got[i], _ = q.Pop(ctx) }()
			synctest.Wait()
		}
		time.Sleep(time.Minute)
		require.NoError(t, q.Push(9))
		require.NoError(t, q.PushAll([]int{4, 2, 1, 3}))
		synctest.Wait()
		require.Equal(t, []int{0, 9, 1, 0, 2, 3}, got)
		require.Nil(t, q.state.waiters.first)
		require.Equal(t, 1, q.Len())
	})
}

func TestPop_EndedContextTakesNothing(t *testing.T) {
	q := New[int]()
	require.NoError(t, q.Push(1))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := q.Pop(ctx)
	require.ErrorIs(t, err, context.Canceled)
	require.Equal(t, 1, q.Len())
}

func TestClose_DrainsAndThenFails(t *testing.T) {
	q := New[int]()
	require.NoError(t, q.Push(1))
	q.Close()
	q.Close()
	require.ErrorIs(t, q.Push(2), ErrClosed)
	require.ErrorIs(t, q.PushAll(nil), ErrClosed)
	x, err := q.Pop(t.Context())
	require.NoError(t, err)
	require.Equal(t, 1, x)
	_, err = q.Pop(t.Context())
	require.ErrorIs(t, err, ErrClosed)
}

// Pushers, blocked poppers, cancellations and Close all race. Each accepted item must come out once.
func TestClose_RacesExactlyOnce(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		testkit.EachProcs(t, func(t *testing.T, _ int) {
			for round := range testkit.Scale(30) {
				q, moved := NewFunc(yieldingCompare, batch.WithMode(mode)), make([][]int, 8)
				testkit.Together(len(moved), func(c int) {
					for i := 0; c < 3 && q.Push(3*i+c) == nil; i++ {
						moved[c] = append(moved[c], 3*i+c)
						if runtime.Gosched(); i == round {
							q.Close()
						}
					}
					for i := 0; c >= 3; i++ {
						ctx := t.Context()
						if c%2 == 0 {
							ctx = cancelledAfter(i % 8)
						}
						if x, err := q.Pop(ctx); err == nil {
							moved[c] = append(moved[c], x)
						} else if !errors.Is(err, context.Canceled) {
							assert.ErrorIs(t, err, ErrClosed)
							return
						}
					}
				})
				require.ElementsMatch(t, slices.Concat(moved[:3]...), slices.Concat(moved[3:]...))
				require.Nil(t, q.state.waiters.first)
			}
		})
	})
}

func TestQueue_SleepingComparisonUnderACallersLock(t *testing.T) {
	inBubble(t, func(t *testing.T, newQueue constructor) {
		q := newQueue(func(a, b int) int { time.Sleep(time.Second); return cmp.Compare(a, b) })
		popped := make([][]int, 20)
		testkit.Together(len(popped), func(c int) {
			new(sync.Once).Do(func() {
				assert.NoError(t, q.Push(2*c))
				assert.NoError(t, q.Push(2*c+1))
				popped[c] = q.PopN(1)
			})
		})
		requireEachOnce(t, 40, append(popped, q.PopN(40))...)
	})
}

func TestQueue_PoppedItemsAreNotKeptAlive(t *testing.T) {
	type item = [8]int
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		q := NewFunc(func(a, b *item) int { return yieldingCompare(a[0], b[0]) }, batch.WithMode(mode))
		items := make([]weak.Pointer[item], 400)
		testkit.Together(len(items), func(i int) {
			x := &item{i}
			items[i] = weak.Make(x)
			assert.NoError(t, q.Push(x))
		})
		testkit.Together(len(items)/2-5, func(int) { q.PopN(1); q.TryPop() })
		runtime.GC()
		alive := slices.DeleteFunc(items, func(p weak.Pointer[item]) bool { return p.Value() == nil })
		require.Len(t, alive, q.Len())
	})
}

func TestQueue_MemoryShrinksAfterADrain(t *testing.T) {
	before, q, keyedQueue := testkit.LiveBytes(), New[int](), NewKeyed[int, int]()
	require.NoError(t, q.PushAll(make([]int, 100_000)))
	require.Len(t, q.PopN(100_000), 100_000)
	for i := range 20_000 {
		require.NoError(t, keyedQueue.Set(i, i))
	}
	for i := range 20_000 {
		keyedQueue.Remove(i)
	}
	require.Less(t, testkit.LiveBytes()-before, int64(300_000))
	require.Zero(t, q.Len()+keyedQueue.Len())
}

func TestQueue_CallsDoNotAllocate(t *testing.T) {
	q := New[int]()
	require.NoError(t, q.PushAll(rand.Perm(1000)))
	var failed atomic.Bool
	require.Zero(t, testing.AllocsPerRun(1000, func() {
		x, err := q.Pop(context.Background())
		failed.Store(err != nil || q.Push(x+500) != nil || q.Len() != 1000)
	}))
	require.False(t, failed.Load())
}

func TestMisuse(t *testing.T) {
	q := NewKeyed[any, int]()
	testkit.Misuse{
		"with New or NewFunc":      func() { new(Queue[int]).Len() },
		"with NewKeyed":            func() { new(Keyed[int, int]).Len() },
		"NewFunc with a nil":       func() { NewFunc[int](nil) },
		"NewKeyedFunc with a nil":  func() { NewKeyedFunc[int, int](nil) },
		"NewBinaryFunc with a nil": func() { NewBinaryFunc[int](nil) },
		"with NewDelay":            func() { new(Delay[int]).Len() },
		"RemoveFunc with a nil":    func() { q.RemoveFunc(nil) },
		"negative count":           func() { New[int]().PopN(-1) },
		"NaN":                      func() { _ = q.Set(math.NaN(), 1) },
		"uncomparable":             func() { q.Remove([]int{}) },
	}.Check(t)
	require.NoError(t, q.Set("still usable", 1))
}
