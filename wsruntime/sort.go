package wsruntime

// These calls check their arguments, and leave the work to internal/sorting.

import (
	"cmp"
	"fmt"

	"github.com/forkbatch/forkbatch/internal/sorting"
)

// Sort sorts s in the order of slices.Sort: NaNs come first, and −0 equals 0. It is not stable.
//
// It is a radix sort, in place. It allocates up to about 3 MB for each worker, and 4% of
// the size of s. Input that is reversed or nearly sorted takes linear time, and a copy of the items that are out
// of place.
func Sort[S ~[]E, E cmp.Ordered](w *Worker, s S) {
	sorting.Sort(w.core(), s)
}

// SortByKey sorts s by the keys of its items, in the order of [Sort], and by the same method. Each worker
// needs memory for up to 32,768 items besides. key is called in parallel, a few times for each item, so it should be
// cheap. If it is inconsistent or panics, s is left a permutation. The sort is not stable.
func SortByKey[S ~[]E, E any, K cmp.Ordered](w *Worker, s S, key func(E) K) {
	if key == nil {
		panic("wsruntime: SortByKey with a nil key")
	}
	sorting.SortByKey(w.core(), s, key)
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
	sorting.SortFunc(w.core(), s, compare)
}

// SortStableFunc is [SortFunc], but keeps equal elements in their order. It is a merge
// sort, and allocates a copy of s unless that is reversed or nearly sorted.
func SortStableFunc[S ~[]E, E any](w *Worker, s S, compare func(a, b E) int) {
	if compare == nil {
		panic("wsruntime: SortStableFunc with a nil comparison")
	}
	sorting.SortStableFunc(w.core(), s, compare)
}

// Merge fills dst with the items of a and b, which are each sorted in the order of compare, so that dst is too.
// Of equal items, a's come first. compare is called in parallel. Merge panics unless dst is as long as a and b
// together. It must not overlap them.
func Merge[S ~[]E, E any](w *Worker, dst, a, b S, compare func(a, b E) int) {
	if compare == nil {
		panic("wsruntime: Merge with a nil comparison")
	}
	if len(dst) != len(a)+len(b) {
		panic(fmt.Sprintf("wsruntime: Merge of %d and %d items into room for %d", len(a), len(b), len(dst)))
	}
	sorting.Merge(w.core(), dst, a, b, compare)
}

// GroupBy returns the distinct keys of the items of s, in the order of [Sort], and for each the items that have
// it, in their order in s. The groups are parts of one new slice, and s is not changed. key is called once an
// item, in parallel.
func GroupBy[S ~[]E, E any, K cmp.Ordered](w *Worker, s S, key func(E) K) (keys []K, groups []S) {
	if key == nil {
		panic("wsruntime: GroupBy with a nil key")
	}
	return sorting.GroupBy(w.core(), s, key)
}
