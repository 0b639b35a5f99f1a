package batch_test

import (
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

// postInTurns has goroutines post the next n numbers from first on, under a mutex of their own. They also post negative
// numbers outside it, so that they collide and the logs spread.
func postInTurns(c *batch.Combiner[int, int], first, n int) {
	const posters = 8
	var mu sync.Mutex
	next := first
	testkit.Together(posters, func(int) {
		for i := range n / posters {
			c.Post(-1)
			mu.Lock()
			c.PostOn(uint64(next), next)
			next++
			mu.Unlock()
			if i%16 == 0 {
				yield(0)
			}
		}
	})
}

// requireInOrder checks that l has applied the numbers below n in order, and as many negative ones.
func requireInOrder(t *testing.T, l *ledger, n int) {
	numbers := slices.DeleteFunc(slices.Concat(l.batches...), func(in int) bool { return in < 0 })
	require.Equal(t, []int{n, 2 * n}, []int{len(numbers), l.total})
	for i, number := range numbers {
		if number != i {
			t.Fatalf("post %d was applied in place of post %d", number, i)
		}
	}
}

// spreadLogs has two posts collide, so that c has a log for each core from then on.
func spreadLogs(c *batch.Combiner[int, int]) {
	for !batch.HasSpread(c) {
		var wg sync.WaitGroup
		c.PostIf(0, func() bool {
			wg.Go(func() { c.PostIf(0, func() bool { return false }) })
			for range 100 {
				yield(0)
			}
			return false
		})
		wg.Wait()
	}
}

func TestPost_KeepsTheOrderOfAUsersLock(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		testkit.EachProcs(t, func(t *testing.T, _ int) {
			l, n := new(ledger), testkit.Scale(4000)
			c := batch.New(l.apply(), batch.WithMode(mode))
			spreadLogs(c)
			postInTurns(c, 0, n)
			c.Flush()
			requireInOrder(t, l, n)
			// Later batches depend on the time, but the first has this many however the posts are spread over the logs.
			require.GreaterOrEqual(t, c.Stats().LargestBatch, 32)
		})
	})
}

// The logs are merged once, and the result is then applied in parts.
func TestPost_KeepsItsOrderUnderMaxBatch(t *testing.T) {
	testkit.SetProcs(t, 4)
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		const n, most = 400, 5
		l := new(ledger)
		c := batch.New(l.apply(), batch.WithMode(mode), batch.WithMaxBatch(most))
		spreadLogs(c)
		postInTurns(c, 0, n)
		c.Flush()
		requireInOrder(t, l, n)
		require.LessOrEqual(t, c.Stats().LargestBatch, most)
	})
}

// A bubble's clock stands still, and is years behind the real one.
func TestPost_KeepsItsOrderIntoAndOutOfABubble(t *testing.T) {
	testkit.SetProcs(t, 4)
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		const n = 80
		l := new(ledger)
		c := batch.New(l.apply(), batch.WithMode(mode))
		spreadLogs(c)
		postInTurns(c, 0, n)
		synctest.Test(t, func(*testing.T) { postInTurns(c, n, 10*n) })
		postInTurns(c, 11*n, n)
		c.Flush()
		requireInOrder(t, l, 12*n)
	})
}

// A second post in the bubble would show that its clock stands still.
func TestPost_KeepsItsOrderAfterOnePostFromTheFuture(t *testing.T) {
	testkit.SetProcs(t, 4)
	for range 10 {
		l := new(ledger)
		c := batch.New(l.apply())
		spreadLogs(c)
		c.Post(-1)
		synctest.Test(t, func(*testing.T) {
			time.Sleep(100 * 365 * 24 * time.Hour)
			c.Post(0)
		})
		postInTurns(c, 1, 32)
		c.Flush()
		requireInOrder(t, l, 33)
	}
}

func TestPost_EveryLaterCallSeesIt(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		l := new(ledger)
		c := batch.New(l.apply(), batch.WithMode(mode))
		total := func(int) int { return l.total }
		for name, call := range map[string]func(){
			"Do":         func() { c.Do(0) },
			"DoAll":      func() { c.DoAll([]int{0, 0}, make([]int, 2)) },
			"DoWeighted": func() { c.DoWeighted(0, 9) },
			"DoContext":  func() { _, _ = c.DoContext(t.Context(), 0) },
			"DoRead":     func() { c.DoRead(0, total) },
			"DoReadOn":   func() { c.DoReadOn(7, 0, total) },
			"Flush":      c.Flush,
		} {
			before := len(l.batches)
			c.PostOn(7, 1)
			c.PostOn(8, 2)
			require.EqualValues(t, 2, c.Stats().Pending, name)
			call()
			require.Equal(t, []int{1, 2}, l.batches[before], name)
			require.Zero(t, c.Stats().Pending, name)
		}
	})
}

func TestDoReadOn_PassesOnlyPostsOnOtherKeys(t *testing.T) {
	l := new(ledger)
	c := batch.New(l.apply())
	applied := func(key uint64) int { return c.DoReadOn(key, 0, func(int) int { return l.total }) }
	c.PostOn(1, 0)
	require.Equal(t, []int{0, 1}, []int{applied(2), applied(1)})
	c.Post(0)
	require.Equal(t, 2, applied(2))
}

