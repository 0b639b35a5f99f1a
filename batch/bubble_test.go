package batch_test

// These tests run in synctest bubbles, where a sleeping apply lets calls line up in a known order.

import (
	"bytes"
	"context"
	"runtime"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/internal/testkit/linear"
)

// lineUp starts calls one after another, each once all before it have parked. It needs a bubble.
func lineUp(n int, call func(i int)) {
	var wg sync.WaitGroup
	for i := range n {
		wg.Go(func() { call(i) })
		synctest.Wait()
	}
	wg.Wait()
}

func inBubble(t *testing.T, f func(t *testing.T, mode batch.Mode)) {
	testkit.SetProcs(t, 4)
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		synctest.Test(t, func(t *testing.T) { f(t, mode) })
	})
}

func sleep(int) { time.Sleep(time.Second) }

func TestCombiner_ServesInOrderWithinTheLimits(t *testing.T) {
	inBubble(t, func(t *testing.T, mode batch.Mode) {
		l := &ledger{work: sleep}
		c := batch.New(l.apply(), batch.WithMode(mode), batch.WithMaxBatch(4), batch.WithMaxTeam(2))
		lineUp(13, func(i int) {
			if i == 10 {
				c.DoAll(slices.Repeat([]int{i}, 5), make([]int, 5))
			} else {
				c.Do(i)
			}
		})
		require.True(t, slices.IsSorted(slices.Concat(l.batches...)))
		if mode != batch.Auto {
			require.Equal(t, [][]int{{0}, {1, 2, 3, 4}, {5, 6, 7, 8}, {9}, {10, 10, 10, 10, 10}, {11, 12}}, l.batches)
			require.Equal(t, map[bool]int{true: 2, false: 1}[mode == batch.Static], c.Stats().LargestTeam)
		}
	})
}

// The fake clock makes the times exact: one lone call, and then four that work for a second each.
func TestStats_CountWhoWorked(t *testing.T) {
	inBubble(t, func(t *testing.T, mode batch.Mode) {
		l := &ledger{work: sleep}
		c := batch.New(l.apply(), batch.WithMode(mode))
		lineUp(5, func(i int) { c.Do(i) })
		s := c.Stats()
		switch mode {
		case batch.Sequential:
			require.Equal(t, batch.Stats{Calls: 5, Batches: 2, Sequential: 2, LargestBatch: 4, LargestTeam: 1}, s)
			require.Equal(t, []float64{2.5, 0}, []float64{s.MeanBatch(), s.ClientShare()})
		case batch.Static:
			require.Equal(t, []time.Duration{time.Second, 3 * time.Second}, []time.Duration{s.CombinerWork, s.ClientWork})
			require.InDelta(t, 0.75*4/5, s.ClientShare(), 1e-9)
			require.Equal(t, 4, s.LargestTeam)
		case batch.Dynamic:
			require.Equal(t, 4*time.Second, s.CombinerWork+s.ClientWork)
			require.GreaterOrEqual(t, s.ClientWork, 2*time.Second)
			require.Positive(t, s.Steals)
		}
	})
}

func TestCombiner_OnlyABulkCallBorrowsGoroutines(t *testing.T) {
	inBubble(t, func(t *testing.T, mode batch.Mode) {
		var borrowed atomic.Bool
		l := &ledger{work: func(int) {
			stack := make([]byte, 1<<14)
			if !bytes.Contains(stack[:runtime.Stack(stack, false)], []byte("batch_test.lineUp")) {
				borrowed.Store(true)
			}
			sleep(0)
		}}
		c := batch.New(l.apply(), batch.WithMode(mode))
		lineUp(3, func(i int) { c.Do(i) })
		require.False(t, borrowed.Load())
		start := time.Now()
		c.DoAll(make([]int, 16), make([]int, 16))
		require.Equal(t, mode != batch.Sequential, time.Since(start) < 8*time.Second)
	})
}

func TestDoContext_WithdrawnOrApplied(t *testing.T) {
	inBubble(t, func(t *testing.T, mode batch.Mode) {
		l := &ledger{work: sleep}
		c := batch.New(l.apply(), batch.WithMode(mode))
		// Call 0 holds the structure for a second. Call 2 is in its batch when its time runs out.
		patience := []time.Duration{time.Millisecond, time.Millisecond, 1500 * time.Millisecond, 0, time.Hour}
		errs := make([]error, len(patience))
		lineUp(len(patience), func(i int) {
			ctx, cancel := context.WithTimeout(t.Context(), patience[i])
			defer cancel()
			_, errs[i] = c.DoContext(ctx, i)
		})
		require.Equal(t, []error{nil, context.DeadlineExceeded, nil, context.DeadlineExceeded, nil}, errs)
		require.Equal(t, []int{0, 2, 4}, slices.Concat(l.batches...))
	})
}

