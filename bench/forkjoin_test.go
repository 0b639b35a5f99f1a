package bench

import (
	"sync"
	"testing"

	"github.com/forkbatch/forkbatch/wsruntime"
)

type worker = wsruntime.Worker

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
	).ratio("Both1", "plain")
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
	scaling := func(name string, f func(*worker)) {
		b.Run(name, func(b *testing.B) {
			sideBySide(b, onPool("1worker", 1, 1, f), onPool("2workers", 2, 1, f)).ratio("2workers", "1worker")
		})
	}
	scaling("queens", func(w *worker) { sink = queens(w, board{choices: 1<<13 - 1}) })
	scaling("skewed", func(w *worker) { sink = skewed(w, 10_000_000) })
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