// Each reader has posted on its own key, among many posts on others, and so must see that post.
func TestDoReadOn_NeverPassesAPostOnItsKey(t *testing.T) {
	testkit.EachProcs(t, func(t *testing.T, _ int) {
		const readers = 4
		var counts [readers + 1]int
		c := batch.New(batch.Apply[int, int]{Sequential: func(in, _ []int) {
			for _, key := range in {
				counts[min(key, readers)]++
			}
		}})
		testkit.Together(readers, func(key int) {
			for i := range testkit.Scale(100) {
				for other := range i % 10 * 30 {
					c.PostOn(uint64(readers+other), readers+other)
				}
				c.PostOn(uint64(key), key)
				assert.Equal(t, i+1, c.DoReadOn(uint64(key), key, func(key int) int { return counts[key] }))
			}
		})
	})
}

// The first two requests of a batch wait for each other, so they must be on different goroutines.
func TestPost_ABatchIsLargeAndClientsHelp(t *testing.T) {
	testkit.SetProcs(t, 2)
	for _, mode := range []batch.Mode{batch.Static, batch.Dynamic} {
		const last = 255
		var arrived atomic.Int32
		l := &ledger{work: func(in int) {
			if in == 0 || in == last {
				arrived.Inc()
				testkit.Until(func() bool { return arrived.Load() == 2 })
			}
		}}
		c := batch.New(l.apply(), batch.WithMode(mode))
		for i := range last + 2 {
			c.Post(i)
		}
		s := c.Stats()
		require.Equal(t, []int{last + 1, 1}, []int{s.LargestBatch, int(s.Pending)})
		require.Positive(t, s.ClientWork, mode)
	}
}

func TestPost_OthersGoOnPostingUntilTheirLogsAreFull(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		synctest.Test(t, func(t *testing.T) {
			const n = 5000
			resume := make(chan struct{})
			l := &ledger{work: func(int) { <-resume }}
			c := batch.New(l.apply(), batch.WithMode(mode), batch.WithMaxBatch(100))
			var returned atomic.Int32
			post := func() {
				for range n {
					c.Post(0)
					returned.Inc()
				}
			}
			go post()
			synctest.Wait()
			alone := returned.Load()
			go post()
			synctest.Wait()
			require.Greater(t, returned.Load(), alone, "posts waited for the batch in progress")
			require.Less(t, int(returned.Load()), n/2, "pending posts are not bounded")
			close(resume)
			synctest.Wait()
			c.Flush()
			require.Equal(t, []int{2 * n, 100}, []int{l.total, c.Stats().LargestBatch})
		})
	})
}

func TestPost_WaitsWhileOtherCallsKeepBatchesTinyAndLogsAgainLater(t *testing.T) {
	c := batch.New(batch.Apply[int, int]{Sequential: func(_, _ []int) {}})
	logs := func() bool { c.Post(0); return c.Stats().Pending > 0 }
	testkit.Until(func() bool { c.Flush(); return !logs() })
	testkit.Until(logs)
}

func TestPostIf_PostsOnlyWhatIsAccepted(t *testing.T) {
	l := new(ledger)
	c := batch.New(l.apply())
	require.False(t, c.PostIf(1, func() bool { return false }))
	c.Flush()
	require.PanicsWithValue(t, "planted", func() { c.PostIf(2, func() bool { panic("planted") }) })
	require.True(t, c.PostIf(3, func() bool { return true }))
	c.Flush()
	require.Equal(t, [][]int{{3}}, l.batches)
}

func TestPost_AFailedApplyBreaksTheCombiner(t *testing.T) {
	testkit.SetProcs(t, 4)
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		testkit.EachFailure(t, func(t *testing.T, failure testkit.Failure) {
			l := &ledger{work: func(in int) {
				if in == 700 {
					failure.Raise()
				}
			}}
			c := batch.New(l.apply(), batch.WithMode(mode))
			testkit.Together(6, func(int) {
				ending := testkit.Watch(func() {
					for i := range 1000 {
						c.Post(i)
					}
					c.Flush()
				})
				assert.False(t, ending.Returned)
			})
			for _, call := range []func(){c.Flush, func() { c.Post(0) }, func() { c.Do(0) }, func() { c.DoReadOn(1, 0, identity) }} {
				require.Contains(t, testkit.Watch(call).Message, failure.Message)
			}
		})
	})
}

func TestFlush_PanicsOnABrokenCombinerThatHadNoPost(t *testing.T) {
	c := batch.New(batch.Apply[int, int]{Sequential: func(_, _ []int) { panic("planted") }})
	require.Panics(t, func() { c.Do(0) })
	require.Contains(t, testkit.Watch(c.Flush).Message, "planted")
}

func identity(in int) int { return in }

func TestPost_DoesNotAllocate(t *testing.T) {
	c := batch.New(batch.Apply[int, int]{Sequential: func(_, _ []int) {}})
	require.Zero(t, testing.AllocsPerRun(20_000, func() { c.PostOn(1, 1) }))
}
