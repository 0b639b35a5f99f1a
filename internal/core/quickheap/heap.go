// Package quickheap is the core of the priority queue. It is not safe for concurrent use.
//
// It is a quicksort that runs no further than the next pop needs, after the quickheap of Navarro and Paredes. Items
// lie unsorted between pivots, so its work is partitioning, which streams through memory and divides between cores.
//
// The least items are near: in one array, whose pivots are ever closer together towards its sorted front. The rest
// are far: in buckets of a few thousand. That bound is what keeps any one call short, where a plain quickheap's first
// pop partitions everything.
//
// A comparison that is inconsistent or panics loses no item: Items still returns them all.
package quickheap

import (
	"cmp"
	"slices"

	"github.com/forkbatch/forkbatch/internal/core/par"
)

// Heap is a min-heap.
type Heap[T any] struct {
	near near[T]
	far  *far[T]
	*order[T]
	sweepAt int // the bucket that Sweep takes next, or the number of buckets for the near items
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
	room         int // the array shrinks once it has this many times the items
}

// A bucket fits the level-2 cache even with what its items point to. The near items may be twice as many,
// so that a small queue needs no buckets, and no memory for them.
var usualLimits = limits{near: 16384, bucket: 8192, room: 2}

func newHeap[T any](o *order[T], l limits) *Heap[T] {
	return &Heap[T]{order: o, far: &far[T]{limits: l}}
}

// Len returns the number of items.
func (h *Heap[T]) Len() int { return h.near.len() + h.far.size }

// Push inserts x.
func (h *Heap[T]) Push(x T) { h.push(h, x) }

// Peek returns the least item.
func (h *Heap[T]) Peek() (x T, ok bool) {
	if n := &h.near; n.head < n.sorted || h.refill() {
		return n.items[n.head], true
	}
	return x, false
}

// Pop removes and returns the least item.
func (h *Heap[T]) Pop() (x T, ok bool) {
	n := &h.near
	if n.head == n.sorted && !h.refill() {
		return x, false
	}
	x, n.items[n.head] = n.items[n.head], x
	n.head++
	if h.roomy() {
		h.shrink()
	}
	return x, true
}

// refill sorts a new front, and reports whether there was any item.
func (h *Heap[T]) refill() bool {
	if h.near.len() == 0 {
		if h.far.size == 0 {
			return false
		}
		h.load()
	}
	h.near.sortFront(h.Order)
	return true
}

// load makes the first bucket the near items, of which there must be none.
func (h *Heap[T]) load() {
	h.deliver()
	h.far.gather(h.near.extend(h.far.len(0)), 0)
	h.far.remove(0, 1)
}

// minRoom is the capacity below which the array does not shrink, so that a queue that hovers near empty does not
// allocate.
const minRoom = 256

// roomy reports whether the near array is more than the heap's size warrants.
func (h *Heap[T]) roomy() bool {
	room := cap(h.near.items)
	return room > h.far.room*h.near.len() && room > h.Len()/2+minRoom
}

// shrink leaves room for the next bucket, if the heap is large enough.
func (h *Heap[T]) shrink() {
	n := h.near.len()
	h.near.move(max(minRoom, n+n/2, min(h.Len()/3, h.far.bucket*3/2)), frontSlack)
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
	items := append(make([]T, 0, h.Len()), h.near.live()...)
	items = append(items, h.far.inbox...)
	for b := range h.far.buckets {
		end := len(items)
		items = slices.Grow(items, h.far.len(b))[:end+h.far.len(b)]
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

// Sweep removes the items that keep rejects from one part of the heap, of bounded size. The parts take turns.
func (h *Heap[T]) Sweep(keep func(T) bool) {
	h.deliver()
	if h.sweepAt < len(h.far.buckets) {
		h.sweepAt = h.far.sweep(h.Order, h.sweepAt, keep)
	} else {
		h.near.sweep(keep)
		h.sweepAt = 0
	}
	if h.roomy() {
		h.shrink()
	}
}
