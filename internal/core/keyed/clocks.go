package keyed

// A time from time.Now has two readings: one of the wall clock, and one of the monotonic clock. A time that was parsed
// or built from a date has only the first. Package time compares two times by their monotonic readings if both have one,
// and otherwise by the wall clock. Once the wall clock has been set, that is no longer an order: a may be before b, b
// before c, and c before a.
//
// So a queue of times has a heap for each kind, in which the order is sound. Only their two first entries are ever
// compared with each other, and that is done by how long each has to wait now.

import (
	"cmp"
	"time"

	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/core/quickheap"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// NewTimes returns an empty queue whose priorities are times.
func NewTimes[K comparable]() *Queue[K, time.Time] { return newQueue(CompareTimes, newClocks[K]) }

// leastStep is the least change of the wall clock that CompareTimes allows for. Smaller differences between the two
// clocks come of reading one after the other, and must not reorder equal times.
const leastStep = time.Millisecond

// CompareTimes is time.Time.Compare, but stays right if the wall clock has been set since either time was made.
func CompareTimes(a, b time.Time) int {
	if wait.IsMonotonic(a) == wait.IsMonotonic(b) {
		return a.Compare(b)
	}
	return onWallClock(a).Compare(onWallClock(b))
}

// onWallClock returns what the wall clock, as it is set now, will show at t.
func onWallClock(t time.Time) time.Time {
	if !wait.IsMonotonic(t) {
		return t
	}
	now := time.Now()
	if shown := now.Add(t.Sub(now)).Round(0); shown.Sub(t).Abs() >= leastStep {
		return shown
	}
	return t.Round(0)
}

type timed = quickheap.Entry[time.Time]

// clocks is a heap of times.
type clocks[K comparable] struct {
	monotonic, wall *lazy[K, time.Time] // each nil until it is needed
	slots           *slots[K, time.Time]
}

func newClocks[K comparable](s *slots[K, time.Time]) heap[time.Time] { return &clocks[K]{slots: s} }

// heapOf returns the heap for e's kind of time.
func (h *clocks[K]) heapOf(e timed) *lazy[K, time.Time] {
	kind := &h.wall
	if wait.IsMonotonic(e.Priority) {
		kind = &h.monotonic
	}
	if *kind == nil {
		*kind = newLazy(quickheap.NewEntriesFunc(time.Time.Compare), h.slots)
	}
	return *kind
}

func (h *clocks[K]) push(e timed)         { h.heapOf(e).push(e) }
func (h *clocks[K]) move(e timed, to int) { h.heapOf(e).move(e, to) }
func (h *clocks[K]) remove(e timed)       { h.heapOf(e).remove(e) }

func (h *clocks[K]) pop() (slot int) {
	first, _ := h.peek()
	return h.heapOf(first).pop()
}

func (h *clocks[K]) replace(old, e timed) {
	h.remove(old)
	h.push(e)
}

func (h *clocks[K]) peek() (first timed, found bool) {
	for _, kind := range [2]*lazy[K, time.Time]{h.monotonic, h.wall} {
		if kind == nil {
			continue
		}
		e, has := kind.peek()
		if has && (!found || cmp.Or(CompareTimes(e.Priority, first.Priority), cmp.Compare(e.Serial, first.Serial)) < 0) {
			first, found = e, true
		}
	}
	return first, found
}

func (h *clocks[K]) exchange(_ par.Loop, taken *[]timed, count int, put []timed) {
	exchangeOneByOne[time.Time](h, taken, count, put)
}
