package wsruntime

import (
	"cmp"
	"slices"

	"github.com/forkbatch/forkbatch/internal/quick"
)

// Sort sorts s in place, in the order of slices.Sort: NaNs come first. It takes
// O(n log n) time on any input, and is not stable.
func Sort[S ~[]E, E cmp.Ordered](w *Worker, s S) {
	if !slices.IsSorted(s) {
		quicksort(w, s, quick.Ordered[E]())
	}
}

// SortFunc is [Sort] in the order of compare, which is as for slices.SortFunc and is
// called in parallel. If it is inconsistent or panics, s is left a permutation.
func SortFunc[S ~[]E, E any](w *Worker, s S, compare func(a, b E) int) {
	if compare == nil {
		panic("wsruntime: SortFunc with a nil comparison")
	}
	if !slices.IsSortedFunc(s, compare) {
		quicksort(w, s, quick.Func(compare))
	}
}

// sortLeaf is the longest piece that a sort does not fork: about 10 µs of work on
// integers, against 0.1 µs for a Join.
const sortLeaf = 1024

func quicksort[E any](w *Worker, s []E, sorter quick.Sorter[E]) {
	var sort func(*Worker, quick.Piece[E])
	sort = func(w *Worker, p quick.Piece[E]) {
		if len(p.Items) <= sortLeaf {
			sorter.Sort(p)
			return
		}
		left, right := sorter.Split(p)
		w.Join(func(w *Worker) { sort(w, left) }, func(w *Worker) { sort(w, right) })
	}
	sort(w, quick.Whole(s))
}
