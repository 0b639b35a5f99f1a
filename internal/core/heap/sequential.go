// Package heap is the core of the priority queue: a binary heap that is not safe for
// concurrent use, with the paper's batched algorithm in a static and a dynamic form.
package heap

import (
	"cmp"

	"github.com/forkbatch/forkbatch/internal/backend"
)

const (
	// frontSize bounds the front. Sizes from 8 to 32 measured alike on the paper's workload.
	frontSize = 16
	// minRoom is the capacity below which the array does not shrink, so that a queue that
	// hovers near empty does not allocate.
	minRoom = 256
)

// Heap is a min-heap.
type Heap[T any] struct {
	// a[1:] are the nodes, and the children of v are 2v and 2v+1. Slots past the end hold
	// the zero value, for the collector.
	a []T
	// front holds, in descending order, a few items no greater than the root. An item that
	// is pushed and soon popped then never travels the height of the heap.
	front []T
	order[T]

	// Runner runs the parallel steps of Exchange.
	Runner *backend.Runner
	// Fallbacks counts the parallel batches whose inserts outnumbered the nodes, and so
	// were applied one by one.
	Fallbacks uint64
	plan[T]
}

// New returns an empty heap in the order of cmp.Compare.
func New[T cmp.Ordered]() *Heap[T] { return newHeap(naturalOrder[T]()) }

// NewFunc returns an empty heap in the order of compare.
func NewFunc[T any](compare func(a, b T) int) *Heap[T] { return newHeap(customOrder(compare)) }

func newHeap[T any](o order[T]) *Heap[T] {
	h := &Heap[T]{a: make([]T, 1), front: make([]T, 0, frontSize), order: o, Runner: backend.New()}
	h.bindSteps()
	return h
}

// size is the paper's m: the number of nodes.
func (h *Heap[T]) size() int { return len(h.a) - 1 }

// Len returns the number of items.
func (h *Heap[T]) Len() int { return h.size() + len(h.front) }

// Peek returns the least item.
func (h *Heap[T]) Peek() (x T, ok bool) {
	switch {
	case len(h.front) > 0:
		return h.front[len(h.front)-1], true
	case h.size() > 0:
		return h.a[1], true
	}
	return x, false
}

// Push inserts x.
func (h *Heap[T]) Push(x T) {
	if x, spilled := h.pushFront(h, x); spilled {
		h.pushNode(x)
	}
}

func (h *Heap[T]) pushNode(x T) {
	h.grow(1)
	h.siftUp(h.a, x)
}

// Pop removes and returns the least item.
func (h *Heap[T]) Pop() (x T, ok bool) {
	var zero T
	if n := len(h.front) - 1; n >= 0 {
		x, h.front[n] = h.front[n], zero
		h.front = h.front[:n]
		return x, true
	}
	m := h.size()
	if m == 0 {
		return zero, false
	}
	x, last := h.a[1], h.a[m]
	h.a[m] = zero
	h.a = h.a[:m]
	if m > 1 {
		h.siftDown(h.a, 1, last)
	}
	h.shrink()
	return x, true
}

// PushAll inserts items, and does not change the slice.
func (h *Heap[T]) PushAll(items []T) {
	if len(items) >= BulkSize {
		h.flushFront()
		h.insertBulk(items)
		return
	}
	for _, x := range items {
		h.Push(x)
	}
}

// Sequential applies a batch on the caller alone; see Exchange.
func (h *Heap[T]) Sequential(take, put []T) {
	if len(take) >= BulkSize {
		h.flushFront()
		take = h.extractBulk(take)
	}
	for i := range take {
		take[i], _ = h.Pop()
	}
	h.PushAll(put)
}

// Retain removes the items that keep rejects, in linear time.
func (h *Heap[T]) Retain(keep func(T) bool) {
	h.flushFront()
	m := 0
	for _, x := range h.a[1:] {
		if keep(x) {
			m++
			h.a[m] = x
		}
	}
	h.truncate(m)
	h.heapify(h.a[1:])
}

// flushFront moves the front into the nodes, where the batched algorithms expect all items.
func (h *Heap[T]) flushFront() {
	for _, x := range h.front {
		h.pushNode(x)
	}
	clear(h.front)
	h.front = h.front[:0]
}

// The array is kept between half full and full, and resizing leaves it two thirds full.

// grow adds n nodes with unspecified values.
func (h *Heap[T]) grow(n int) {
	if n += len(h.a); n > cap(h.a) {
		h.resize(n + n/2)
	}
	h.a = h.a[:n]
}

// truncate drops all but the first m nodes.
func (h *Heap[T]) truncate(m int) {
	clear(h.a[m+1:])
	h.a = h.a[:m+1]
	h.shrink()
}

func (h *Heap[T]) shrink() {
	if 2*h.size() < cap(h.a) && cap(h.a) > minRoom {
		h.resize(max(minRoom, len(h.a)+len(h.a)/2))
	}
}

func (h *Heap[T]) resize(room int) {
	a := make([]T, room)
	copy(a, h.a)
	h.a = a[:len(h.a)]
}
