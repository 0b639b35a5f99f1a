package sorting

import (
	"github.com/forkbatch/forkbatch/internal/scratch"
	"github.com/forkbatch/forkbatch/internal/sorting/quick"
)

// SortStableFunc is a merge sort in the order of compare.
func SortStableFunc[E any](w *worker, s []E, compare func(a, b E) int) {
	if len(s) <= stableRun {
		quick.By[E](compare).Insertion(s)
		return
	}
	order := stably[E](compare)
	switch strays, few := presort(w, s, order); {
	case !few:
		mergeSortWhole(w, s, compare)
	case strays.Len > 0:
		places := strays.Places()
		sortWithPlaces(w, s[len(s)-strays.Len:], places, compare)
		quick.MergeStrays(order, s, strays.Len, places)
	}
}

// stably is a [quick.Scanner] for stable sorts. Its Falling stops at two equal items, so that they are never reversed.
type stably[E any] func(a, b E) int

func (f stably[E]) Compare(a, b E) int { return f(a, b) }
func (f stably[E]) Rising(s []E) int   { return quick.By[E](f).Rising(s) }
func (f stably[E]) Settle(s []E) bool  { return quick.By[E](f).Settle(s) }

func (f stably[E]) Falling(s []E) int {
	for i := 1; i < len(s); i++ {
		if f(s[i], s[i-1]) >= 0 {
			return i
		}
	}
	return len(s)
}

// sortWithPlaces sorts s, and moves each item's place with it.
func sortWithPlaces[E any](w *worker, s []E, places []int, compare func(a, b E) int) {
	type placed struct {
		item  E
		place int
	}
	both := make([]placed, len(s))
	for i := range s {
		both[i] = placed{s[i], places[i]}
	}
	mergeSortWhole(w, both, func(a, b placed) int { return compare(a.item, b.item) })
	for i := range s {
		s[i], places[i] = both[i].item, both[i].place
	}
}

func mergeSortWhole[E any](w *worker, s []E, compare func(a, b E) int) {
	pool := scratch.PoolOf[[]E]()
	spare := pool.Get()
	*spare = scratch.Resize(*spare, len(s))
	mergeSort(w, s, *spare, compare)
	stream(w, len(s), func(lo, hi int) { clear((*spare)[lo:hi]) })
	pool.Put(spare)
}

// stableRun is the length of the longest run that is sorted by insertion. If it is larger, insertion makes too many
// moves. If it is smaller, the sort makes many tiny merges.
const stableRun = 16

// mergeSort merges into spare and then copies back, so that s is whole whenever compare is running, and a panic
// loses nothing.
func mergeSort[E any](w *worker, s, spare []E, compare func(a, b E) int) {
	mid := len(s) / 2
	switch {
	case len(s) <= stableRun:
		quick.By[E](compare).Insertion(s)
		return
	case len(s) <= sortLeaf:
		mergeSort(w, s[:mid], spare[:mid], compare)
		mergeSort(w, s[mid:], spare[mid:], compare)
	default:
		join(w,
			func(w *worker) { mergeSort(w, s[:mid], spare[:mid], compare) },
			func(w *worker) { mergeSort(w, s[mid:], spare[mid:], compare) },
		)
	}
	if compare(s[mid], s[mid-1]) < 0 {
		Merge(w, spare, s[:mid], s[mid:], compare)
		copyAll(w, s, spare)
	}
}

func copyAll[E any](w *worker, dst, src []E) {
	if len(src) <= streamGrain {
		copy(dst, src) // which saves allocating the closure below
		return
	}
	stream(w, len(src), func(lo, hi int) { copy(dst[lo:hi], src[lo:hi]) })
}
