package policy

// The ways of serving are compared by calls a second, from combiner to combiner, so that gathering, waking and
// the callers' own work all count.
//
// That says little when callers come in bursts, and a wrong choice is ruinous if the apply has a fixed cost,
// such as a flush. So the apply's own times come first: while a call alone takes far longer than its share
// of a batch, every waiting call is gathered.

import (
	"cmp"
	"math"
	"time"
)

const (
	// wakingACaller is about the most that it takes to park and wake a caller. A window has time for all.
	wakingACaller = time.Microsecond
	// A window that lasts this many times its plan, apart from its applies, held a pause.
	overrun = 4
	// A caller's first turn is slow, since its stack must grow or come from another core. So turns are not
	// judged until each has had one.
	firstTurn  = 15 * time.Microsecond
	firstRound = 15 * time.Millisecond
	// heavyCall is a call beside which the cost of gathering it does not matter.
	heavyCall = 20 * time.Microsecond
	// clearSaving is a ratio of two timings that is not noise.
	clearSaving = 1.5
	// The time of a lone call is trusted for batches that take this many times as long. Measuring it again
	// then costs little.
	loneLife = 64
)

// Way is how a combiner serves the waiting callers.
type Way option

const (
	// Turns has it apply its own call, and running callers go ahead for a turn. That suits calls that are cheaper
	// than parking a goroutine.
	Turns Way = iota
	// Batches has it apply all the calls, and their callers come back for the next batch.
	Batches
	// Disperse has it apply all the calls, and wake their callers at once. That suits callers with work of their
	// own, who then seldom collide. The other ways would keep them all on one core.
	Disperse
)

// Gathering chooses a Way. Create one with [NewGathering].
type Gathering struct {
	tuner tuner

	// The window in progress.
	open     bool
	began    time.Duration
	calls    uint64 // the running total when it began
	length   time.Duration
	applying time.Duration

	lone     time.Duration // what a call takes alone, or 0 if that is not known
	lastLone time.Duration // the last batch of one call
	loneAge  time.Duration // about how long batches have taken since
	share    time.Duration // a call's share of the last larger batch

	limit limit
}

// NewGathering returns a Gathering that starts with Batches, and chooses among the ways up to last.
func NewGathering(last Way) *Gathering { return &Gathering{tuner: newTuner(int(last) + 1)} }

// Way returns the way for the next combiner.
func (g *Gathering) Way() Way {
	if g.batchesSave() {
		return Batches
	}
	return Way(g.tuner.current)
}

func (g *Gathering) batchesSave() bool {
	trusted := g.loneAge/loneLife < g.lone
	return trusted && g.lone > heavyCall && float64(g.lone) > clearSaving*float64(g.share)
}

// Limit returns the most calls for the next batch. A nil Gathering sets no limit.
func (g *Gathering) Limit() int {
	if g == nil || g.limit.calls == 0 {
		return math.MaxInt
	}
	return g.limit.calls
}

// Due reports whether it is time to call Measure.
func (g *Gathering) Due(now time.Duration) bool {
	return !g.open || now-g.began >= g.length || now < g.began
}

// Measure ends a window and begins the next. calls is a running total, and callers is how many there are.
func (g *Gathering) Measure(now time.Duration, calls uint64, callers int) {
	if g.open {
		length := now - g.began
		busy := float64(g.applying) > saturation*float64(length)
		turns := g.Way() == Turns
		g.tuner.observe(window{
			length:    length,
			idle:      max(0, length-g.applying-overrun*g.length),
			done:      calls - g.calls,
			saturated: busy && !turns,
			// Turns are the fairest way, if there is a queue to be fair to.
			winsTies: turns && callers > 2,
			cold:     turns && g.tuner.age()+length < min(time.Duration(callers)*firstTurn, firstRound),
		})
	}
	g.open, g.began, g.calls, g.applying = true, now, calls, 0
	g.length = max(minWindow, time.Duration(callers)*wakingACaller)
}

// Applied takes in a batch of the given number of calls. work is the sum over its team, if it was parallel.
func (g *Gathering) Applied(calls int, took, work time.Duration) {
	if g.batchesSave() {
		g.open = false // the tuner did not choose this batch, and must not be judged by it
	}
	g.applying += took
	if calls == 1 {
		// One slow call may have been preempted, so it takes two.
		g.lone = min(took, cmp.Or(g.lastLone, took))
		g.lastLone, g.loneAge = took, 0
	} else {
		g.lone = min(g.lone, took)
		g.loneAge += took + time.Duration(calls)*wakingACaller
		g.share = took / time.Duration(calls)
	}
	if refuted := g.limit.observe(calls, max(took, work), g.lone); refuted {
		g.lone = 0
	}
}
