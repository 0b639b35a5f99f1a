package wsruntime

import (
	"fmt"

	"github.com/forkbatch/forkbatch/internal/sched"
)

// For calls body on disjoint, non-empty ranges that together cover [lo, hi), in parallel and in no fixed order. After
// body has panicked, no new range starts.
//
// A range has about the square root of the items, or fewer if each worker would otherwise get under four ranges. One
// worker runs the whole of a range, so if a few neighbouring items may be far slower than the rest, use [ForGrain].
func For(w *Worker, lo, hi int, body func(w *Worker, lo, hi int)) {
	if body == nil {
		panic("wsruntime: For with a nil body")
	}
	if all := (sched.Span{Lo: lo, Hi: hi}); lo < hi {
		w.core().Loop(all, w.core().Grain(all), loopBody(body))
	}
}

// ForGrain is [For] with ranges of exactly grain items, counted from lo; the last may be
// shorter. Use 1 if any item may be slow, and thousands if an item takes about a nanosecond.
// It panics if grain is less than 1.
func ForGrain(w *Worker, lo, hi, grain int, body func(w *Worker, lo, hi int)) {
	if body == nil {
		panic("wsruntime: ForGrain with a nil body")
	}
	checkGrain("ForGrain", grain)
	if lo < hi {
		w.core().Loop(sched.Span{Lo: lo, Hi: hi}, grain, loopBody(body))
	}
}

func checkGrain(caller string, grain int) {
	if grain < 1 {
		panic(fmt.Sprintf("wsruntime: %s needs a grain of at least 1, got %d", caller, grain))
	}
}

// loopBody adapts a loop's body to the scheduler, without an allocation.
type loopBody func(w *Worker, lo, hi int)

func (f loopBody) Run(w *sched.Worker, s sched.Span) { f((*Worker)(w), s.Lo, s.Hi) }

// defaultGrain returns the length of For's ranges.
func defaultGrain(w *Worker, lo, hi int) int {
	return w.core().Grain(sched.Span{Lo: lo, Hi: max(lo, hi)})
}
