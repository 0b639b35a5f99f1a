package bench

import (
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/sourcegraph/conc/iter"
	"golang.org/x/sync/errgroup"

	"github.com/forkbatch/forkbatch/internal/lab/driver"
	"github.com/forkbatch/forkbatch/wsruntime"
)

// BenchmarkLoop reports the time an item. Items take 50 ns, but for those that the shape makes 2 µs: the
// first eighth of a skewed loop, and every eighth of a mixed one.
func BenchmarkLoop(b *testing.B) {
	each(b, "shape", []string{"even", "skewed", "mixed"}, func(b *testing.B, shape string) {
		each(b, "items", axis([]int{1 << 7, 1 << 12, 1 << 17}, 1<<7, 1<<17), func(b *testing.B, n int) {
			items := slices.Repeat([]driver.Work{driver.Calibrate(50 * time.Nanosecond)}, n)
			for i := range items {
				if shape == "skewed" && i < n/8 || shape == "mixed" && i%8 == 0 {
					items[i] = driver.Calibrate(2 * time.Microsecond)
				}
			}
			loops(b, items)
		})
	})
}

func loops(b *testing.B, items []driver.Work) {
	n, procs := len(items), runtime.GOMAXPROCS(0)
	chunk := func(_ *worker, lo, hi int) int {
		for _, item := range items[lo:hi] {
			item.Do()
		}
		return hi - lo
	}
	chunked := func(start func(func())) {
		for i := range procs {
			start(func() { chunk(nil, i*n/procs, (i+1)*n/procs) })
		}
	}
	m := sideBySide(b,
		onPool("For", procs, n, func(w *worker) {
			wsruntime.For(w, 0, n, func(w *worker, lo, hi int) { chunk(w, lo, hi) })
		}),
		onPool("Reduce", procs, n, func(w *worker) {
			sink = wsruntime.Reduce(w, 0, n, chunk, func(a, b int) int { return a + b })
		}),
		timed("goroutines", n, nil, func() {
			var wg sync.WaitGroup
			chunked(wg.Go)
			wg.Wait()
		}),
		timed("errgroup", n, nil, func() {
			var g errgroup.Group
			chunked(func(f func()) { g.Go(func() error { f(); return nil }) })
			must(b, g.Wait())
		}),
		timed("conc", n, nil, func() { iter.ForEach(items, func(item *driver.Work) { item.Do() }) }),
	)
	m.ratio("For", "goroutines", "errgroup", "conc")
	m.ratio("Reduce", "goroutines", "errgroup", "conc")
}

// BenchmarkLoopOverhead reports the time an item, where items take a nanosecond. In a histogram, each range also
// has a table of its own to make and add in.
func BenchmarkLoopOverhead(b *testing.B) {
	each(b, "body", []string{"increment", "histogram"}, func(b *testing.B, kind string) {
		each(b, "items", axis([]int{100, 10_000, 1_000_000}, 10_000), func(b *testing.B, n int) {
			items, total := make([]uint8, n), new([256]int)
			var mu sync.Mutex
			body := func(_ *worker, lo, hi int) {
				for i := lo; i < hi; i++ {
					items[i]++
				}
			}
			if kind == "histogram" {
				body = func(_ *worker, lo, hi int) {
					var counts [256]int
					for i := lo; i < hi; i++ {
						counts[uint8(i)+items[i]]++
					}
					mu.Lock()
					defer mu.Unlock()
					for value, count := range counts {
						total[value] += count
					}
				}
			}
			times := max(1, 100_000/n)
			repeating := func(name string, loop func(*worker)) contender {
				return onPool(name, runtime.GOMAXPROCS(0), n*times, func(w *worker) {
					for range times {
						loop(w)
					}
				})
			}
			sideBySide(b,
				repeating("For", func(w *worker) { wsruntime.For(w, 0, n, body) }),
				repeating("plain", func(w *worker) { body(w, 0, n) }),
			).ratio("For", "plain")
		})
	})
}

// BenchmarkScope reports the time a task.
func BenchmarkScope(b *testing.B) {
	const tasks = 10_000
	each(b, "cost", axis([]time.Duration{0, time.Microsecond, 20 * time.Microsecond}, time.Microsecond), func(b *testing.B, cost time.Duration) {
		work := driver.Calibrate(cost)
		sideBySide(b, onPool("Scope", runtime.GOMAXPROCS(0), tasks, func(w *worker) {
			must(b, wsruntime.Scope(b.Context(), w, func(g *wsruntime.Group) error {
				for range tasks {
					g.Go(w, func(*worker) error { work.Do(); return nil })
				}
				return nil
			}))
		}), timed("errgroup", tasks, nil, func() {
			g, _ := errgroup.WithContext(b.Context())
			for range tasks {
				g.Go(func() error { work.Do(); return nil })
			}
			must(b, g.Wait())
		})).ratio("Scope", "errgroup")
	})
}
