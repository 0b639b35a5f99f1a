package wsruntime

import (
	"cmp"
	"context"
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/atomic"
	"go.uber.org/goleak"

	"github.com/forkbatch/forkbatch/internal/testkit"
)

func stackDepth() int { return runtime.Callers(0, make([]uintptr, 4096)) }

func TestPool_ManySubmittersOneWorker(t *testing.T) {
	p := NewPool(1)
	testkit.Together(testkit.Scale(500), func(int) {
		p.Run(func(w *Worker) { assert.Equal(t, 55, fibJoin(w, 10)) })
	})
}

func TestPool_CallersReturnIndependently(t *testing.T) {
	p, release := NewPool(2), make(chan struct{})
	block := func(*Worker) { <-release }
	testkit.Together(2, func(caller int) {
		if caller == 0 {
			p.Run(func(w *Worker) { w.Join(block, block) })
			return
		}
		for range 20 {
			p.Run(func(w *Worker) { assert.Equal(t, 55, fibJoin(w, 10)) })
		}
		close(release)
	})
}

func TestPool_MillionTasksEnterASecondPool(t *testing.T) {
	outer, inner, n := NewPool(4), NewPool(2), testkit.Scale(1_000_000)
	var ran atomic.Int32
	outer.Run(func(w *Worker) {
		For(w, 0, n, func(_ *Worker, lo, hi int) {
			for i := lo; i < hi; i++ {
				inner.Run(func(w *Worker) {
					w.Join(nothing, func(*Worker) {
						if ran.Inc()%1000 == 0 {
							assert.Less(t, stackDepth(), 400)
						}
					})
				})
			}
		})
	})
	require.EqualValues(t, n, ran.Load())
}

func TestRun_GOMAXPROCSChangesMidRun(t *testing.T) {
	testkit.SetProcs(t, 1)
	Run(func(w *Worker) {
		for _, procs := range []int{1, 8, 2, 64, 1, 3} {
			w.Join(func(*Worker) { runtime.GOMAXPROCS(procs) }, func(w *Worker) { assert.Equal(t, 6765, fib(w, 20)) })
		}
		// Four leaves that wait for each other need the cores that have just appeared.
		runtime.GOMAXPROCS(4)
		var here atomic.Int32
		leaf := func(*Worker) { here.Inc(); testkit.Until(func() bool { return here.Load() == 4 }) }
		pair := func(w *Worker) { w.Join(leaf, leaf) }
		w.Join(pair, pair)
	})
}

func TestPool_IdleOrDroppedHasNoGoroutines(t *testing.T) {
	for range 20 {
		requireWorks(t, NewPool(8))
	}
	goleak.VerifyNone(t)
}

func TestClose_RacesWithRun(t *testing.T) {
	testkit.EachProcs(t, func(t *testing.T, _ int) {
		for range testkit.Scale(100) {
			p := NewPool(4)
			testkit.Together(5, func(i int) {
				if i%3 == 1 {
					p.Close()
					return
				}
				got := 0
				if e := testkit.Watch(func() { p.Run(func(w *Worker) { got = fibJoin(w, 10) }) }); e.Returned {
					assert.Equal(t, 55, got)
				} else {
					assert.Contains(t, e.Message, "closed Pool")
				}
			})
		}
		goleak.VerifyNone(t)
	})
}

func TestClose_InsideABubbleAfterUseOutside(t *testing.T) {
	for range 20 {
		p := NewPool(2)
		p.Run(func(w *Worker) { w.Join(nothing, nothing) })
		synctest.Test(t, func(*testing.T) { p.Close() })
		require.Panics(t, func() { p.Run(nothing) })
	}
}

func TestClose_FromATask(t *testing.T) {
	p := NewPool(2)
	p.Run(func(w *Worker) {
		joinStolen(w, nothing, func(*Worker) { p.Close() })
		require.Equal(t, 55, fibJoin(w, 10))
	})
}

func TestClose_AcceptedWorkCarriesOnAndNewWorkIsRefused(t *testing.T) {
	p := NewPool(2)
	nest := func(*Worker) { p.Run(func(w *Worker) { joinStolen(w, nothing, nothing) }) }
	p.Run(func(w *Worker) {
		p.Close()
		require.Contains(t, testkit.Watch(func() { p.Run(nothing) }).Message, "closed Pool")
		nest(w)
		joinStolen(w, nothing, func(*Worker) { p.Run(nothing) })
	})
	require.Contains(t, testkit.Watch(func() { Run(nest) }).Message, "closed Pool", "from a task of another pool")
}

func TestPool_BoundsItsHelpersAndNotItsCallers(t *testing.T) {
	const callers = 50
	p, release := NewPool(2), make(chan struct{})
	var begun atomic.Int32
	task := func(*Worker) { begun.Inc(); <-release }
	testkit.Together(callers+1, func(i int) {
		if i < callers {
			p.Run(func(w *Worker) { w.Join(task, task) })
			return
		}
		testkit.Until(func() bool { return begun.Load() > callers })
		time.Sleep(10 * time.Millisecond)
		assert.EqualValues(t, callers+1, begun.Load())
		close(release)
	})
}

