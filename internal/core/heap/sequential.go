// Package heap is the paper's priority queue: a binary heap that is not safe for concurrent use, with its batched
// algorithm in a static and a dynamic form. The caller supplies the parallelism, as a [Process] or a [Both].
//
//   - A node is an index of the heap's array, and holds one item.
//   - A hole is a node whose item the batch has extracted. It is given another item, which must then sift down.
//   - A target node is a node that the batch adds at the end of the array, for an inserted item.
//   - A split node has target nodes in both of its subtrees.
//   - A process is the paper's unit of work: it sifts down from one hole, or fills one target node.
//
// A comparison that is inconsistent or panics loses no item: Items still returns all that have not been extracted.
package heap

import (
	"slices"

	"go.uber.org/atomic"
)

// minCapacity is the capacity below which the array does not shrink. If it is smaller, a heap that stays nearly empty
// reallocates often. If it is larger, such a heap holds more unused memory.
const minCapacity = 256

// Heap is a min-heap.
type Heap[T any] struct {
	// a[1:] are the nodes, and the children of v are 2v and 2v+1. Slots past the end hold
	// the zero value, for the collector.
	a       []T
	compare func(a, b T) int

	// Fallbacks counts the parallel batches whose inserts outnumbered the nodes, and so
	// were applied one by one.
	Fallbacks uint64

	// locked has the paper's locked field, one bit for each node. It is all zero between batches.
	locked []atomic.Uint32
	plan   *plan[T] // nil except during a parallel batch, or after one has panicked
}

// New returns an empty heap in the order of compare.
func New[T any](compare func(a, b T) int) *Heap[T] {
	return &Heap[T]{a: make([]T, 1), compare: compare}
}

func (h *Heap[T]) less(a, b T) bool { return h.compare(a, b) < 0 }

// Len returns the number of items, which is the paper's m.
func (h *Heap[T]) Len() int { return len(h.a) - 1 }

// Peek returns the least item.
func (h *Heap[T]) Peek() (x T, ok bool) {
	if h.Len() == 0 {
		return x, false
	}
	return h.a[1], true
}

// Any returns some item, without a comparison.
func (h *Heap[T]) Any() (T, bool) { return h.Peek() }

// Push inserts x.
func (h *Heap[T]) Push(x T) {
	h.grow(1)
	h.a[h.Len()] = x
	siftUp(h.a, h.compare)
}

// Pop removes and returns the least item.
func (h *Heap[T]) Pop() (x T, ok bool) {
	m := h.Len()
	if m == 0 {
		return x, false
	}
	h.a[1], h.a[m] = h.a[m], h.a[1]
	siftDown(h.a[:m], 1, h.compare)
	x = h.a[m]
	h.truncate(m - 1)
	return x, true
}

// Sequential applies a batch on the calling goroutine. It removes the count least items and appends them to taken in
// ascending order; the heap must hold at least count items. Then it inserts the items of put, and leaves that slice
// unchanged.
func (h *Heap[T]) Sequential(taken *[]T, count int, put []T) {
	for range count {
		x, _ := h.Pop()
		*taken = append(*taken, x)
	}
	for _, x := range put {
		h.Push(x)
	}
}

// Items returns all the items, in no fixed order. It writes nothing, and makes no comparison.
func (h *Heap[T]) Items() []T {
	if h.plan != nil && h.plan.inserting {
		return slices.Concat(h.a[1:h.plan.firstNew], h.plan.inserts)
	}
	return slices.Clone(h.a[1:])
}

// Reset replaces the items. If a comparison panics, the old ones stay.
func (h *Heap[T]) Reset(items []T) {
	a := append(make([]T, 1, 1+len(items)), items...)
	for v := len(items) / 2; v >= 1; v-- {
		siftDown(a, v, h.compare)
	}
	h.a = a
}

// siftDown moves the item of node v down the heap a until no child is less than it. Both subtrees of v must be heaps.
func siftDown[T any](a []T, v int, compare func(a, b T) int) {
	for c := 2 * v; c < len(a); v, c = c, 2*c {
		if c+1 < len(a) && compare(a[c+1], a[c]) < 0 {
			c++
		}
		if compare(a[c], a[v]) >= 0 {
			return
		}
		a[v], a[c] = a[c], a[v]
	}
}

// siftUp moves the item of the last node up the heap a until it is no less than its parent.
func siftUp[T any](a []T, compare func(a, b T) int) {
	for v := len(a) - 1; v > 1 && compare(a[v], a[v/2]) < 0; v /= 2 {
		a[v], a[v/2] = a[v/2], a[v]
	}
}

// The array is kept between half full and full, and resizing leaves it two thirds full.

// grow adds n nodes, which hold the zero value.
func (h *Heap[T]) grow(n int) {
	n += len(h.a)
	if n > cap(h.a) {
		h.resize(n + n/2)
	}
	h.a = h.a[:n]
}

// truncate drops all but the first m nodes.
func (h *Heap[T]) truncate(m int) {
	clear(h.a[m+1:])
	h.a = h.a[:m+1]
	if 2*m < cap(h.a) && cap(h.a) > minCapacity {
		h.resize(max(minCapacity, len(h.a)+len(h.a)/2))
	}
}

func (h *Heap[T]) resize(capacity int) {
	a := make([]T, capacity)
	copy(a, h.a)
	h.a = a[:len(h.a)]
}
