// Package quick has the serial steps of sorting by comparison, so that a scheduler can run them in parallel.
// A broken order gives a wrong result, but the slice is a permutation whenever a comparison runs.
package quick

import (
	"math/bits"
	"slices"
)

// InsertionMax is the longest piece that is sorted by insertion. Lengths from 8
// to 16 measured alike on random integers.
const InsertionMax = 12

// Piece is a part of a slice that can be sorted on its own.
type Piece[E any] struct {
	Items  []E
	splits int // how many more times to split before giving up on quicksort
}

// Whole returns the piece that is all of s.
func Whole[E any](s []E) Piece[E] { return Piece[E]{Items: s, splits: 2 * bits.Len(uint(len(s)))} }

// Sort sorts p on the calling goroutine.
func Sort[E any](o Order[E], p Piece[E]) {
	for len(p.Items) > InsertionMax {
		left, right := Split(o, p)
		Sort(o, left)
		p = right
	}
	o.Insertion(p.Items)
}

// Split partitions p, or sorts it and returns two empty pieces.
func Split[E any](o Order[E], p Piece[E]) (left, right Piece[E]) {
	a := p.Items
	if len(a) < 2 || p.splits == 0 {
		slices.SortFunc(a, o.Compare)
		return left, right
	}
	// The pivot is left out, so that even a broken order makes progress.
	m := median(o, a, 0, len(a))
	a[0], a[m] = a[m], a[0]
	parts := o.Partition(a[1:], a[0])
	a[0], a[parts.Less] = a[parts.Less], a[0]
	return Piece[E]{a[:parts.Less], p.splits - 1}, Piece[E]{a[parts.Less+1+parts.Equal:], p.splits - 1}
}

// median returns the index of an approximate median of a[lo:lo+n], from a sample
// of about the square root of n.
func median[E any](o Order[E], a []E, lo, n int) int {
	step := n / 8
	i, j, k := lo, lo+n/2, lo+n-1-step
	if step >= 8 {
		i, j, k = median(o, a, i, step), median(o, a, j, step), median(o, a, k, step)
	}
	ij, jk := o.Compare(a[i], a[j]) < 0, o.Compare(a[j], a[k]) < 0
	switch {
	case ij == jk:
		return j
	case ij == (o.Compare(a[i], a[k]) < 0):
		return k
	default:
		return i
	}
}
