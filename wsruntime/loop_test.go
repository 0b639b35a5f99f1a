package wsruntime

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/testkit"
)

var lengths = []int{0, 1, 2, 3, 7, 8, 9, 100, 1000, 4097}

func TestFor_CoversEachIndexExactlyOnce(t *testing.T) {
	eachPool(t, func(t *testing.T, p *Pool) {
		for _, n := range lengths {
			for _, from := range []int{0, -5, math.MinInt, math.MaxInt - n} {
				hits := make([]int, n)
				p.Run(func(w *Worker) {
					For(w, from, from+n, func(_ *Worker, lo, hi int) {
						assert.Less(t, lo, hi)
						for i := lo; i < hi; i++ {
							hits[i-from]++
						}
					})
				})
				require.Equal(t, slices.Repeat([]int{1}, n), hits)
			}
		}
	})
}

func TestFor_ReversedRangeIsEmpty(t *testing.T) {
	Run(func(w *Worker) { For(w, 5, 2, func(*Worker, int, int) { t.Error("body was called") }) })
}

func TestFor_SplitsAgainForAnIdleWorker(t *testing.T) {
	for _, heavyFrom := range []int{0, 3000, 9000} {
		synctest.Test(t, func(t *testing.T) {
			start := time.Now()
			NewPool(2).Run(func(w *Worker) {
				For(w, 0, 10000, func(_ *Worker, lo, hi int) {
					time.Sleep(time.Duration(max(0, min(hi, heavyFrom+1000)-max(lo, heavyFrom))) * time.Second)
				})
			})
			require.Less(t, time.Since(start), 650*time.Second, "1,000 s of work on two workers")
		})
	}
}

func letters(n int) []string {
	s := make([]string, n)
	for i := range s {
		s[i] = fmt.Sprintf("%c", 'a'+i*i%23)
	}
	return s
}

func concat(a, b string) string { return a + b }

func TestReduce_KeepsOrder(t *testing.T) {
	eachPool(t, func(t *testing.T, p *Pool) {
		for _, n := range lengths {
			s := letters(n)
			p.Run(func(w *Worker) {
				got := Reduce(w, 0, n, func(_ *Worker, lo, hi int) string { return strings.Join(s[lo:hi], "") }, concat)
				require.Equal(t, strings.Join(s, ""), got)
			})
		}
	})
}

func TestFold_KeepsTheStatesThatItsFunctionsReturn(t *testing.T) {
	testkit.EachProcs(t, func(t *testing.T, procs int) {
		NewPool(procs).Run(func(w *Worker) {
			require.Equal(t, 5000, Fold(w, -1000, 4000,
				func() int { return 0 },
				func(_ *Worker, items, lo, hi int) int { return items + hi - lo },
				func(a, b int) int { return a + b },
			))
		})
	})
}

func TestFold_GivesEachStateToOneCallAtATime(t *testing.T) {
	testkit.EachProcs(t, func(t *testing.T, procs int) {
		for _, n := range []int{0, 1, 5000} {
			var states atomic.Int32
			var got []int
			NewPool(procs).Run(func(w *Worker) {
				got = *Fold(w, 0, n,
					func() *[]int { states.Inc(); return new([]int) },
					func(w *Worker, seen *[]int, lo, hi int) *[]int {
						w.Join(func(*Worker) { runtime.Gosched() }, nothing)
						for i := lo; i < hi; i++ {
							*seen = append(*seen, i)
						}
						return seen
					},
					func(a, b *[]int) *[]int { *a = append(*a, *b...); return a },
				)
			})
			slices.Sort(got)
			require.Len(t, got, n)
			for i := range got {
				require.Equal(t, i, got[i])
			}
			require.LessOrEqual(t, int(states.Load()), procs)
		}
	})
}

func TestScan_KeepsOrder(t *testing.T) {
	eachPool(t, func(t *testing.T, p *Pool) {
		for _, n := range lengths {
			s := letters(n)
			whole := strings.Join(s, "")
			p.Run(func(w *Worker) { Scan(w, s, concat) })
			for i := range s {
				require.Equal(t, whole[:i+1], s[i])
			}
		}
	})
}

func TestFilter_KeepsOrderAndAsksOnce(t *testing.T) {
	eachPool(t, func(t *testing.T, p *Pool) {
		for _, n := range lengths {
			var asked atomic.Int32
			p.Run(func(w *Worker) {
				got := Filter(w, letters(n), func(e string) bool { asked.Inc(); return e > "h" })
				require.Equal(t, slices.DeleteFunc(letters(n), func(e string) bool { return e <= "h" }), got)
			})
			require.EqualValues(t, n, asked.Load())
		}
	})
}

