// Package quickheap is the core of the priority queue. It is not safe for concurrent use.
//
//   - The near items are the least ones. They lie in one array, whose sorted start is the front.
//   - A pivot is a run of equal near items, with no greater item before it and no lesser one after it.
//   - A segment is the unsorted items between two pivots.
//   - The far items are all the others. They lie unsorted in buckets, and a bucket's bound is its least item.
//   - An item's place is the index of the bucket in which it belongs, or isNear.
//   - A stale item is one that the heap's user no longer wants. A sweep removes such items.
//
// The heap is a quicksort that runs no further than the next pop needs, after the quickheap of Navarro and Paredes. Its
// work is partitioning, which reads memory in order and can be divided between cores. The first pop of a plain
// quickheap partitions all its items. Here a pop partitions only the near items and at most one bucket, so it stays
// short.
//
// A comparison that is inconsistent or panics loses no item: Items still returns them all.
package quickheap

import (
	"cmp"

	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/hw"
)

// Heap is a min-heap.
type Heap[T any] struct {
	near  near[T]
	far   *far[T]
	order *order[T]
}

// New returns an empty heap in the order of cmp.Compare.
func New[T cmp.Ordered]() *Heap[T] { return newHeap(naturalOrder[T](), usualLimits) }

// NewFunc returns an empty heap in the order of compare.
func NewFunc[T any](compare func(a, b T) int) *Heap[T] {
	return newHeap(customOrder(compare), usualLimits)
}

// limits are the sizes at which a heap divides its items. Tests use small ones.
type limits struct {
	near, bucket int
	sparse       int // The near array shrinks once its capacity is this many times its items.
}

// bucketItems is the number of items at which a bucket is divided. A bucket of that size fits the level-2 cache
// together with two cache lines that each item points to. If it is larger, partitioning a bucket misses the cache, and
// makes one call long; hence the cap, however large the cache is. If it is smaller, a push has more bounds to search.
var bucketItems = min(hw.FitL2(128), 8192)

// usualLimits allows twice as many near items as a bucket holds. With fewer, small queues need buckets, and memory for
// their chunks. With more, the longest partition takes longer.
var usualLimits = limits{near: 2 * bucketItems, bucket: bucketItems, sparse: 2}

func newHeap[T any](o *order[T], l limits) *Heap[T] {
	return &Heap[T]{order: o, far: &far[T]{limits: l}}
}

// Len returns the number of items.
func (h *Heap[T]) Len() int { return h.near.len() + h.far.size }

// Push inserts x.
func (h *Heap[T]) Push(x T) { h.order.push(h, x) }

// Peek returns the least item.
func (h *Heap[T]) Peek() (x T, ok bool) {
	if n := &h.near; n.head < n.sorted || h.refill() {
		return n.items[n.head], true
	}
	return x, false
}

// Sorted returns the least items in order, as far as they have been sorted already. The caller must not change them.
func (h *Heap[T]) Sorted() []T { return h.near.items[h.near.head:h.near.sorted] }

// Pop removes and returns the least item.
func (h *Heap[T]) Pop() (x T, ok bool) {
	n := &h.near
	if n.head == n.sorted && !h.refill() {
		return x, false
	}
	x, n.items[n.head] = n.items[n.head], x
	n.head++
	if h.isSparse() {
		h.shrink()
	}
	return x, true
}

// refill sorts some items into the front, which must be empty. It returns false if the heap has no items.
func (h *Heap[T]) refill() bool {
	if h.near.len() == 0 {
		if h.far.size == 0 {
			return false
		}
		h.load()
	}
	h.near.sortFront(h.order.Order)
	return true
}

// load makes the first bucket the near items, of which there must be none.
func (h *Heap[T]) load() {
	h.deliver()
	h.countMarks()
	h.far.gather(h.near.extend(h.far.len(0)), 0)
	h.near.stale = h.far.buckets[0].stale
	h.far.remove(0, 1)
}

// minCapacity is the capacity below which the near array does not shrink. If it is smaller, a heap that stays nearly
// empty reallocates often. If it is larger, such a heap holds more unused memory.
const minCapacity = 256

// isSparse reports whether the near array is larger than the heap's size warrants.
func (h *Heap[T]) isSparse() bool {
	capacity := cap(h.near.items)
	return capacity > h.far.limits.sparse*h.near.len() && capacity > h.Len()/2+minCapacity
}

// shrink moves the near items to a smaller array. If the heap is large, it keeps enough capacity to load the next
// bucket.
func (h *Heap[T]) shrink() {
	n := h.near.len()
	h.near.move(max(minCapacity, n+n/2, min(h.Len()/3, h.far.limits.bucket*3/2)), frontSlack)
}

// Any returns some item, without a comparison.
func (h *Heap[T]) Any() (x T, ok bool) {
	switch {
	case h.near.len() > 0:
		return h.near.items[h.near.head], true
	case h.far.size > 0:
		return h.far.bounds[0], true
	}
	return x, false
}

// Items returns all the items, in no fixed order. It writes nothing, and makes no comparison.
func (h *Heap[T]) Items() []T {
	items := append(make([]T, 0, h.Len()), h.near.held()...)
	items = append(items, h.far.inbox...)
	for b := range h.far.buckets {
		end := len(items)
		items = append(items, make([]T, h.far.len(b))...)
		h.far.gather(items[end:], b)
	}
	return items
}

// Reset replaces the items. If a comparison panics, the old ones stay.
func (h *Heap[T]) Reset(items []T) {
	fresh := newHeap(h.order, h.far.limits)
	fresh.put(par.Serial, items)
	*h = *fresh
}
