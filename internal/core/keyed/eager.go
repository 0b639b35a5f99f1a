package keyed

import (
	"runtime"

	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/core/quickheap"
	"github.com/forkbatch/forkbatch/internal/hw"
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

func parent(node int) int { return int(uint(node)/children) + root - 1 }

func newEager[P any](compare func(a, b P) int) *eager[P] {
	h := &eager[P]{compare: compare}
	for range root {
		h.entries.grow()
	}
	return h
}

// precedes reports whether an entry comes before another, given how their priorities compare and their serial numbers.
func precedes(comparison int, serial, other uint64) bool {
	return comparison < 0 || comparison == 0 && serial < other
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
	*h.entries.at(node), *h.places.at(to) = e, uint32(node)
}

func (h *eager[P]) peek() (e quickheap.Entry[P], found bool) {
	if h.entries.len == root {
		return e, false
	}
	return *h.entries.at(root), true
}

func (h *eager[P]) pop() (slot int) {
	first := *h.entries.at(root)
	h.remove(first)
	return first.Slot
}

func (h *eager[P]) exchange(_ par.Loop, taken *[]quickheap.Entry[P], count int, put []quickheap.Entry[P]) {
	exchangeOneByOne[P](h, taken, count, put)
}

// remove does not compare e.
func (h *eager[P]) remove(e quickheap.Entry[P]) {
	place, end := h.places.at(e.Slot), h.entries.len-1
	gap, last := int(*place), h.entries.shrink()
	*place = 0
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
	empty := h.entries.at(gap)
	for first := firstChild(gap); first < h.entries.len; first = firstChild(gap) {
		if below := firstChild(first); cachedNodes < below && below < h.entries.len {
			touch(h.entries.from(below))
		}
		group, least := h.entries.from(first), 0
		for i := 1; i < min(children, len(group)); i++ {
			if a, b := &group[i], &group[least]; precedes(h.compare(a.Priority, b.Priority), a.Serial, b.Serial) {
				least = i
			}
		}
		*empty = group[least]
		*h.places.at(empty.Slot) = uint32(gap)
		gap, empty = first+least, &group[least]
	}
	h.raise(gap, e)
}

// cachedNodes is about how many nodes from the root on stay in the level-2 cache.
var cachedNodes = hw.FitL2(128)

// touch reads a node's grandchildren, which start at below. Their cache misses then overlap the comparisons among its
// children, which decide the group that is needed next.
func touch[P any](below []quickheap.Entry[P]) {
	sum := 0
	for i := 0; i < min(children*children, len(below)); i += 2 {
		sum += below[i].Slot
	}
	runtime.KeepAlive(uint8(sum))
}

// raise puts e in a gap, or in that of an ancestor.
func (h *eager[P]) raise(gap int, e quickheap.Entry[P]) {
	empty := h.entries.at(gap)
	for gap > root {
		above := h.entries.at(parent(gap))
		if !precedes(h.compare(e.Priority, above.Priority), e.Serial, above.Serial) {
			break
		}
		*empty = *above
		*h.places.at(empty.Slot) = uint32(gap)
		gap, empty = parent(gap), above
	}
	*empty = e
	*h.places.at(e.Slot) = uint32(gap)
}
