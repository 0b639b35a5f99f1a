package quickheap

import (
	"cmp"
	"reflect"

	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/sorting/quick"
)

// order is a comparison, and the hot loops compiled for it.
//
// Each loop below returns a closure because, where that is called on the spot with a function literal, the compiler
// inlines the comparison. So one source serves every order.
type order[T any] struct {
	Order    quick.Order[T]
	push     func(h *Heap[T], x T)
	pushNear func(h *Heap[T], x T)
	narrow   func(bounds, items []T, places []place, half place)
}

func naturalOrder[T cmp.Ordered]() *order[T] {
	if reflect.TypeFor[T]().Kind() == reflect.String {
		return customOrder(func(a, b T) int { return cmp.Compare(a, b) })
	}
	return &order[T]{
		Order:    numbers[T]{},
		push:     func(h *Heap[T], x T) { pushBy(func(a, b T) bool { return cmp.Less(a, b) })(h, x) },
		pushNear: func(h *Heap[T], x T) { pushNearBy(func(a, b T) bool { return cmp.Less(a, b) })(h, x) },
		narrow: func(bounds, items []T, places []place, half place) {
			narrowBy(func(a, b T) bool { return cmp.Less(a, b) })(bounds, items, places, half)
		},
	}
}

// customOrder must not be inlined; see "Compiler tricks" in docs/contributing.md.
//
//go:noinline
func customOrder[T any](compare func(a, b T) int) *order[T] {
	return &order[T]{
		Order:    quick.By[T](compare),
		push:     func(h *Heap[T], x T) { pushBy(func(a, b T) bool { return compare(a, b) < 0 })(h, x) },
		pushNear: func(h *Heap[T], x T) { pushNearBy(func(a, b T) bool { return compare(a, b) < 0 })(h, x) },
		narrow: func(bounds, items []T, places []place, half place) {
			narrowBy(func(a, b T) bool { return compare(a, b) < 0 })(bounds, items, places, half)
		},
	}
}

// numbers is the natural order, with a sort that does not branch.
type numbers[T cmp.Ordered] struct{ quick.Natural[T] }

// Insertion implements quick.Order.
func (numbers[T]) Insertion(s []T) { countingBy(func(a, b T) bool { return cmp.Less(a, b) })(s) }

// countingBy sorts up to few items by counting those that come before each. The order must be consistent.
func countingBy[T any](less func(a, b T) bool) func(s []T) {
	return func(s []T) {
		var items [few]T
		var before [few]int
		for i, x := range s {
			items[i%few] = x
			count := i
			for j, earlier := range s[:i] {
				passes := one(less(x, earlier))
				before[j%few] += passes
				count -= passes
			}
			before[i%few] = count
		}
		for i := range s {
			s[before[i%few]] = items[i%few]
		}
	}
}

func pushBy[T any](less func(a, b T) bool) func(h *Heap[T], x T) {
	return func(h *Heap[T], x T) {
		f := h.far
		if len(f.bounds) == 0 || less(x, f.bounds[0]) {
			h.order.pushNear(h, x)
			if h.near.len() > f.limits.near {
				h.spill(par.Serial)
			}
			return
		}
		f.inbox = append(f.inbox, x)
		f.size++
		if len(f.inbox) == placeBlock {
			h.deliver()
		}
	}
}

// narrowBy takes one step of each item's binary search: its place moves on by half, unless it is less than that bound.
func narrowBy[T any](less func(a, b T) bool) func(bounds, items []T, places []place, half place) {
	return func(bounds, items []T, places []place, half place) {
		for i, p := range places[:len(items)] {
			places[i] = p + half&place(one(less(items[i], bounds[uint32(p+half)]))-1)
		}
	}
}

// placeAll sets each item's place to the index of the last of bounds that is no greater, or -1. All the searches
// take their first step, then their second, so that none waits for a comparison.
func (o *order[T]) placeAll(bounds, items []T, places []place) {
	for i := range items {
		places[i] = isNear
	}
	for first := 0; first < len(items); first += placeBlock {
		for n := len(bounds) + 1; n > 1; n -= n / 2 {
			o.narrow(bounds, items[first:min(first+placeBlock, len(items))], places[first:], place(n/2))
		}
	}
}

func pushNearBy[T any](less func(a, b T) bool) func(h *Heap[T], x T) {
	return func(h *Heap[T], x T) {
		n := &h.near
		if n.head == n.sorted || !less(x, n.items[n.sorted-1]) {
			greater := 0
			for greater < len(n.pivots) && less(x, n.items[n.pivots[greater].lo]) {
				greater++
			}
			n.insert(x, greater)
			return
		}
		if n.head == 0 {
			n.makeSpace(1, true)
		}
		// Most such pushes are among the very least, so the search starts with short steps from there.
		front, lo, step := n.items[n.head:n.sorted-1], 0, 1
		for lo+step <= len(front) && less(front[lo+step-1], x) {
			lo += step
			step = 1 + lo/4*lo/4
		}
		for hi := min(lo+step-1, len(front)); lo < hi; {
			if mid := (lo + hi) / 2; less(front[mid], x) {
				lo = mid + 1
			} else {
				hi = mid
			}
		}
		n.head--
		if lo > 0 {
			copy(n.items[n.head:], front[:lo])
		}
		n.items[n.head+lo] = x
		if lo > 2*few {
			n.frontMoves -= lo
			if n.frontMoves < 0 {
				n.endFrontAt(n.head + few)
			}
		}
	}
}
