// Package quick has the steps of sorting by comparison. Its caller supplies any parallelism.
//
//   - A piece is a part of a slice that can be sorted on its own.
//   - To partition a piece is to arrange it as the items less than a pivot, equal to it, and greater.
//   - A stray is an item that is set aside so that the rest of a nearly sorted slice, the kept items, is sorted.
//
// If a comparison is inconsistent or panics, the slice may end up unsorted, but it still holds all of its items.
package quick

import "math/bits"

// InsertionMax is the longest piece that is sorted by insertion. Beyond about 16 items, insertion makes too many
// moves. Below about 8, choosing pivots costs more than it saves.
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
		left, right := Split(nil, o, p)
		Sort(o, left)
		p = right
	}
	o.Insertion(p.Items)
}

// Split partitions p round a pivot, in parallel unless loop is nil, and returns the pieces on either side. If p has been
// split too often, its pivots have been bad, so Split sorts it by heapsort and returns two empty pieces.
func Split[E any](loop Loop, o Order[E], p Piece[E]) (left, right Piece[E]) {
	if loop != nil && len(p.Items) > 2*shortBlock {
		halves := SplitAll(loop, o, []Piece[E]{p})[0]
		return halves.Left, halves.Right
	}
	if !p.choosePivot(o) {
		return left, right
	}
	return p.placePivot(o.Partition(p.Items[1:], p.Items[0]))
}

// choosePivot moves a pivot to the start of p. That is left out of the partition, so that even a broken order makes progress.
// If p is not to be split, choosePivot sorts it, and returns false.
func (p Piece[E]) choosePivot(o Order[E]) bool {
	a := p.Items
	if len(a) < 2 || p.splits == 0 {
		heapsort(o, a)
		return false
	}
	m := median(o, a, 0, len(a))
	a[0], a[m] = a[m], a[0]
	return true
}

// placePivot moves the pivot to its place, once the rest of p has been partitioned, and returns the pieces on either side.
func (p Piece[E]) placePivot(parts Parts) (left, right Piece[E]) {
	a := p.Items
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

// heapsort takes O(n log n) time on any input.
func heapsort[E any](o Order[E], a []E) {
	for v := len(a)/2 - 1; v >= 0; v-- {
		siftDown(o, a, v)
	}
	for end := len(a) - 1; end > 0; end-- {
		a[0], a[end] = a[end], a[0]
		siftDown(o, a[:end], 0)
	}
}

// siftDown repairs node v of a heap that has its greatest item first.
func siftDown[E any](o Order[E], heap []E, v int) {
	for child := 2*v + 1; child < len(heap); v, child = child, 2*child+1 {
		if child+1 < len(heap) && o.Compare(heap[child], heap[child+1]) < 0 {
			child++
		}
		if o.Compare(heap[v], heap[child]) >= 0 {
			return
		}
		heap[v], heap[child] = heap[child], heap[v]
	}
}
