package sorting

import "github.com/forkbatch/forkbatch/internal/sorting/quick"

// SortFunc is a quicksort in the order of compare.
func SortFunc[E any](w *worker, s []E, compare func(a, b E) int) {
	order := quick.By[E](compare)
	if len(s) <= quick.InsertionMax {
		order.Insertion(s)
		return
	}
	sortAdaptively(w, s, order, func(w *worker, s []E) { quicksort(w, quick.Whole(s), order) })
}

// sortLeaf is the length of the longest piece that a sort handles without forking. If it is smaller, forks take a
// larger share of the time. If it is larger, there are fewer tasks to balance among the workers.
const sortLeaf = 1024

func quicksort[E any](w *worker, p quick.Piece[E], order quick.Order[E]) {
	if len(p.Items) <= sortLeaf {
		quick.Sort(order, p)
		return
	}
	left, right := quick.Split(partitionLoop(w, len(p.Items)), order, p)
	join(w, func(w *worker) { quicksort(w, left, order) }, func(w *worker) { quicksort(w, right, order) })
}

// partitionLoop returns the loop in which to partition n items, or nil to do so on the caller alone. A parallel
// partition moves about half of the items a second time, so it pays only while other workers have nothing to steal.
func partitionLoop(w *worker, n int) quick.Loop {
	if n <= 2*streamGrain || w.Procs() == 1 || w.Offered() > 0 && !w.Profiled() {
		return nil
	}
	return func(blocks int, body func(lo, hi int)) {
		loop(w, blocks, 1, func(_ *worker, lo, hi int) { body(lo, hi) })
	}
}
