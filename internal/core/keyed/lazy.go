package keyed

import (
	"runtime"

	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/core/quickheap"
)

// lazy is a heap that never looks for an entry. One that is no longer live is stale: it stays in the quickheap until it
// comes first, or until so many near it are stale that the quickheap sweeps them out.
type lazy[K comparable, P any] struct {
	entries *quickheap.Heap[quickheap.Entry[P]]
	slots   *slots[K, P]
}

func newLazy[K comparable, P any](entries *quickheap.Heap[quickheap.Entry[P]], s *slots[K, P]) *lazy[K, P] {
	return &lazy[K, P]{entries, s}
}

func (h *lazy[K, P]) sweepIfDue() {
	if h.entries.SweepDue() {
		h.entries.Sweep(func(e quickheap.Entry[P]) bool { return h.slots.isLive(e) })
	}
}

func (h *lazy[K, P]) push(e quickheap.Entry[P]) { h.entries.Push(e) }

func (h *lazy[K, P]) replace(old, e quickheap.Entry[P]) {
	h.remove(old)
	h.entries.Push(e)
}

func (h *lazy[K, P]) move(e quickheap.Entry[P], to int) {
	h.replace(e, quickheap.Entry[P]{Priority: e.Priority, Serial: e.Serial, Slot: to})
}

func (h *lazy[K, P]) remove(e quickheap.Entry[P]) {
	h.entries.MarkStale(e)
	h.sweepIfDue()
}

// longStaleRun is how many stale entries in a row peek pops before it sweeps out all those near the front. Popping one
// costs ten times as much as sweeping it, but a sweep reads the live ones too.
const longStaleRun = 512

func (h *lazy[K, P]) peek() (quickheap.Entry[P], bool) {
	for run := 1; ; run++ {
		e, found := h.entries.Peek()
		if !found || h.slots.isLive(e) {
			return e, found
		}
		h.entries.Pop()
		if run%longStaleRun == 0 {
			h.entries.SweepNear(h.slots.isLive)
		}
	}
}

func (h *lazy[K, P]) pop() (slot int) {
	e, _ := h.entries.Pop()
	if !h.slots.isLive(e) {
		h.peek()
		e, _ = h.entries.Pop()
	}
	// Reading the next entry's slot now lets that cache miss overlap the one in the index, which vacating e's slot takes.
	if next := h.entries.Sorted(); len(next) > 0 {
		runtime.KeepAlive(h.slots.isLive(next[0]))
	}
	h.sweepIfDue()
	return e.Slot
}

// exchange takes entries in as many rounds as the stale ones make it need.
func (h *lazy[K, P]) exchange(loop par.Loop, taken *[]quickheap.Entry[P], count int, put []quickheap.Entry[P]) {
	for count > 0 {
		h.peek()
		live := len(*taken)
		h.entries.Exchange(loop, taken, count, nil)
		for _, e := range (*taken)[live:] {
			if h.slots.isLive(e) {
				(*taken)[live] = e
				live++
				count--
			}
		}
		*taken = (*taken)[:live]
	}
	h.entries.Exchange(loop, nil, 0, put)
	h.sweepIfDue()
}
