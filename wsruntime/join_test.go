package wsruntime

import (
	"errors"
	"fmt"
	"runtime"
	"sync"
	"testing"
	"testing/synctest"
	"time"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/atomic"
	"go.uber.org/goleak"

	"github.com/forkbatch/forkbatch/internal/testkit"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func nothing(*Worker) {}

func fib(w *Worker, n int) int {
	if n < 2 {
		return n
	}
	a, b := Both(w, fib, n-1, n-2)
	return a + b
}

func fibJoin(w *Worker, n int) int {
	if n < 2 {
		return n
	}
	var a, b int
	w.Join(func(w *Worker) { a = fibJoin(w, n-1) }, func(w *Worker) { b = fibJoin(w, n-2) })
	return a + b
}

func eachPool(t *testing.T, f func(t *testing.T, p *Pool)) {
	for _, workers := range []int{1, 2, 64} {
		t.Run(fmt.Sprintf("workers=%d", workers), func(t *testing.T) {
			p := NewPool(workers)
			defer p.Close()
			f(t, p)
		})
	}
}

func requireWorks(t *testing.T, p *Pool) {
	p.Run(func(w *Worker) { require.Equal(t, 2*610, fib(w, 15)+fibJoin(w, 15)) })
}

// joinStolen is Join, with b certain to run on another worker.
func joinStolen(w *Worker, a, b func(*Worker)) {
	started := make(chan struct{})
	w.Join(func(w *Worker) { <-started; a(w) }, func(w *Worker) { close(started); b(w) })
}

func TestJoin_EveryTaskExactlyOnce(t *testing.T) {
	testkit.EachProcs(t, func(t *testing.T, _ int) {
		eachPool(t, func(t *testing.T, p *Pool) {
			testkit.Together(4, func(int) {
				for range testkit.Scale(10) {
					p.Run(func(w *Worker) { assert.Equal(t, 6765+377, fib(w, 20)+fibJoin(w, 14)) })
				}
			})
		})
	})
}

// Each round forks at another moment in the life of the last round's helper.
func TestJoin_TwoLeavesRunInParallel(t *testing.T) {
	testkit.EachProcs(t, func(t *testing.T, _ int) {
		p, met := NewPool(2), 0
		rounds := testkit.Scale(1000)
		for i := range rounds {
			p.Run(func(w *Worker) { joinStolen(w, nothing, func(*Worker) { met++ }) })
			for range i % 100 {
				runtime.Gosched()
			}
		}
		require.Equal(t, rounds, met)
	})
}

// In a bubble, a sleep ends only when every other goroutine has parked or left.
func TestJoin_ParkedJoinerWakesForDescendants(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ran := false
		NewPool(2).Run(func(w *Worker) {
			joinStolen(w, nothing, func(w *Worker) {
				time.Sleep(time.Second)
				joinStolen(w, nothing, func(*Worker) { ran = true })
			})
		})
		require.True(t, ran)
	})
}

func TestJoin_JoinerRacesWithANewDescendant(t *testing.T) {
	testkit.EachProcs(t, func(t *testing.T, _ int) {
		p, ran := NewPool(2), 0
		rounds := testkit.Scale(1000)
		for i := range rounds {
			p.Run(func(w *Worker) {
				joinStolen(w, nothing, func(w *Worker) {
					for range i % 60 {
						runtime.Gosched()
					}
					joinStolen(w, nothing, func(*Worker) { ran++ })
				})
			})
		}
		require.Equal(t, rounds, ran)
	})
}

func TestJoin_AllWorkersAreRecruited(t *testing.T) {
	work := func(_ *Worker, lo, hi int) int { time.Sleep(time.Duration(hi-lo) * time.Second); return 0 }
	for _, workers := range []int{2, 8, 64} {
		synctest.Test(t, func(t *testing.T) {
			seconds := func(f func(*Worker)) float64 {
				start := time.Now()
				NewPool(workers).Run(f)
				return time.Since(start).Seconds()
			}
			loop := func(n int) func(*Worker) {
				return func(w *Worker) { For(w, 0, n, func(w *Worker, lo, hi int) { work(w, lo, hi) }) }
			}
			require.EqualValues(t, 1, seconds(loop(workers)))
			require.EqualValues(t, 1, seconds(func(w *Worker) { Reduce(w, 0, workers, work, func(int, int) int { return 0 }) }))
			require.GreaterOrEqual(t, seconds(loop(workers+1)), 2.0, "more workers than the pool has")
		})
	}
}

