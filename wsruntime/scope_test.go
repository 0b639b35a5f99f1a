package wsruntime

import (
	"context"
	"errors"
	"math"
	"runtime"
	"sync"
	"testing"
	"testing/synctest"
	"time"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/testkit"
)

func scope(ctx context.Context, p *Pool, body func(w *Worker, g *Group)) (err error) {
	p.Run(func(w *Worker) { err = Scope(ctx, w, func(g *Group) error { body(w, g); return nil }) })
	return err
}

func TestScope_RunsEveryTaskExactlyOnce(t *testing.T) {
	eachPool(t, func(t *testing.T, p *Pool) {
		var ran atomic.Int32
		leaf := func(*Worker) error { ran.Inc(); return nil }
		require.NoError(t, scope(t.Context(), p, func(w *Worker, g *Group) {
			for range 3000 {
				g.Go(w, func(w *Worker) error { g.Go(w, leaf); return leaf(w) })
			}
			For(w, 0, 1000, func(w *Worker, lo, hi int) {
				for range hi - lo {
					g.Go(w, leaf)
				}
			})
			w.Join(func(w *Worker) { g.Go(w, leaf) }, func(w *Worker) { g.Go(w, leaf) })
		}))
		require.EqualValues(t, 7002, ran.Load())
	})
}

func TestScope_AChainKeepsTheStackBounded(t *testing.T) {
	eachPool(t, func(t *testing.T, p *Pool) {
		left := testkit.Scale(5000)
		require.NoError(t, scope(t.Context(), p, func(w *Worker, g *Group) {
			var link func(w *Worker) error
			link = func(w *Worker) error {
				if left%100 == 0 {
					assert.Less(t, stackDepth(), 1000)
				}
				if left--; left > 0 {
					g.Go(w, link)
					runtime.Gosched()
				}
				return nil
			}
			g.Go(w, link)
		}))
		require.Zero(t, left)
	})
}

func TestScope_AChainStaysParallel(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start, left := time.Now(), 1000
		require.NoError(t, scope(t.Context(), NewPool(4), func(w *Worker, g *Group) {
			var link func(w *Worker) error
			link = func(w *Worker) error {
				assert.Less(t, stackDepth(), 1000)
				if left--; left > 0 {
					g.Go(w, link)
				}
				time.Sleep(time.Second)
				return nil
			}
			g.Go(w, link)
		}))
		require.InDelta(t, 250, time.Since(start).Seconds(), 50)
	})
}

func TestScope_FirstErrorCancelsTheRest(t *testing.T) {
	first := errors.New("first")
	err := scope(t.Context(), NewPool(2), func(w *Worker, g *Group) {
		g.Go(w, func(*Worker) error { return first })
		<-g.Context().Done()
		require.Equal(t, first, context.Cause(g.Context()))
		g.Go(w, func(*Worker) error { t.Error("ran after the error"); return errors.New("second") })
	})
	require.Equal(t, first, err)
}

func TestScope_ContextSkipsTasksThatHaveNotStarted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	err := scope(ctx, NewPool(1), func(w *Worker, g *Group) {
		g.Go(w, func(*Worker) error { t.Error("ran after the cancellation"); return nil })
		cancel()
	})
	require.ErrorIs(t, err, context.Canceled)
	require.ErrorIs(t, scope(ctx, NewPool(1), func(*Worker, *Group) { t.Error("body ran") }), context.Canceled)
}

func TestScope_FailureCancelsAndReachesTheCaller(t *testing.T) {
	testkit.EachFailure(t, func(t *testing.T, failure testkit.Failure) {
		e := testkit.Watch(func() {
			_ = scope(t.Context(), NewPool(2), func(w *Worker, g *Group) {
				g.Go(w, func(*Worker) error { failure.Raise(); return nil })
				<-g.Context().Done()
			})
		})
		require.Contains(t, e.Message, failure.Message)
	})
}

func TestScope_OnOneWorkerTasksStartInOrder(t *testing.T) {
	for _, limit := range []int{1, 3, 100} {
		var order []int
		bad := errors.New("bad")
		err := scope(t.Context(), NewPool(1), func(w *Worker, g *Group) {
			g.LimitPending(limit)
			for i := range 20 {
				g.Go(w, func(*Worker) error { order = append(order, i); return map[int]error{5: bad}[i] })
			}
		})
		require.Equal(t, bad, err)
		require.Equal(t, []int{0, 1, 2, 3, 4, 5}, order)
	}
}

func TestScope_FreesATaskWhenItEnds(t *testing.T) {
	require.NoError(t, scope(t.Context(), NewPool(2), func(w *Worker, g *Group) {
		data := new([1 << 10]byte)
		freed := weak.Make(data)
		g.Go(w, func(*Worker) error { data[0]++; return nil })
		testkit.Until(func() bool { runtime.GC(); return freed.Value() == nil })
	}))
}