// The bad request is applied by a lone caller, by the combiner, and by a client that has stolen it or is
// a member of the team, while the others are parked.
func TestCombiner_FailureReachesEveryCaller(t *testing.T) {
	testkit.EachFailure(t, func(t *testing.T, failure testkit.Failure) {
		inBubble(t, func(t *testing.T, mode batch.Mode) {
			for _, bad := range []int{0, 1, 3} {
				l := &ledger{work: func(i int) {
					if sleep(i); i == bad {
						sleep(i)
						failure.Raise()
					}
				}}
				c := batch.New(l.apply(), batch.WithMode(mode), batch.WithMaxBatch(3))
				endings := make([]testkit.Ending, 7)
				lineUp(len(endings), func(i int) { endings[i] = testkit.Watch(func() { c.Do(i) }) })
				endings = append(endings,
					testkit.Watch(func() { c.Do(9) }), testkit.Watch(func() { c.DoRead(9, func(int) int { return 0 }) }))
				exits := 0
				for i, e := range endings {
					if require.Equal(t, i < l.total, e.Returned, "call %d", i); e.Exited() {
						exits++
					} else if !e.Returned {
						require.NotNil(t, e.Panic)
						require.Contains(t, e.Message, failure.Message)
					}
				}
				require.LessOrEqual(t, exits, 1)
			}
		})
	})
}

// flushing returns a combiner whose apply takes the same time for any batch, and its batches' sizes.
func flushing(opts ...batch.Option) (*batch.Combiner[int, int], *[]int) {
	sizes := new([]int)
	return batch.New(batch.Apply[int, int]{Sequential: func(in, _ []int) {
		*sizes = append(*sizes, len(in))
		time.Sleep(20 * time.Millisecond)
	}}, opts...), sizes
}

func TestAuto_ABurstSharesOneFlush(t *testing.T) {
	for _, callers := range []int{3, 100, 1000} {
		synctest.Test(t, func(t *testing.T) {
			c, sizes := flushing()
			for range 10 {
				*sizes = nil
				lineUp(callers, func(i int) { c.Do(i) })
				require.Equal(t, []int{1, callers - 1}, *sizes)
				time.Sleep(time.Minute)
			}
		})
	}
}

func TestAuto_SteadyWritersShareFlushesWhateverTheirSize(t *testing.T) {
	const writers, rounds = 64, 150
	for _, records := range []int{1, 3, 100} {
		synctest.Test(t, func(t *testing.T) {
			c, sizes := flushing()
			testkit.Together(writers, func(int) {
				for range testkit.Scale(rounds) {
					c.DoAll(make([]int, records), make([]int, records))
				}
			})
			// A writer that comes back a moment late misses a flush, and shares the next.
			require.LessOrEqual(t, len(*sizes), 2*testkit.Scale(rounds)+10)
		})
	}
}

func TestDoRead_IsNotOvertakenByLaterUpdates(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := &ledger{work: sleep}
		c := batch.New(l.apply())
		seen := 0
		lineUp(8, func(i int) {
			if i == 3 {
				c.DoRead(i, func(int) int { seen = l.total; return 0 })
			} else {
				c.Do(i)
			}
		})
		require.Equal(t, 3, seen)
	})
}

// A helper of a call outside the bubble would stop the program if it woke a goroutine inside.
func TestDoAll_NoHelperOutlivesItsCall(t *testing.T) {
	testkit.SetProcs(t, 4)
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		for range testkit.Scale(200) {
			l := &ledger{work: func(d int) { time.Sleep(time.Duration(d)) }}
			c := batch.New(l.apply(), batch.WithMode(mode))
			c.DoAll(make([]int, 4), make([]int, 4))
			synctest.Test(t, func(t *testing.T) {
				start := time.Now()
				c.DoAll(slices.Repeat([]int{int(time.Second)}, 4), make([]int, 4))
				require.Equal(t, mode == batch.Sequential, time.Since(start) == 4*time.Second)
			})
		}
	})
}

func TestCombiner_PanicWithNilIsAPanic(t *testing.T) {
	t.Setenv("GODEBUG", "panicnil=1")
	inBubble(t, func(t *testing.T, mode batch.Mode) {
		for _, bad := range []int{0, 1, 3} {
			l := &ledger{work: func(i int) {
				if sleep(i); i == bad {
					panic(nil)
				}
			}}
			c := batch.New(l.apply(), batch.WithMode(mode))
			lineUp(5, func(i int) {
				e := testkit.Watch(func() { c.Do(i) })
				if bad > 0 && i == 0 {
					assert.True(t, e.Returned)
				} else if assert.NotNil(t, e.Panic, "call %d", i) {
					assert.Nil(t, e.Panic.Value)
				}
			})
		}
	})
}
