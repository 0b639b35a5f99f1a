// Package sorting has the parallel sorts under wsruntime, which checks their arguments and documents them. Their
// serial steps are in two packages below this one: quick, for sorting by comparison, and radix, for sorting by key.
//
// Every sort first looks for input that is nearly sorted (presorted.go). If a comparison or a key is inconsistent or
// panics, every sort leaves its slice a permutation.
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

// streamGrain is the length of a chunk of items that take about a nanosecond each. Such a chunk takes several times as
// long as a steal.
const streamGrain = 1 << 13

// stream runs a pass over n such items.
func stream(w *worker, n int, pass func(lo, hi int)) {
	if n <= streamGrain {
		pass(0, n)
		return
	}
	loop(w, n, streamGrain, func(_ *worker, lo, hi int) { pass(lo, hi) })
}