func TestJoin_WaitingJoinRunsOnlyDescendants(t *testing.T) {
	p := NewPool(2)
	release, stolen := make(chan struct{}), make(chan struct{})
	var begun, released, early atomic.Bool
	testkit.Together(2, func(caller int) {
		p.Run(func(w *Worker) {
			if caller == 0 {
				joinStolen(w, func(*Worker) { <-stolen }, func(*Worker) { begun.Store(true); <-release })
				return
			}
			testkit.Until(begun.Load)
			w.Join(func(*Worker) {
				close(stolen)
				time.Sleep(20 * time.Millisecond)
				released.Store(true)
				close(release)
			}, func(*Worker) { early.Store(!released.Load()) })
		})
	})
	require.False(t, early.Load(), "the waiting join ran another caller's task")
}

func TestFor_LockHeldAroundNestedLoop(t *testing.T) {
	testkit.EachProcs(t, func(t *testing.T, _ int) {
		var mu sync.Mutex
		var once [8]sync.Once
		var sum atomic.Int32
		inner := func(w *Worker) {
			For(w, 0, 50, func(_ *Worker, lo, hi int) { runtime.Gosched(); sum.Add(int32(hi - lo)) })
		}
		NewPool(8).Run(func(w *Worker) {
			For(w, 0, 64, func(w *Worker, lo, hi int) {
				for i := lo; i < hi; i++ {
					once[i%8].Do(func() { inner(w) })
					mu.Lock()
					inner(w)
					mu.Unlock()
				}
			})
		})
		require.EqualValues(t, (64+8)*50, sum.Load())
	})
}

func TestJoin_Panics(t *testing.T) {
	errLeft, errRight := errors.New("left"), errors.New("right")
	for name, sides := range map[string][2]error{"left": {errLeft}, "right": {nil, errRight}, "both": {errLeft, errRight}} {
		for how, join := range map[string]func(w *Worker, a, b func(*Worker)){"inline": (*Worker).Join, "stolen": joinStolen} {
			t.Run(name+"/"+how, func(t *testing.T) {
				p := NewPool(map[string]int{"inline": 1, "stolen": 2}[how])
				var ended [2]bool
				side := func(i int) func(*Worker) {
					return func(*Worker) {
						time.Sleep(time.Duration(i) * time.Millisecond)
						if ended[i] = true; sides[i] != nil {
							raiseHere(sides[i])
						}
					}
				}
				e := testkit.Watch(func() { p.Run(func(w *Worker) { join(w, side(0), side(1)) }) })
				require.Equal(t, [2]bool{true, true}, ended)
				require.Equal(t, map[bool]error{true: errLeft, false: errRight}[sides[0] != nil], e.Panic.Value)
				require.ErrorIs(t, e.Panic, e.Panic.Value.(error))
				require.Contains(t, e.Message, "raiseHere")
				requireWorks(t, p)
			})
		}
	}
}

func raiseHere(err error) { panic(err) }

func TestJoin_RecoverInsideATask(t *testing.T) {
	NewPool(2).Run(func(w *Worker) {
		require.Panics(t, func() { joinStolen(w, nothing, func(*Worker) { panic("planted") }) })
		require.Equal(t, 610, fibJoin(w, 15))
	})
}

func TestBoth_PanicAtEveryLeaf(t *testing.T) {
	eachPool(t, func(t *testing.T, p *Pool) {
		for bad := 64; bad < 128; bad++ {
			var visit func(*Worker, int) bool
			visit = func(w *Worker, v int) bool {
				if v == bad {
					panic(v)
				} else if v < 64 {
					Both(w, visit, 2*v, 2*v+1)
				}
				return true
			}
			require.Equal(t, bad, testkit.Watch(func() { p.Run(func(w *Worker) { visit(w, 1) }) }).Panic.Value)
		}
		requireWorks(t, p)
	})
}

func TestJoin_Goexit(t *testing.T) {
	p, exit := NewPool(2), func(*Worker) { runtime.Goexit() }
	run := func(f func(*Worker)) testkit.Ending { return testkit.Watch(func() { p.Run(f) }) }
	ended := false
	slow := func(*Worker) { time.Sleep(time.Millisecond); ended = true }

	require.True(t, run(func(w *Worker) { joinStolen(w, exit, slow) }).Exited(), "on the caller")
	require.True(t, ended)
	require.Contains(t, run(func(w *Worker) { joinStolen(w, nothing, exit) }).Message, "Goexit", "on a helper")
	require.True(t, run(func(w *Worker) {
		joinStolen(w, nothing, func(w *Worker) { joinStolen(w, nothing, exit) })
	}).Exited(), "on the caller, while it helps its thief")
	require.True(t, run(func(w *Worker) { joinStolen(w, nothing, nothing) }).Returned, "the helper's seat is free again")
}

