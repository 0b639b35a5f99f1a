package quickheap

import (
	"cmp"
	"reflect"

	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/sorting/quick"
)

// order holds a comparison, and the inner loops that are compiled for it. The functions whose names end in By are the
// source of those loops. For why they return closures, see "Compiler tricks" in docs/contributing.md.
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

// countingBy returns a function that sorts up to few items without a branch on a comparison. It counts the items that
// belong before each item, which gives that item's index. less must be consistent, or two items could get one index.
// Taking an index modulo few does not change it, but lets the compiler omit a bounds check.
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

// pushBy returns the function that pushes one item. An item that is less than the first bound, or that finds no
// buckets, becomes a near item. Any other waits in the inbox, until deliver finds the buckets of many together.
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

// narrowBy returns a function that takes one step of each item's binary search. It adds half to the item's place unless
// the item is less than the bound there. one(...)-1 is zero if the item is less, and otherwise all ones, so it masks
// half without a branch.
func narrowBy[T any](less func(a, b T) bool) func(bounds, items []T, places []place, half place) {
	return func(bounds, items []T, places []place, half place) {
		for i, p := range places[:len(items)] {
			places[i] = p + half&place(one(less(items[i], bounds[uint32(p+half)]))-1)
		}
	}
}

// placeAll sets each item's place to the index of the last bound that is no greater than the item, or to isNear if
// there is none. All the searches of a block take one step before any takes the next, so that the processor can overlap
// them.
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

// pushNearBy returns the function that adds x to the near items. If x is no less than the front's last item, or the
// front is empty, x goes into its segment. Otherwise the lesser items of the front move down by one, and x goes after
// them. Once such moves have used up frontMoves, the front is cut to few items, which makes later pushes cheap.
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
