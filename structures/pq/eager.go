package pq

import (
	"slices"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/quickheap"
)

// eager is an entryHeap that has no stale entries. A user's comparison needs that: it may follow a pointer or an
// index, to something that changes once its key has left the queue.
//
// It is a heap with four children to a node, which knows where each slot's entry is.
type eager[P any] struct {
	compare func(a, b P) int
	entries []quickheap.Entry[P]
	places  []uint32 // by slot: the index of its entry plus one, or 0
}

const children = 4

func (h *eager[P]) before(a, b *quickheap.Entry[P]) bool {
	c := h.compare(a.Priority, b.Priority)
	return c < 0 || c == 0 && a.Serial < b.Serial
}

// Len implements entryHeap.
func (h *eager[P]) Len() int { return len(h.entries) }

// Push implements entryHeap. It replaces any entry of the same slot.
func (h *eager[P]) Push(e quickheap.Entry[P]) {
	for len(h.places) <= e.Slot {
		h.places = append(h.places, 0)
	}
	if place := h.places[e.Slot]; place != 0 {
		h.fill(int(place-1), e)
		return
	}
	h.entries = append(h.entries, e)
	h.raise(len(h.entries)-1, e)
}

// Peek implements entryHeap.
func (h *eager[P]) Peek() (e quickheap.Entry[P], found bool) {
	if len(h.entries) == 0 {
		return e, false
	}
	return h.entries[0], true
}

// Any implements entryHeap.
func (h *eager[P]) Any() (quickheap.Entry[P], bool) { return h.Peek() }

// Pop implements entryHeap.
func (h *eager[P]) Pop() (quickheap.Entry[P], bool) {
	e, found := h.Peek()
	if found {
		h.remove(e.Slot)
	}
	return e, found
}

// Exchange implements entryHeap, on the caller alone.
func (h *eager[P]) Exchange(_ batch.Loop, taken *[]quickheap.Entry[P], count int, put []quickheap.Entry[P]) {
	for range count {
		e, _ := h.Pop()
		*taken = append(*taken, e)
	}
	for _, e := range put {
		h.Push(e)
	}
}

// Reset implements entryHeap.
func (h *eager[P]) Reset(entries []quickheap.Entry[P]) {
	h.entries, h.places = slices.Grow([]quickheap.Entry[P](nil), len(entries)), nil
	h.Exchange(nil, nil, 0, entries)
}

// Sweep implements entryHeap. There is never anything to sweep.
func (h *eager[P]) Sweep(func(quickheap.Entry[P]) bool) {}

// remove removes the entry of a slot, without comparing it.
func (h *eager[P]) remove(slot int) {
	gap, end := int(h.places[slot]-1), len(h.entries)-1
	last := h.entries[end]
	h.entries[end], h.places[slot] = quickheap.Entry[P]{}, 0
	h.entries = h.entries[:end]
	if gap < end {
		h.fill(gap, last)
	}
}

// fill puts e in the heap, which has a gap. Most entries belong near the leaves, so the gap sinks all the way first.
func (h *eager[P]) fill(gap int, e quickheap.Entry[P]) {
	for first := children*gap + 1; first < len(h.entries); first = children*gap + 1 {
		least := first
		for i := first + 1; i < min(first+children, len(h.entries)); i++ {
			if h.before(&h.entries[i], &h.entries[least]) {
				least = i
			}
		}
		h.put(gap, h.entries[least])
		gap = least
	}
	h.raise(gap, e)
}

// raise puts e in a gap, or in that of an ancestor.
func (h *eager[P]) raise(gap int, e quickheap.Entry[P]) {
	for gap > 0 {
		parent := (gap - 1) / children
		if !h.before(&e, &h.entries[parent]) {
			break
		}
		h.put(gap, h.entries[parent])
		gap = parent
	}
	h.put(gap, e)
}

func (h *eager[P]) put(i int, e quickheap.Entry[P]) {
	h.entries[i], h.places[e.Slot] = e, uint32(i+1)
}
