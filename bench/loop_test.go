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
