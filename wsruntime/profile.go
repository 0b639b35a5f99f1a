package wsruntime

import (
	"fmt"
	"time"

	"github.com/forkbatch/forkbatch/internal/cost"
	"github.com/forkbatch/forkbatch/internal/sched"
)

// Cost is what [Profile] measured.
type Cost struct {
	// Work is the time that the computation takes on one core, less the cost of its forks.
	Work time.Duration
	// Span is the time of its longest chain of steps that must run one after another: what it
	// would take on any number of cores, if forks cost nothing.
	Span time.Duration
	// BurdenedSpan is Span if every fork is stolen, at 2 µs each, and the first has to wake a
	// core, at 100 µs.
	BurdenedSpan time.Duration
}

// Profile calls f as [Run] does, but on the caller alone and with every fork timed. Other computations pay
// nothing for it, and a nested Run counts as one serial step.
//
// Timing a fork costs some hundred nanoseconds. That is subtracted, but leaves an error of tens of nanoseconds
// for each, so tasks that short are not measured well. Time that the caller spends off its core is counted
// too, and lengthens the span most: take the least of a few profiles.
func Profile(f func(*Worker)) Cost {
	if f == nil {
		panic("wsruntime: Profile with a nil function")
	}
	work, longest := sched.Profile(
		func(w *sched.Worker) { f((*Worker)(w)) },
		func(w *sched.Worker) { Both((*Worker)(w), func(*Worker, int) int { return 0 }, 0, 0) },
	)
	return Cost{work, longest.Span, longest.Burdened}
}

// Speedup returns the range of speed-up over one core to expect on the given number. high follows from Work
// and Span, and low from Work and BurdenedSpan. Neither knows of memory bandwidth or of locks. It panics if
// cores is less than 1.
func (c Cost) Speedup(cores int) (low, high float64) {
	if cores < 1 {
		panic(fmt.Sprintf("wsruntime: Speedup needs at least 1 core, got %d", cores))
	}
	return cost.Speedup(c.Work, cost.Path{Span: c.Span, Burdened: c.BurdenedSpan}, cores)
}
