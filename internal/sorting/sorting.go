// Package sorting has the parallel sorts under wsruntime, which checks their arguments and documents them. Their serial
// steps are in two packages below this one: quick, for sorting by comparison, and radix, for sorting by key.
//
//   - A slice is rising if no item is less than the one before it, and falling if none is greater.
//   - A stray is an item that is set aside so that the rest of a nearly sorted slice is rising.
//   - A chunk is the range of items that one call of a loop's body handles.
//
// Every sort first looks for input that is nearly sorted (presorted.go). If a comparison or a key is inconsistent or
// panics, the slice still holds all of its items, in some order.
package sorting

import "github.com/forkbatch/forkbatch/internal/sched"

type worker = sched.Worker

// task and chunkTask adapt functions to the scheduler.
type (
	task      func(w *worker)
	chunkTask func(w *worker, lo, hi int)
)

func (f task) Run(w *worker, _ sched.Span)      { f(w) }
func (f chunkTask) Run(w *worker, s sched.Span) { f(w, s.Lo, s.Hi) }

// join calls a on the caller, while it offers b to thieves.
func join(w *worker, a, b task) {
	w.Finish(func() {
		w.Fork(b, sched.Span{})
		a(w)
	})
}

// loop calls body, in parallel, on chunks of [0, n) that have the given length.
func loop(w *worker, n, grain int, body chunkTask) { w.Loop(sched.Span{Hi: n}, grain, body) }

// streamGrain is the length of a chunk in a pass that takes about a nanosecond for each item. If it is smaller,
// stealing a chunk costs too much of what it saves. If it is larger, slices must be longer before a second worker can
// help.
const streamGrain = 1 << 13

// stream calls pass on chunks of streamGrain items that cover [0, n), in parallel if there is more than one.
func stream(w *worker, n int, pass func(lo, hi int)) {
	if n <= streamGrain {
		pass(0, n)
		return
	}
	loop(w, n, streamGrain, func(_ *worker, lo, hi int) { pass(lo, hi) })
}