func TestJoin_GoexitDoesNotHideAPanic(t *testing.T) {
	exit, raise := func(*Worker) { runtime.Goexit() }, func(*Worker) { panic("planted") }
	for workers, join := range map[int]func(w *Worker, a, b func(*Worker)){1: (*Worker).Join, 2: joinStolen} {
		for _, sides := range [][2]func(*Worker){{exit, raise}, {raise, exit}} {
			e := testkit.Watch(func() { NewPool(workers).Run(func(w *Worker) { join(w, sides[0], sides[1]) }) })
			require.Contains(t, e.Message, "planted")
		}
	}
}

func TestJoin_CapturedOuterWorkerPanics(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		e := testkit.Watch(func() {
			NewPool(2).Run(func(outer *Worker) {
				joinStolen(outer, nothing, func(*Worker) { synctest.Wait(); outer.Join(nothing, nothing) })
			})
		})
		require.Contains(t, e.Message, "the one that it was given")
	})
}

func TestBoth_FastPathDoesNotAllocate(t *testing.T) {
	NewPool(1).Run(func(w *Worker) {
		under := func(w *Worker) { require.Zero(t, testing.AllocsPerRun(10, func() { fib(w, 15) })) }
		for range 3 {
			inner := under
			under = func(w *Worker) { w.Join(inner, nothing) }
		}
		under(w)
	})
}

func TestJoin_KeepsNothingOfAFinishedTaskAlive(t *testing.T) {
	for workers, join := range map[int]func(w *Worker, a, b func(*Worker)){1: (*Worker).Join, 2: joinStolen} {
		NewPool(workers).Run(func(w *Worker) {
			data := new([1 << 10]byte)
			freed := weak.Make(data)
			join(w, nothing, func(*Worker) { data[0]++ })
			testkit.Until(func() bool { runtime.GC(); return freed.Value() == nil })
		})
	}
}

// The second goroutine's join begins inside the first's, and has not ended when that does.
func TestJoin_WorkerSharedWithAGoroutinePanics(t *testing.T) {
	inside, firstEnded := make(chan struct{}), make(chan struct{})
	var endings [2]testkit.Ending
	var wg sync.WaitGroup
	endings[0] = testkit.Watch(func() {
		NewPool(1).Run(func(w *Worker) {
			w.Join(func(*Worker) {
				wg.Go(func() {
					endings[1] = testkit.Watch(func() { w.Join(func(*Worker) { close(inside); <-firstEnded }, nothing) })
				})
				<-inside
			}, nothing)
		})
	})
	close(firstEnded)
	wg.Wait()
	for _, e := range endings {
		require.Contains(t, e.Message, "the one that it was given")
	}
}

func TestJoin_APanicDuringAGoexitIsNotLost(t *testing.T) {
	bad := func(*Worker) {
		defer func() { panic("planted") }()
		runtime.Goexit()
	}
	spawning := func(w *Worker) {
		_ = Scope(t.Context(), w, func(g *Group) error {
			g.Go(w, func(w *Worker) error { bad(w); return nil })
			return nil
		})
	}
	looping := func(w *Worker) { For(w, 0, 1, func(w *Worker, _, _ int) { bad(w) }) }
	for i, task := range []func(*Worker){bad, spawning, looping, func(*Worker) { Run(bad) }} {
		require.Contains(t, testkit.Watch(func() { NewPool(1).Run(task) }).Message, "planted", i)
		stolen := testkit.Watch(func() { NewPool(2).Run(func(w *Worker) { joinStolen(w, nothing, task) }) })
		require.Contains(t, stolen.Message, "planted", i)
	}
}

// hostile is a panic value that must not be looked at.
type hostile struct{ calls *int }

func (h hostile) Error() string { *h.calls++; return "hostile" }
func (h hostile) Unwrap() error { *h.calls++; return nil }
func (h hostile) Is(error) bool { *h.calls++; return false }

func TestJoin_CallsNoMethodOfAPanicsValue(t *testing.T) {
	calls := 0
	raise := func(*Worker) { panic(hostile{&calls}) }
	require.Panics(t, func() { NewPool(2).Run(func(w *Worker) { joinStolen(w, raise, raise) }) })
	require.Zero(t, calls)
}
