package keyed

import (
	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/core/quickheap"
)

// lazy is a heap that never looks for an entry. One that is no longer live is stale: it stays in the quickheap until it
// comes first, or until so many near it are stale that the quickheap sweeps them out.
type lazy[P any] struct {
	entries *quickheap.Heap[quickheap.Entry[P]]
	isLive  func(quickheap.Entry[P]) bool
}

func (h *lazy[P]) push(e quickheap.Entry[P]) { h.entries.Push(e) }

func (h *lazy[P]) replace(old, e quickheap.Entry[P]) {
	h.remove(old)
	h.entries.Push(e)
}

func (h *lazy[P]) move(e quickheap.Entry[P], to int) {
	h.replace(e, quickheap.Entry[P]{Priority: e.Priority, Serial: e.Serial, Slot: to})
}

func (h *lazy[P]) remove(e quickheap.Entry[P]) {
	h.entries.MarkStale(e)
	h.entries.SweepIfDue(h.isLive)
}

// longStaleRun is how many stale entries in a row peek pops before it sweeps out all those near the front. Popping one
// costs ten times as much as sweeping it, but a sweep reads the live ones too.
const longStaleRun = 512

func (h *lazy[P]) peek() (quickheap.Entry[P], bool) {
	for run := 1; ; run++ {
		e, found := h.entries.Peek()
		if !found || h.isLive(e) {
			return e, found
		}
		h.entries.Pop()
		if run%longStaleRun == 0 {
			h.entries.SweepNear(h.isLive)
		}
	}
}

func (h *lazy[P]) pop(quickheap.Entry[P]) {
	h.entries.Pop()
	h.entries.SweepIfDue(h.isLive)
}

// exchange takes entries in as many rounds as the stale ones make it need.
func (h *lazy[P]) exchange(loop par.Loop, taken *[]quickheap.Entry[P], count int, put []quickheap.Entry[P]) {
	for count > 0 {
		h.peek()
		live := len(*taken)
		h.entries.Exchange(loop, taken, count, nil)
		for _, e := range (*taken)[live:] {
			if h.isLive(e) {
				(*taken)[live] = e
				live++
				count--
			}
		}
		*taken = (*taken)[:live]
	}
	h.entries.Exchange(loop, nil, 0, put)
	h.entries.SweepIfDue(h.isLive)
}
