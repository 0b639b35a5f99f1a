package batch_test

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
	"go.uber.org/goleak"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/internal/testkit/linear"
	"github.com/forkbatch/forkbatch/staticpram"
	"github.com/forkbatch/forkbatch/wsruntime"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// ledger records its batches, and answers a request with its place in the order of all requests.
type ledger struct {
	batches [][]int
	total   int
	work    func(request int) // called for each request, in parallel
}

func (l *ledger) answer(in, out []int, lo, hi int) {
	for i := lo; i < hi; i++ {
		if l.work != nil {
			l.work(in[i])
		}
		out[i] += l.total + i
	}
}

func (l *ledger) record(in []int) {
	l.batches = append(l.batches, slices.Clone(in))
	l.total += len(in)
}

func (l *ledger) apply() batch.Apply[int, int] {
	return batch.Apply[int, int]{
		Sequential: func(in, out []int) {
			l.answer(in, out, 0, len(in))
			l.record(in)
		},
		Static: func(p *staticpram.Proc, in, out []int) {
			lo, hi := p.Share(len(in))
			l.answer(in, out, lo, hi)
			if p.Sync(); p.ID() == 0 {
				l.record(in)
			}
		},
		Dynamic: func(w *wsruntime.Worker, in, out []int) {
			wsruntime.For(w, 0, len(in), func(_ *wsruntime.Worker, lo, hi int) { l.answer(in, out, lo, hi) })
			l.record(in)
		},
	}
}

func yield(int) { runtime.Gosched() }

// exercise makes every kind of call from several clients, and checks that each request was applied once
// and got its own answer, and that a withdrawn one was not applied.
func exercise(t *testing.T, l *ledger, c *batch.Combiner[int, int], clients, rounds int) {
	places := make([]map[int]int, clients)
	testkit.Together(clients, func(client int) {
		got := map[int]int{}
		places[client] = got
		for i := range rounds {
			switch id := 4 * (client*rounds + i); (client + i) % 8 {
			case 0:
				out := []int{9, 9, 9}
				c.DoAll([]int{id, id + 1, id + 2}, out)
				assert.Equal(t, []int{out[0], out[0] + 1, out[0] + 2}, out)
				got[id], got[id+1], got[id+2] = out[0], out[1], out[2]
			case 1:
				got[id] = c.DoWeighted(id, 5)
			case 2, 3:
				ctx, cancel := context.WithCancel(context.Background())
				go cancel()
				if place, err := c.DoContext(ctx, id); err == nil {
					got[id] = place
				}
			default:
				got[id] = c.Do(id)
			}
		}
	})
	applied, answered := slices.Concat(l.batches...), 0
	for _, got := range places {
		for id, place := range got {
			if answered++; applied[place] != id {
				t.Fatalf("request %d got the answer to %d", id, applied[place])
			}
		}
	}
	s := c.Stats()
	require.Equal(t, []int{answered, answered, len(l.batches)}, []int{len(applied), int(s.Calls), int(s.Batches)})
	require.Equal(t, s.Batches, s.Sequential+s.Static+s.Dynamic)
	require.Len(t, slices.MaxFunc(l.batches, func(a, b []int) int { return len(a) - len(b) }), s.LargestBatch)
}

func TestCombiner_EveryCallExactlyOnce(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		testkit.EachProcs(t, func(t *testing.T, _ int) {
			for _, work := range []func(int){nil, yield} {
				l := &ledger{work: work}
				exercise(t, l, batch.New(l.apply(), batch.WithMode(mode)), 12, testkit.Scale(100))
			}
		})
	})
}

func TestCombiner_ThousandGoroutinesExactlyOnce(t *testing.T) {
	testkit.SetProcs(t, 2)
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		l := new(ledger)
		exercise(t, l, batch.New(linear.Yielding(l.apply()), batch.WithMode(mode)), 1024, testkit.Scale(10))
	})
}

func TestCombiner_CountersWrapExactlyOnce(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		l := &ledger{work: yield}
		c := batch.New(l.apply(), batch.WithMode(mode))
		c.StartNearWrap()
		testkit.Together(8, func(int) {
			for i := range 200 {
				c.Do(i)
				c.DoRead(i, func(int) int { return l.total })
			}
		})
		require.Equal(t, map[bool]int{true: 1600, false: 3200}[mode == batch.Auto], l.total)
	})
}

