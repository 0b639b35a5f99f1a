package wsruntime

import (
	"slices"
	"sort"
	"unsafe"

	"github.com/forkbatch/forkbatch/internal/hw"
)

// stableRun is the longest run that is sorted by insertion before merging.
const stableRun = 12

// SortStableFunc is [SortFunc], but keeps equal elements in their order. It is a merge
// sort, and allocates a copy of s.
func SortStableFunc[S ~[]E, E any](w *Worker, s S, compare func(a, b E) int) {
	if compare == nil {
		panic("wsruntime: SortStableFunc with a nil comparison")
	}
	var e E
	m := merger[E]{compare, max(4*stableRun, hw.L1()/2/max(1, int(unsafe.Sizeof(e))))}
	m.sort(w, s, make([]E, len(s)))
}

type merger[E any] struct {
	compare func(a, b E) int
	leaf    int // a piece of this length and its scratch space fit the level-1 cache
}

// sort merges into scratch and then copies back, so that s is whole whenever
// compare is running, and a panic loses nothing.
func (m merger[E]) sort(w *Worker, s, scratch []E) {
	if len(s) <= stableRun {
		slices.SortStableFunc(s, m.compare)
		return
	}
	mid := len(s) / 2
	if len(s) <= m.leaf {
		m.sort(w, s[:mid], scratch[:mid])
		m.sort(w, s[mid:], scratch[mid:])
		m.merge(w, scratch, s[:mid], s[mid:])
		copy(s, scratch)
		return
	}
	w.Join(
		func(w *Worker) { m.sort(w, s[:mid], scratch[:mid]) },
		func(w *Worker) { m.sort(w, s[mid:], scratch[mid:]) },
	)
	m.merge(w, scratch, s[:mid], s[mid:])
	For(w, 0, len(s), func(_ *Worker, lo, hi int) { copy(s[lo:hi], scratch[lo:hi]) })
}

// merge fills dst from a and b. Of equal elements, a's come first.
func (m merger[E]) merge(w *Worker, dst, a, b []E) {
	if len(dst) > m.leaf {
		m.forkMerge(w, dst, a, b)
		return
	}
	i, j := 0, 0
	for i < len(a) && j < len(b) {
		if m.compare(b[j], a[i]) < 0 {
			dst[i+j] = b[j]
			j++
		} else {
			dst[i+j] = a[i]
			i++
		}
	}
	copy(dst[i+j:], a[i:])
	copy(dst[len(a)+j:], b[j:])
}

// forkMerge splits both inputs around the middle element of the longer.
func (m merger[E]) forkMerge(w *Worker, dst, a, b []E) {
	i, j := len(a)/2, len(b)/2
	if len(a) >= len(b) {
		j = sort.Search(len(b), func(k int) bool { return m.compare(b[k], a[i]) >= 0 })
	} else {
		i = sort.Search(len(a), func(k int) bool { return m.compare(a[k], b[j]) > 0 })
	}
	w.Join(
		func(w *Worker) { m.merge(w, dst[:i+j], a[:i], b[:j]) },
		func(w *Worker) { m.merge(w, dst[i+j:], a[i:], b[j:]) },
	)
}
