package quick

import (
	"cmp"
	"unsafe"
)

// Scanner compares items, and finds the stretches of a slice that are in order.
type Scanner[E any] interface {
	Compare(a, b E) int
	// Rising returns the length of the longest prefix of s in which no item is less than the one before.
	Rising(s []E) int
	// Falling is Rising in the opposite order.
	Falling(s []E) int
	// Settle sorts a short s if it is nearly sorted, and otherwise returns false. [Natural] and [By] do so by
	// insertion, which keeps equal items in their order.
	Settle(s []E) bool
}

// Order is a comparison with the inner loops that use it, so that a caller makes one interface call for each loop, and
// not one for each item.
type Order[E any] interface {
	Scanner[E]
	// Partition arranges s as the items that are less than pivot, equal to it, and greater.
	Partition(s []E, pivot E) Parts
	// Insertion sorts a short s, and keeps equal items in their order.
	Insertion(s []E)
}

// Parts counts the first two parts of a partition.
type Parts struct{ Less, Equal int }

// Natural is the order of cmp.Compare.
type Natural[E cmp.Ordered] struct{}

// Compare implements [Order].
func (Natural[E]) Compare(a, b E) int { return cmp.Compare(a, b) }

// Rising implements [Order].
func (Natural[E]) Rising(s []E) int { return risingBy(func(a, b E) bool { return cmp.Less(a, b) })(s) }

// Falling implements [Order].
func (Natural[E]) Falling(s []E) int { return risingBy(func(a, b E) bool { return cmp.Less(b, a) })(s) }

// Partition implements [Order].
func (Natural[E]) Partition(s []E, pivot E) Parts {
	return partitionBy(func(a, b E) (less, equal bool) { return cmp.Less(a, b), a == b || isNaN(a) && isNaN(b) })(s, pivot)
}

func isNaN[E cmp.Ordered](x E) bool {
	same := x
	return same != x
}

// Insertion implements [Order].
func (Natural[E]) Insertion(s []E) { insertionBy(func(a, b E) bool { return cmp.Less(a, b) })(s) }

// Settle implements [Order].
func (Natural[E]) Settle(s []E) bool { return settleBy(func(a, b E) bool { return cmp.Less(a, b) })(s) }

// By is the order of a comparison.
type By[E any] func(a, b E) int

// Compare implements [Order].
func (f By[E]) Compare(a, b E) int { return f(a, b) }

// Rising implements [Order].
func (f By[E]) Rising(s []E) int { return risingBy(func(a, b E) bool { return f(a, b) < 0 })(s) }

// Falling implements [Order].
func (f By[E]) Falling(s []E) int { return risingBy(func(a, b E) bool { return f(a, b) > 0 })(s) }

// Partition implements [Order].
func (f By[E]) Partition(s []E, pivot E) Parts {
	if unsafe.Sizeof(pivot) > cheapSwap {
		return f.partitionFromBothEnds(s, pivot)
	}
	return partitionBy(func(a, b E) (less, equal bool) {
		c := f(a, b)
		return c < 0, c == 0
	})(s, pivot)
}

// cheapSwap is the size in bytes of the largest item for which Partition swaps every item to avoid a branch. If it is
// larger, the swaps cost more than the mispredictions. If it is smaller, small items pay for mispredictions needlessly.
const cheapSwap = 32

// partitionFromBothEnds moves only the items that are on the wrong side. Equal ones wait at the front until the end.
func (f By[E]) partitionFromBothEnds(s []E, pivot E) Parts {
	equals, i := 0, 0
	for j := len(s) - 1; i <= j; i++ {
		c := f(s[i], pivot)
		if c > 0 {
			for ; i < j; j-- {
				c = f(s[j], pivot)
				if c <= 0 {
					break
				}
			}
			if i == j {
				break
			}
			s[i], s[j] = s[j], s[i]
			j--
		}
		if c == 0 {
			s[i], s[equals] = s[equals], s[i]
			equals++
		}
	}
	exchange(s[:i], equals)
	return Parts{i - equals, equals}
}

// Insertion implements [Order].
func (f By[E]) Insertion(s []E) { insertionBy(func(a, b E) bool { return f(a, b) < 0 })(s) }

// Settle implements [Order].
func (f By[E]) Settle(s []E) bool { return settleBy(func(a, b E) bool { return f(a, b) < 0 })(s) }

// The functions whose names end in By are the inner loops of both Natural and By. For why they return closures, see
// "Compiler tricks" in docs/contributing.md.

func risingBy[E any](less func(a, b E) bool) func(s []E) int {
	return func(s []E) int {
		for i := 1; i < len(s); i++ {
			if less(s[i], s[i-1]) {
				return i
			}
		}
		return len(s)
	}
}

// partitionBy returns a Partition that branches only on equality, which is usually rare. It swaps every item to index
// n, and advances n only if the item is not greater than the pivot. It collects the equal items at the start of s, and
// finally exchanges them with the lesser ones.
func partitionBy[E any](compare func(a, b E) (less, equal bool)) func(s []E, pivot E) Parts {
	return func(s []E, pivot E) Parts {
		equals, n := 0, 0
		for i, x := range s {
			s[i], s[n] = s[n], x
			less, equal := compare(x, pivot)
			step := 0
			if less {
				step = 1
			}
			if equal {
				s[n], s[equals] = s[equals], s[n]
				equals++
				n++
			}
			n += step
		}
		exchange(s[:n], equals)
		return Parts{n - equals, equals}
	}
}

// exchange puts the items of s[mid:] before those of s[:mid], each in any order.
func exchange[E any](s []E, mid int) {
	n := min(mid, len(s)-mid)
	swap(s[:n], s[len(s)-n:])
}

// swap swaps the items of two slices of the same length.
func swap[E any](a, b []E) {
	for i := range a {
		a[i], b[i] = b[i], a[i]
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

// Settle gives up once it has made more than someMoves moves plus movesPerItem for each item scanned. If these are
// larger, it wastes more moves on random input. If they are smaller, it gives up on slices with only a few strays.
const (
	someMoves    = 4
	movesPerItem = 2
)

func settleBy[E any](less func(a, b E) bool) func(s []E) bool {
	return func(s []E) bool {
		moves := 0
		for i := 1; i < len(s); i++ {
			if !less(s[i], s[i-1]) {
				continue
			}
			if moves > someMoves+movesPerItem*i {
				return false
			}
			// The place is found first, so that a comparison which panics loses no item.
			x, place := s[i], i-1
			for place > 0 && less(x, s[place-1]) {
				place--
			}
			if place == i-1 {
				s[i] = s[place]
			} else {
				copy(s[place+1:i+1], s[place:i])
			}
			s[place] = x
			moves += i - place
		}
		return true
	}
}