// A helper from outside a bubble would die on the bubble's channels, and the other way round.
func TestRun_DefaultPoolInsideAndOutsideBubbles(t *testing.T) {
	var done atomic.Bool
	testkit.Together(2, func(i int) {
		for i == 0 && !done.Load() {
			Run(func(w *Worker) { joinStolen(w, nothing, nothing) })
		}
		for n := 0; i == 1 && n < 50; n++ {
			synctest.Test(t, func(t *testing.T) {
				start, sleep := time.Now(), func(*Worker) { time.Sleep(time.Hour) }
				Run(func(w *Worker) { joinStolen(w, sleep, sleep) })
				assert.Equal(t, time.Hour, time.Since(start))
			})
		}
		done.Store(true)
	})
}

func TestRun_ManyGoroutinesLeaveNoMemory(t *testing.T) {
	call := func(int) { Run(func(w *Worker) { w.Join(func(*Worker) { runtime.Gosched() }, nothing) }) }
	n := testkit.Scale(100_000)
	before := testkit.LiveBytes()
	for range n / 2000 {
		testkit.Together(2000, call)
	}
	// The Go runtime itself keeps about 500 bytes for each goroutine of the largest crowd.
	require.Less(t, testkit.LiveBytes()-before, int64(2<<20))
}

func TestMisuse(t *testing.T) {
	var stale *Worker
	var group *Group
	with := func(f func(w *Worker)) func() { return func() { Run(f) } }
	Run(func(w *Worker) {
		stale = w
		require.NoError(t, Scope(context.Background(), w, func(g *Group) error { group = g; return nil }))
	})
	require.Contains(t, testkit.Watch(func() { stale.Join(nothing, nothing) }).Message, "outside its task")
	testkit.Misuse{
		"at least 1 worker":        func() { NewPool(0) },
		"NewPool":                  func() { new(Pool).Run(nothing) },
		"get one from Run":         func() { fib(new(Worker), 5) },
		"nil Worker":               func() { For(nil, 0, 9, func(*Worker, int, int) {}) },
		"nil Worker; get":          func() { fib(nil, 5) },
		"get one from Scope":       func() { new(Group).Context() },
		"Fold with a nil":          with(func(w *Worker) { Fold[int](w, 0, 1, nil, nil, nil) }),
		"Run with a nil":           func() { Run(nil) },
		"Join with a nil":          with(func(w *Worker) { w.Join(nothing, nil) }),
		"Both with a nil":          with(func(w *Worker) { Both[int, int](w, nil, 1, 2) }),
		"For with a nil":           with(func(w *Worker) { For(w, 0, 1, nil) }),
		"Reduce with a nil":        with(func(w *Worker) { Reduce[int](w, 0, 1, nil, nil) }),
		"Scan with a nil":          with(func(w *Worker) { Scan(w, []int{}, nil) }),
		"Filter with a nil":        with(func(w *Worker) { Filter(w, []int{}, nil) }),
		"SortFunc with a nil":      with(func(w *Worker) { SortFunc(w, []int{}, nil) }),
		"SortStableFunc with a":    with(func(w *Worker) { SortStableFunc(w, []int{}, nil) }),
		"ForGrain with a nil":      with(func(w *Worker) { ForGrain(w, 0, 1, 1, nil) }),
		"ForGrain needs a grain":   with(func(w *Worker) { ForGrain(w, 0, 0, 0, func(*Worker, int, int) {}) }),
		"ReduceGrain with a nil":   with(func(w *Worker) { ReduceGrain[int](w, 0, 1, 1, nil, nil) }),
		"SortByKey with a nil":     with(func(w *Worker) { SortByKey[[]int, int, int](w, nil, nil) }),
		"GroupBy with a nil":       with(func(w *Worker) { GroupBy[[]int, int, int](w, nil, nil) }),
		"Merge with a nil":         with(func(w *Worker) { Merge[[]int](w, nil, nil, nil, nil) }),
		"into room for 0":          with(func(w *Worker) { Merge(w, nil, []int{1}, nil, cmp.Compare[int]) }),
		"Each with a nil":          func() { _ = Each[int](t.Context(), nil, nil) },
		"Map with a nil":           func() { _, _ = Map[int, int](t.Context(), nil, nil) },
		"Profile with a nil":       func() { Profile(nil) },
		"at least 1 core":          func() { Cost{}.Speedup(0) },
		"LimitPending needs":       func() { group.LimitPending(0) },
		"after its Scope returned": with(func(w *Worker) { group.Go(w, func(*Worker) error { return nil }) }),
	}.Check(t)
}