func TestForGrain_RangesAreExact(t *testing.T) {
	eachPool(t, func(t *testing.T, p *Pool) {
		for _, n := range lengths {
			for _, from := range []int{0, math.MinInt, math.MaxInt - n} {
				for _, grain := range []int{1, 7, math.MaxInt} {
					var want [][2]int
					for lo := 0; lo < n; lo += min(grain, n) {
						want = append(want, [2]int{lo, lo + min(grain, n-lo)})
					}
					got := make([][2]int, len(want))
					p.Run(func(w *Worker) {
						ForGrain(w, from, from+n, grain, func(_ *Worker, lo, hi int) { got[(lo-from)/grain] = [2]int{lo - from, hi - from} })
						reduced := ReduceGrain(w, from, from+n, grain,
							func(_ *Worker, lo, hi int) [][2]int { return [][2]int{{lo - from, hi - from}} },
							func(a, b [][2]int) [][2]int { return append(a, b...) })
						require.True(t, n == 0 || slices.Equal(want, reduced))
					})
					require.True(t, slices.Equal(want, got))
				}
			}
		}
	})
}

func TestFor_RangesFollowOneRule(t *testing.T) {
	for _, c := range []struct{ items, workers, grain int }{{10_000, 2, 100}, {10_000, 50, 50}, {64, 4, 4}, {3, 2, 1}} {
		for _, item := range []time.Duration{0, time.Second} {
			synctest.Test(t, func(t *testing.T) {
				NewPool(c.workers).Run(func(w *Worker) {
					For(w, 0, c.items, func(_ *Worker, lo, hi int) {
						assert.Equal(t, c.grain, hi-lo)
						time.Sleep(item)
					})
				})
			})
		}
	}
}

func TestForGrain_SlowNeighboursRunInParallel(t *testing.T) {
	const n, slow = 10_000, 16
	for _, first := range []int{0, 3, 1234, 5010, 7777, n - slow} {
		synctest.Test(t, func(t *testing.T) {
			start := time.Now()
			NewPool(8).Run(func(w *Worker) {
				ForGrain(w, 0, n, 1, func(_ *Worker, i, _ int) {
					if first <= i && i < first+slow {
						time.Sleep(time.Second)
					}
				})
			})
			require.LessOrEqual(t, time.Since(start), slow/2*time.Second, "from item %d", first)
		})
	}
}

// Each worker is in one range when the first fails, and must start no other.
func TestLoops_StartNoRangeAfterAFailure(t *testing.T) {
	loops := map[string]func(w *Worker, body func(lo int)){
		"For": func(w *Worker, body func(int)) { For(w, 0, 40_000, func(_ *Worker, lo, _ int) { body(lo) }) },
		"Reduce": func(w *Worker, body func(int)) {
			Reduce(w, 0, 40_000, func(_ *Worker, lo, _ int) int { body(lo); return 0 }, func(int, int) int { panic("combined") })
		},
	}
	testkit.EachFailure(t, func(t *testing.T, failure testkit.Failure) {
		for name, loop := range loops {
			for _, workers := range []int{1, 4} {
				synctest.Test(t, func(t *testing.T) {
					var started atomic.Int32
					e := testkit.Watch(func() {
						NewPool(workers).Run(func(w *Worker) {
							loop(w, func(lo int) {
								started.Inc()
								if time.Sleep(time.Second); lo == 0 {
									failure.Raise()
								}
								time.Sleep(time.Second)
							})
						})
					})
					require.False(t, e.Returned)
					require.True(t, e.Exited() || strings.Contains(e.Message, failure.Message), e.Message)
					require.EqualValues(t, workers, started.Load(), name)
				})
			}
		}
	})
}

func TestMap_KeepsOrderAndStopsAtTheFirstError(t *testing.T) {
	testkit.SetProcs(t, 4)
	upper, err := Map(t.Context(), letters(1000), func(_ context.Context, s string) (string, error) { return strings.ToUpper(s), nil })
	require.NoError(t, err)
	require.Equal(t, strings.ToUpper(strings.Join(letters(1000), "")), strings.Join(upper, ""))

	synctest.Test(t, func(t *testing.T) {
		first := errors.New("first")
		var started atomic.Int32
		results, err := Map(t.Context(), letters(1000), func(ctx context.Context, _ string) (int, error) {
			if started.Inc() == 4 {
				return 0, first
			}
			<-ctx.Done()
			return 0, ctx.Err()
		})
		require.Nil(t, results)
		require.Equal(t, first, err)
		require.EqualValues(t, 4, started.Load())
	})

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	require.ErrorIs(t, Each(ctx, letters(3), func(context.Context, string) error { return errors.New("ran") }), context.Canceled)
}
