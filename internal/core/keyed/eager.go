package keyed

import (
	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/core/quickheap"
)

// eager is a heap that holds only live entries. A user's comparison needs that, because it may follow a pointer or an
// index to something that changes once its key has left the queue.
//
// Each node has four children, and the heap knows where each slot's entry is.
type eager[P any] struct {
	compare func(a, b P) int
	entries paged[quickheap.Entry[P]] // The nodes, from root on.
	places  paged[uint32]             // by slot: the node of its entry, or 0 if it has none
}

// The root's number puts every group of children at a multiple of their count, and so within one page.
const (
	children = 4
	root     = children - 1
)

func firstChild(node int) int { return children * (node - root + 1) }

func parent(node int) int { return node/children + root - 1 }

func newEager[P any](compare func(a, b P) int) *eager[P] {
	h := &eager[P]{compare: compare}
	for range root {
		h.entries.grow()
	}
	return h
}

func (h *eager[P]) before(a, b *quickheap.Entry[P]) bool {
	c := h.compare(a.Priority, b.Priority)
	return c < 0 || c == 0 && a.Serial < b.Serial
}

func (h *eager[P]) push(e quickheap.Entry[P]) {
	for h.places.len <= e.Slot {
		h.places.grow()
	}
	h.entries.grow()
	h.raise(h.entries.len-1, e)
}

func (h *eager[P]) replace(_, e quickheap.Entry[P]) { h.fill(int(*h.places.at(e.Slot)), e) }

func (h *eager[P]) move(e quickheap.Entry[P], to int) {
	node := int(*h.places.at(e.Slot))
	*h.places.at(e.Slot), e.Slot = 0, to
	h.put(node, e)
}

func (h *eager[P]) peek() (e quickheap.Entry[P], found bool) {
	if h.entries.len == root {
		return e, false
	}
	return *h.entries.at(root), true
}

func (h *eager[P]) pop(first quickheap.Entry[P]) { h.remove(first) }

func (h *eager[P]) exchange(_ par.Loop, taken *[]quickheap.Entry[P], count int, put []quickheap.Entry[P]) {
	exchangeOneByOne[P](h, taken, count, put)
}

// remove does not compare e.
func (h *eager[P]) remove(e quickheap.Entry[P]) {
	place, end := h.places.at(e.Slot), h.entries.len-1
	gap, last := int(*place), *h.entries.at(end)
	*place = 0
	h.entries.shrink()
	if gap < end {
		h.fill(gap, last)
	}
	// The queue drops its last slots as it shrinks, and their places go too.
	for n := 0; n <= slotsPerItem && h.places.len > slotsPerItem*end+pageLen && *h.places.at(h.places.len - 1) == 0; n++ {
		h.places.shrink()
	}
}

// fill puts e in the heap, which has a gap. Most entries belong near the leaves, so the gap sinks all the way first.
func (h *eager[P]) fill(gap int, e quickheap.Entry[P]) {
	for first := firstChild(gap); first < h.entries.len; first = firstChild(gap) {
		group, least := h.entries.from(first), 0
		for i := 1; i < min(children, len(group)); i++ {
			if h.before(&group[i], &group[least]) {
				least = i
			}
		}
		h.put(gap, group[least])
		gap = first + least
	}
	h.raise(gap, e)
}

// raise puts e in a gap, or in that of an ancestor.
func (h *eager[P]) raise(gap int, e quickheap.Entry[P]) {
	for gap > root {
		above := h.entries.at(parent(gap))
		if !h.before(&e, above) {
			break
		}
		h.put(gap, *above)
		gap = parent(gap)
	}
	h.put(gap, e)
}

func (h *eager[P]) put(node int, e quickheap.Entry[P]) {
	*h.entries.at(node), *h.places.at(e.Slot) = e, uint32(node)
}
