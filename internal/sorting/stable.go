package wsruntime

import (
	"slices"

	"github.com/forkbatch/forkbatch/internal/quick"
)

// SortStableFunc is [SortFunc], but keeps equal elements in their order. It is a merge
// sort, and allocates a copy of s unless that is reversed or nearly sorted.
func SortStableFunc[S ~[]E, E any](w *Worker, s S, compare func(a, b E) int) {
	if compare == nil {
		panic("wsruntime: SortStableFunc with a nil comparison")
	}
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

// stably is a [quick.Scanner] to which equal items are not falling, so that they are never reversed.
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
func sortWithPlaces[E any](w *Worker, s []E, places []int, compare func(a, b E) int) {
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

func mergeSortWhole[E any](w *Worker, s []E, compare func(a, b E) int) {
	if len(s) > streamGrain*2 {
		mergeSort(w, s, make([]E, len(s)), compare)
		return
	}
	withSpare(func(room *[]E) {
		*room = slices.Grow((*room)[:0], len(s))[:len(s)]
		mergeSort(w, s, *room, compare)
		clear(*room)
	})
}

// stableRun is the longest run that is sorted by insertion before merging.
const stableRun = 16

// mergeSort merges into room and then copies back, so that s is whole whenever compare is running, and a panic
// loses nothing.
func mergeSort[E any](w *Worker, s, room []E, compare func(a, b E) int) {
	mid := len(s) / 2
	switch {
	case len(s) <= stableRun:
		quick.By[E](compare).Insertion(s)
		return
	case len(s) <= sortLeaf:
		mergeSort(w, s[:mid], room[:mid], compare)
		mergeSort(w, s[mid:], room[mid:], compare)
	default:
		w.Join(
			func(w *Worker) { mergeSort(w, s[:mid], room[:mid], compare) },
			func(w *Worker) { mergeSort(w, s[mid:], room[mid:], compare) },
		)
	}
	if compare(s[mid], s[mid-1]) < 0 {
		merge(w, room, s[:mid], s[mid:], compare)
		copyAll(w, s, room)
	}
}