func TestNew_AnyOneApplyIsEnough(t *testing.T) {
	for keep := range 3 {
		for _, mode := range []batch.Mode{batch.Auto, batch.Sequential} {
			l := &ledger{work: yield}
			all := l.apply()
			apply := []batch.Apply[int, int]{{Sequential: all.Sequential}, {Static: all.Static}, {Dynamic: all.Dynamic}}[keep]
			exercise(t, l, batch.New(apply, batch.WithMode(mode), batch.Option{}), 8, 50)
		}
	}
}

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

func TestCombiner_CalledFromTasksAndOtherApplies(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		testkit.SetProcs(t, 8)
		inner := &ledger{work: yield}
		innerCombiner := batch.New(inner.apply(), batch.WithMode(mode))
		var mu sync.Mutex
		var once sync.Once
		outer := &ledger{work: func(i int) { innerCombiner.Do(i) }}
		c := batch.New(outer.apply(), batch.WithMode(mode))
		wsruntime.NewPool(16).Run(func(w *wsruntime.Worker) {
			wsruntime.For(w, 0, 300, func(_ *wsruntime.Worker, lo, hi int) {
				for i := lo; i < hi; i++ {
					once.Do(func() { c.Do(i) })
					c.Do(i)
					mu.Lock()
					c.Do(i)
					mu.Unlock()
				}
			})
		})
		require.Equal(t, []int{601, 601}, []int{outer.total, inner.total})
	})
}

func TestCombiner_GoroutinesThatCallOnceLeaveNoMemory(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		total := 0
		count := func(in [][256]byte, _ []bool) { total += len(in) }
		c := batch.New(linear.Yielding(batch.Apply[[256]byte, bool]{
			Sequential: count,
			Dynamic:    func(_ *wsruntime.Worker, in [][256]byte, out []bool) { count(in, out) },
			Static: func(p *staticpram.Proc, in [][256]byte, out []bool) {
				if p.ID() == 0 {
					count(in, out)
				}
			},
		}), batch.WithMode(mode))
		const crowd = 1000
		before, waves := testkit.LiveBytes(), testkit.Scale(100)
		for range waves {
			testkit.Together(crowd, func(int) { c.Do([256]byte{}) })
		}
		require.Less(t, testkit.LiveBytes()-before, int64(2<<20))
		require.EqualValues(t, crowd*waves, c.Stats().Calls)
		require.Equal(t, crowd*waves, total)
	})
}

func TestDo_UncontendedDoesNotAllocate(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		apply := new(ledger).apply()
		apply.Sequential = func(in, out []int) { out[0] = in[0] }
		c := batch.New(apply, batch.WithMode(mode))
		require.Zero(t, testing.AllocsPerRun(100, func() { c.DoRead(c.Do(1), func(i int) int { return i }) }))
	})
}

func TestMisuse(t *testing.T) {
	l := new(ledger)
	c := batch.New(l.apply())
	sequential := batch.Apply[int, int]{Sequential: l.apply().Sequential}
	var noContext context.Context
	testkit.Misuse{
		"create one with New":       func() { new(batch.Combiner[int, int]).Do(1) },
		"with NewReadOptimized":     func() { new(batch.ReadOptimized[int]).Read(func(int) {}) },
		"at least one of":           func() { batch.New(batch.Apply[int, int]{}) },
		"needs Apply.Static":        func() { batch.New(sequential, batch.WithMode(batch.Static)) },
		"needs Apply.Dynamic":       func() { batch.New(sequential, batch.WithMode(batch.Dynamic)) },
		"unknown Mode(9)":           func() { batch.WithMode(9) },
		"WithMaxBatch needs":        func() { batch.WithMaxBatch(0) },
		"WithMaxTeam needs":         func() { batch.WithMaxTeam(-1) },
		"DoWeighted needs":          func() { c.DoWeighted(1, 0) },
		"2 requests and room for 0": func() { c.DoAll([]int{1, 2}, nil) },
		"nil context":               func() { _, _ = c.DoContext(noContext, 1) },
		"DoRead with a nil":         func() { c.DoRead(1, nil) },
		"called with a nil":         func() { batch.NewReadOptimized(1).Update(nil) },
	}.Check(t)
	c.DoAll(nil, nil)
	require.Zero(t, c.Do(1), "misuse reached the structure")
}
