package bench

import (
	"math/rand/v2"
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

type worker = wsruntime.Worker

var sink int

func fibPlain(n int) int {
	if n < 2 {
		return n
	}
	return fibPlain(n-1) + fibPlain(n-2)
}

func fibBoth(w *worker, n int) int {
	if n < 2 {
		return n
	}
	a, b := wsruntime.Both(w, fibBoth, n-1, n-2)
	return a + b
}

func fibJoin(w *worker, n int) int {
	if n < 2 {
		return n
	}
	var a, b int
	w.Join(func(w *worker) { a = fibJoin(w, n-1) }, func(w *worker) { b = fibJoin(w, n-2) })
	return a + b
}

func fibGoroutine(n int) int {
	if n < 2 {
		return n
	}
	var b int
	var wg sync.WaitGroup
	wg.Go(func() { b = fibGoroutine(n - 2) })
	a := fibGoroutine(n - 1)
	wg.Wait()
	return a + b
}

func onPool(name string, workers, ops int, f func(w *worker)) contender {
	pool := wsruntime.NewPool(workers)
	return timed(name, ops, nil, func() { pool.Run(f) })
}

// BenchmarkFork reports the time a fork, on Fibonacci with no cut-off.
func BenchmarkFork(b *testing.B) {
	const large, small = 35, 27
	forks, fewer := fibPlain(large+1)-1, fibPlain(small+1)-1
	both, join := func(w *worker) { sink = fibBoth(w, large) }, func(w *worker) { sink = fibJoin(w, small) }
	sideBySide(b,
		timed("plain", forks, nil, func() { sink = fibPlain(large) }),
		onPool("Both1", 1, forks, both), onPool("Both2", 2, forks, both),
		onPool("Join1", 1, fewer, join), onPool("Join2", 2, fewer, join),
		timed("goroutine", fewer, nil, func() { sink = fibGoroutine(small) }),
		peer(b, "rayon1", "ns", "rayon", "fib", "1"), peer(b, "rayon2", "ns", "rayon", "fib", "2"),
	)
}

// board is a partial placement of queens, and the squares of the next row that are left to try.
type board struct{ columns, left, right, choices uint16 }

func queens(w *worker, s board) int {
	const all = 1<<13 - 1
	first := s.choices & -s.choices
	if first != s.choices {
		rest := s
		s.choices, rest.choices = first, s.choices^first
		a, b := wsruntime.Both(w, queens, s, rest)
		return a + b
	}
	if first == 0 {
		return 0
	}
	s = board{columns: s.columns | first, left: (s.left | first) << 1, right: (s.right | first) >> 1}
	if s.choices = all &^ (s.columns | s.left | s.right); s.columns == all {
		return 1
	}
	return queens(w, s)
}

// skewed counts the leaves of a tree whose every node gives nine tenths to the left.
func skewed(w *worker, leaves int) int {
	if leaves == 1 {
		return 1
	}
	right := max(1, leaves/10)
	a, b := wsruntime.Both(w, skewed, leaves-right, right)
	return a + b
}

func BenchmarkUnbalanced(b *testing.B) {
	q := func(w *worker) { sink = queens(w, board{choices: 1<<13 - 1}) }
	s := func(w *worker) { sink = skewed(w, 10_000_000) }
	sideBySide(b, onPool("queens1", 1, 1, q), onPool("queens2", 2, 1, q), onPool("skewed1", 1, 1, s), onPool("skewed2", 2, 1, s))
}

func BenchmarkOverhead(b *testing.B) {
	var mu sync.Mutex
	items := make([]int, 100)
	body := func(_ *worker, lo, hi int) {
		for i := lo; i < hi; i++ {
			items[i]++
		}
	}
	loop := func(w *worker) { wsruntime.For(w, 0, len(items), body) }
	sideBySide(b,
		repeated("mutex", func() { mu.Lock(); sink++; mu.Unlock() }),
		repeated("Run", func() { wsruntime.Run(func(*worker) {}) }),
		repeated("Run+For", func() { wsruntime.Run(loop) }),
		contender{"For", func() (f figures) {
			wsruntime.Run(func(w *worker) { f = repeated("", func() { loop(w) }).run() })
			return f
		}},
		repeated("plain", func() { body(nil, 0, len(items)) }),
	)
}

// BenchmarkLoop reports the time an item. In the skewed loop, the first eighth holds nearly all the work.
func BenchmarkLoop(b *testing.B) {
	const n = 1 << 17
	light, heavy := driver.Calibrate(50*time.Nanosecond), driver.Calibrate(2*time.Microsecond)
	for _, shape := range []string{"even", "skewed"} {
		items := slices.Repeat([]driver.Work{light}, n)
		for i := 0; shape == "skewed" && i < n/8; i++ {
			items[i] = heavy
		}
		chunk := func(_ *worker, lo, hi int) int {
			for _, item := range items[lo:hi] {
				item.Do()
			}
			return hi - lo
		}
		chunked := func(start func(func())) {
			for i, procs := 0, runtime.GOMAXPROCS(0); i < procs; i++ {
				start(func() { chunk(nil, i*n/procs, (i+1)*n/procs) })
			}
		}
		b.Run(shape, func(b *testing.B) {
			sideBySide(b,
				onPool("For", runtime.GOMAXPROCS(0), n, func(w *worker) {
					wsruntime.For(w, 0, n, func(w *worker, lo, hi int) { chunk(w, lo, hi) })
				}),
				onPool("Reduce", runtime.GOMAXPROCS(0), n, func(w *worker) {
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
					if err := g.Wait(); err != nil {
						b.Fatal(err)
					}
				}),
				timed("conc", n, nil, func() { iter.ForEach(items, func(item *driver.Work) { item.Do() }) }),
			)
		})
	}
}

// BenchmarkSort reports the time a key, for 10^7 random ones.
func BenchmarkSort(b *testing.B) {
	keys := make([]int, 10_000_000)
	shuffle := func() {
		for i := range keys {
			keys[i] = rand.Int()
		}
	}
	sort := func(name string, workers int) contender {
		pool := wsruntime.NewPool(workers)
		return timed(name, len(keys), shuffle, func() { pool.Run(func(w *worker) { wsruntime.Sort(w, keys) }) })
	}
	sideBySide(b,
		timed("slices", len(keys), shuffle, func() { slices.Sort(keys) }), sort("Sort1", 1), sort("Sort2", 2),
		peer(b, "rayon1", "ns", "rayon", "sort", "1"), peer(b, "rayon2", "ns", "rayon", "sort", "2"),
	)
}