func TestScope_NoJoinInsideItRunsOrAwaitsItsTasks(t *testing.T) {
	eachPool(t, func(t *testing.T, p *Pool) {
		var mu sync.Mutex
		ran := 0
		locking := func(*Worker) error { mu.Lock(); ran++; mu.Unlock(); return nil }
		require.NoError(t, scope(t.Context(), p, func(w *Worker, outer *Group) {
			mu.Lock()
			defer mu.Unlock()
			ForGrain(w, 0, 20, 1, func(w *Worker, _, _ int) { outer.Go(w, locking); runtime.Gosched() })
			require.NoError(t, Scope(t.Context(), w, func(inner *Group) error {
				inner.Go(w, func(w *Worker) error { outer.Go(w, locking); return nil })
				return nil
			}))
		}))
		require.Equal(t, 21, ran)
	})
}

func TestGo_FromAnyGoroutineWithAnyWorker(t *testing.T) {
	eachPool(t, func(t *testing.T, p *Pool) {
		for _, limit := range []int{2, math.MaxInt} {
			var ran atomic.Int32
			require.NoError(t, scope(t.Context(), p, func(captured *Worker, g *Group) {
				g.LimitPending(limit)
				testkit.Together(4, func(int) {
					for range 20 {
						g.Go(captured, func(*Worker) error {
							for range 20 {
								g.Go(captured, func(w *Worker) error { ran.Add(int32(fibJoin(w, 3))); return nil })
							}
							return nil
						})
					}
				})
			}))
			require.EqualValues(t, 4*20*20*2, ran.Load())
		}
	})
}

func TestLimitPending_BoundsTasksAndStackInARecursion(t *testing.T) {
	const limit, depth = 5, 12
	pending, most, ran := 0, 0, 0
	require.NoError(t, scope(t.Context(), NewPool(1), func(w *Worker, g *Group) {
		g.LimitPending(limit)
		var spawn func(level int)
		spawn = func(level int) {
			g.Go(w, func(*Worker) error {
				pending--
				ran++
				assert.Less(t, stackDepth(), 40*depth)
				for i := 0; level < depth && i < 2; i++ {
					spawn(level + 1)
				}
				return nil
			})
			pending++
			most = max(most, pending)
		}
		spawn(1)
	}))
	require.Equal(t, 1<<depth-1, ran)
	require.Equal(t, limit, most)
}

func TestScope_AGoexitAtItsEndStillWaits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ended := false
		e := testkit.Watch(func() {
			_ = scope(t.Context(), NewPool(2), func(w *Worker, g *Group) {
				g.Go(w, func(*Worker) error { time.Sleep(time.Hour); ended = true; return nil })
				synctest.Wait()
				g.Go(w, func(*Worker) error { runtime.Goexit(); return nil })
			})
		})
		require.True(t, e.Exited())
		require.True(t, ended)
	})
}

func TestLimitPending_BoundsTheStackOfAChain(t *testing.T) {
	const pages = 2000
	done, deepest := 0, 0
	require.NoError(t, scope(t.Context(), NewPool(1), func(w *Worker, g *Group) {
		g.LimitPending(4)
		leaves := func(w *Worker) {
			for range 4 {
				g.Go(w, func(*Worker) error { return nil })
			}
		}
		var page func(w *Worker) error
		page = func(w *Worker) error {
			deepest = max(deepest, runtime.Callers(0, make([]uintptr, 1<<13)))
			leaves(w)
			if done++; done < pages {
				g.Go(w, page)
			}
			return nil
		}
		g.Go(w, page)
		leaves(w)
	}))
	require.Equal(t, pages, done)
	require.Less(t, deepest, 20*maxInline)
}

func TestScope_ATreeOfTasksIsNotHeldALevelAtATime(t *testing.T) {
	if testing.Short() {
		t.Skip("needs a level of 131,072 tasks")
	}
	const depth = 18
	ran, most := 0, 0
	require.NoError(t, scope(t.Context(), NewPool(1), func(w *Worker, g *Group) {
		var spawn func(w *Worker, level int)
		spawn = func(w *Worker, level int) {
			g.Go(w, func(w *Worker) error {
				ran, most = ran+1, max(most, g.core.Pending())
				for i := 0; level < depth && i < 2; i++ {
					spawn(w, level+1)
				}
				return nil
			})
		}
		spawn(w, 1)
	}))
	require.Equal(t, 1<<depth-1, ran)
	require.Less(t, most, 1<<16+2*depth)
}

func TestGo_RacingWithTheEndEitherCountsOrPanics(t *testing.T) {
	for range testkit.Scale(3000) {
		ctx, cancel := context.WithCancel(t.Context())
		late := make(chan testkit.Ending)
		err := scope(ctx, NewPool(1), func(w *Worker, g *Group) {
			cancel()
			go func() { late <- testkit.Watch(func() { g.Go(w, func(*Worker) error { return nil }) }) }()
			runtime.Gosched()
		})
		require.Equal(t, (<-late).Returned, err != nil)
	}
}
