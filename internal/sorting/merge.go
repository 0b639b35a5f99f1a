package wsruntime

import (
	"fmt"
	"sort"
)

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
	merge(w, dst, a, b, compare)
}

// merge splits both inputs around the middle item of the longer.
func merge[E any](w *Worker, dst, a, b []E, compare func(a, b E) int) {
	if len(dst) <= 4*sortLeaf {
		mergeSerially(dst, a, b, compare)
		return
	}
	i, j := len(a)/2, len(b)/2
	if len(a) >= len(b) {
		j = sort.Search(len(b), func(k int) bool { return compare(b[k], a[i]) >= 0 })
	} else {
		i = sort.Search(len(a), func(k int) bool { return compare(a[k], b[j]) > 0 })
	}
	w.Join(
		func(w *Worker) { merge(w, dst[:i+j], a[:i], b[:j], compare) },
		func(w *Worker) { merge(w, dst[i+j:], a[i:], b[j:], compare) },
	)
}

// gallopAfter is the items in a row from one side after which a merge searches for the end of the run.
const gallopAfter = 8

func mergeSerially[E any](dst, a, b []E, compare func(a, b E) int) {
	i, j := 0, 0
	for i < len(a) && j < len(b) {
		fromA, fromB := i, j
		for n := 0; n < gallopAfter && i < len(a) && j < len(b); n++ {
			if compare(b[j], a[i]) < 0 {
				dst[i+j] = b[j]
				j++
			} else {
				dst[i+j] = a[i]
				i++
			}
		}
		switch {
		case j == fromB && i < len(a):
			run := gallop(len(a)-i, func(k int) bool { return compare(b[j], a[i+k]) < 0 })
			i += copy(dst[i+j:], a[i:i+run])
		case i == fromA && j < len(b):
			run := gallop(len(b)-j, func(k int) bool { return compare(b[j+k], a[i]) >= 0 })
			j += copy(dst[i+j:], b[j:j+run])
		}
	}
	copy(dst[i+j:], a[i:])
	copy(dst[len(a)+j:], b[j:])
}

// gallop is sort.Search for an answer that is probably near 0.
func gallop(n int, reached func(int) bool) int {
	lo, hi := 0, 0
	for hi < n && !reached(hi) {
		lo, hi = hi+1, 2*hi+1
	}
	return lo + sort.Search(min(hi, n)-lo, func(k int) bool { return reached(lo + k) })
}
