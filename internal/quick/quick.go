// Package quick is a quicksort in steps, so that a scheduler can sort the two
// sides of a partition in parallel.
package quick

import (
	"cmp"
	"math/bits"
	"slices"
)

// insertionMax is the longest piece that is sorted by insertion. Lengths from 8
// to 16 measured alike on random integers.
const insertionMax = 12

// Piece is a part of a slice that can be sorted on its own.
type Piece[E any] struct {
	Items  []E
	floor  *E  // if not nil, an element in its final place and no greater than any item
	splits int // how many more times to split before giving up on quicksort
}

// Whole returns the piece that is all of s.
func Whole[E any](s []E) Piece[E] { return Piece[E]{Items: s, splits: 2 * bits.Len(uint(len(s)))} }

// Sorter sorts by one order. A broken order gives a wrong result, but always a
// permutation.
type Sorter[E any] struct {
	compare   func(a, b E) int
	partition func(s []E, pivot E) int
	insertion func(s []E)
}

// Ordered returns the Sorter for cmp.Compare.
//
// It is not inlined because the copies of its closures would not have the comparison inlined.
//
//go:noinline
func Ordered[E cmp.Ordered]() Sorter[E] {
	return Sorter[E]{
		compare: cmp.Compare[E],
		partition: func(s []E, pivot E) int {
			return partitionBy(func(a, b E) bool { return cmp.Less(a, b) })(s, pivot)
		},
		insertion: func(s []E) { insertionBy(func(a, b E) bool { return cmp.Less(a, b) })(s) },
	}
}

// Func returns the Sorter for compare.
//
// It is not inlined because the copies of its closures would not have the comparison inlined.
//
//go:noinline
func Func[E any](compare func(a, b E) int) Sorter[E] {
	return Sorter[E]{
		compare: compare,
		partition: func(s []E, pivot E) int {
			return partitionBy(func(a, b E) bool { return compare(a, b) < 0 })(s, pivot)
		},
		insertion: func(s []E) { insertionBy(func(a, b E) bool { return compare(a, b) < 0 })(s) },
	}
}

// Sort sorts p on the calling goroutine.
func (s *Sorter[E]) Sort(p Piece[E]) {
	for len(p.Items) > insertionMax {
		left, right := s.Split(p)
		s.Sort(left)
		p = right
	}
	s.insertion(p.Items)
}

// Split partitions p, or sorts it and returns two empty pieces.
func (s *Sorter[E]) Split(p Piece[E]) (left, right Piece[E]) {
	a := p.Items
	if len(a) < 2 || p.splits == 0 {
		slices.SortFunc(a, s.compare)
		return left, right
	}
	m := s.median(a, 0, len(a))
	a[0], a[m] = a[m], a[0]
	if p.floor != nil && s.compare(*p.floor, a[0]) >= 0 {
		// The pivot is the least item, so set aside all that equal it. This keeps
		// few-valued input linear in the number of values.
		n := partitionBy(func(x, pivot E) bool { return s.compare(x, pivot) <= 0 })(a, a[0])
		return left, Piece[E]{a[n:], p.floor, p.splits - 1}
	}
	n := s.partition(a[1:], a[0])
	a[0], a[n] = a[n], a[0]
	return Piece[E]{a[:n], p.floor, p.splits - 1}, Piece[E]{a[n+1:], &a[n], p.splits - 1}
}

// median returns the index of an approximate median of a[lo:lo+n], from a sample
// of about the square root of n.
func (s *Sorter[E]) median(a []E, lo, n int) int {
	step := n / 8
	i, j, k := lo, lo+n/2, lo+n-1-step
	if step >= 8 {
		i, j, k = s.median(a, i, step), s.median(a, j, step), s.median(a, k, step)
	}
	ij, jk := s.compare(a[i], a[j]) < 0, s.compare(a[j], a[k]) < 0
	switch {
	case ij == jk:
		return j
	case ij == (s.compare(a[i], a[k]) < 0):
		return k
	default:
		return i
	}
}

// The two hot loops return closures because, where one is called on the spot with
// a function literal, the compiler inlines the comparison. So one source serves
// both orders.

// partitionBy moves the items that are less than pivot to the front, and returns
// their number. It swaps every item, so that it never branches on a comparison.
func partitionBy[E any](less func(a, b E) bool) func(s []E, pivot E) int {
	return func(s []E, pivot E) int {
		n := 0
		for i, x := range s {
			s[i], s[n] = s[n], x
			step := 0
			if less(x, pivot) {
				step = 1
			}
			n += step
		}
		return n
	}
}

func insertionBy[E any](less func(a, b E) bool) func(s []E) {
	return func(s []E) {
		for i := 1; i < len(s); i++ {
			for j := i; j > 0 && less(s[j], s[j-1]); j-- {
				s[j], s[j-1] = s[j-1], s[j]
			}
		}
	}
}
