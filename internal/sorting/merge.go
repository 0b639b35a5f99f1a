package sorting

import "sort"

// Merge fills dst with the items of a and b, which are sorted. It splits both around the middle item of the longer, and
// merges the two sides in parallel.
func Merge[E any](w *worker, dst, a, b []E, compare func(a, b E) int) {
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
	join(w,
		func(w *worker) { Merge(w, dst[:i+j], a[:i], b[:j], compare) },
		func(w *worker) { Merge(w, dst[i+j:], a[i:], b[j:], compare) },
	)
}

// gallopAfter is the number of items that a merge takes one by one before it checks whether all came from one side. If
// so, it searches for the end of that run, and copies the run at once. If gallopAfter is smaller, random input causes
// useless searches. If it is larger, long runs cost more comparisons.
const gallopAfter = 8

// mergeSerially is Merge on the calling goroutine. Of two equal items, it takes the one from a first.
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

// gallop returns what sort.Search would, but first tries the indices 0, 1, 3, 7 and so on. So its cost grows with the
// logarithm of the answer, and not of n.
func gallop(n int, reached func(int) bool) int {
	lo, hi := 0, 0
	for hi < n && !reached(hi) {
		lo, hi = hi+1, 2*hi+1
	}
	return lo + sort.Search(min(hi, n)-lo, func(k int) bool { return reached(lo + k) })
}
