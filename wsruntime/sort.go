package wsruntime

import (
	"cmp"
	"slices"

	"github.com/forkbatch/forkbatch/internal/quick"
	"github.com/forkbatch/forkbatch/internal/radix"
)

// Sort sorts s in the order of slices.Sort: NaNs come first, and −0 equals 0. It is not stable.
//
// It is a radix sort, in place. It allocates up to about 3 MB for each worker, and 4% of
// the size of s. Input that is reversed or nearly sorted takes linear time, and a copy of the items that are out
// of place.
func Sort[S ~[]E, E cmp.Ordered](w *Worker, s S) {
	order := quick.Natural[E]{}
	switch {
	case len(s) > quick.InsertionMax:
		sortAdaptively(w, s, order, sortOrdered)
	case radix.IsText[E]():
		order.Insertion(s)
	case slices.IsSorted(s):
	case reverseIfFalling(w, s, order):
	default:
		radix.SortNumbers(s)
	}
}

// SortFunc sorts s in the order of compare, which is as for slices.SortFunc and is called
// in parallel. If it is inconsistent or panics, s is left a permutation.
//
// It is a quicksort, takes O(n log n) time on any input, and is not stable. It allocates only for the few
// items that are out of place in nearly sorted input. If the order is that of a key, [SortByKey] is faster.
func SortFunc[S ~[]E, E any](w *Worker, s S, compare func(a, b E) int) {
	if compare == nil {
		panic("wsruntime: SortFunc with a nil comparison")
	}
	order := quick.By[E](compare)
	if len(s) <= quick.InsertionMax {
		order.Insertion(s)
		return
	}
	sortAdaptively(w, s, order, func(w *Worker, s []E) { quicksort(w, quick.Whole(s), order) })
}

// sortLeaf is the longest piece that a sort does not fork: about 10 µs of work on
// integers, against 0.1 µs for a Join.
const sortLeaf = 1024

func quicksort[E any](w *Worker, p quick.Piece[E], order quick.Order[E]) {
	if len(p.Items) <= sortLeaf {
		quick.Sort(order, p)
		return
	}
	splitter := order
	if len(p.Items) > 2*streamGrain && w.core().Procs() > 1 {
		splitter = sharedOrder[E]{order, w}
	}
	left, right := quick.Split(splitter, p)
	w.Join(func(w *Worker) { quicksort(w, left, order) }, func(w *Worker) { quicksort(w, right, order) })
}

// sharedOrder partitions in parallel.
type sharedOrder[E any] struct {
	quick.Order[E]
	w *Worker
}

// Partition splits s only while other workers have nothing to take, since putting two halves together moves half
// of their items again.
func (o sharedOrder[E]) Partition(s []E, pivot E) quick.Parts {
	if len(s) <= 2*streamGrain || o.w.core().Offered() > 0 && !o.w.core().Profiled() {
		return o.Order.Partition(s, pivot)
	}
	mid := len(s) / 2
	var a, b quick.Parts
	o.w.Join(
		func(w *Worker) { a = sharedOrder[E]{o.Order, w}.Partition(s[:mid], pivot) },
		func(w *Worker) { b = sharedOrder[E]{o.Order, w}.Partition(s[mid:], pivot) },
	)
	greater := mid - a.Less - a.Equal
	exchange(o.w, s[a.Less+a.Equal:mid+b.Less], greater)
	exchange(o.w, s[a.Less:][:a.Equal+b.Less], a.Equal)
	exchange(o.w, s[a.Less+b.Less+a.Equal:][:greater+b.Equal], greater)
	return quick.Parts{Less: a.Less + b.Less, Equal: a.Equal + b.Equal}
}

// exchange is quick.Exchange in parallel.
func exchange[E any](w *Worker, s []E, mid int) {
	n := min(mid, len(s)-mid)
	stream(w, n, func(lo, hi int) { quick.Swap(s[lo:hi], s[len(s)-n:][lo:hi]) })
}
