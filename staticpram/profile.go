package staticpram

import (
	"fmt"
	"time"

	"github.com/forkbatch/forkbatch/internal/cost"
)

// Cost is what [Profile] measured.
type Cost struct {
	// Work is the time that all the processes work, not counting their waits.
	Work time.Duration
	// Span is the sum, over the supersteps, of the longest process in each: what the program would take with a
	// core for each process, if steps cost nothing. A process that had to wait in Await follows the first Notify
	// at which it was ready. One that did not have to wait follows nothing, so Span can be too short.
	Span time.Duration
	// BurdenedSpan is Span with 0.5 µs for each step, and 100 µs for waking the other cores.
	BurdenedSpan time.Duration
}

// Profile calls program as [Run] does, but runs one process at a time and times it. So n may far exceed the
// cores, and the processes must wait for each other only through their [Proc]. Timing adds some hundred
// nanoseconds to each process in each superstep.
func Profile(n int, program func(p *Proc)) Cost {
	team := newTeam("Profile", n, program)
	result := team.Profile()
	run(team, program)
	work, longest := result()
	return Cost{work, longest.Span, longest.Burdened}
}

// Speedup returns the range of speed-up over one core to expect for the same team on the given number. high
// follows from Work and Span, and low from Work and BurdenedSpan. Neither knows of memory bandwidth. It panics
// if cores is less than 1.
func (c Cost) Speedup(cores int) (low, high float64) {
	if cores < 1 {
		panic(fmt.Sprintf("staticpram: Speedup needs at least 1 core, got %d", cores))
	}
	return cost.Speedup(c.Work, cost.Path{Span: c.Span, Burdened: c.BurdenedSpan}, cores)
}
