package policy

// A Gathering compares the ways by calls per second of elapsed time. A window runs from the start of one combiner to
// the start of a later one, so it includes gathering the calls, waking the callers, and the callers' own work.
//
// That rate says little when callers come in bursts, and choosing Turns wrongly is very costly if the apply has a large
// fixed cost. So the apply's own times overrule the tuner: while a lone call is slow, and takes clearly longer than a
// call in a larger batch, the way is Batches.

import (
	"cmp"
	"math"
	"slices"
	"time"
)

const (
	// wakeTimePerCaller is about the most that it takes to park and wake one caller. A window is planned to last at
	// least this long for each caller. If it is smaller, a window can end before every caller has run. If it is larger,
	// trials with many callers last longer.
	wakeTimePerCaller = time.Microsecond
	// If a window's time outside the apply exceeds pauseFactor times its planned length, the excess counts as a pause
	// in the calls. If it is smaller, ordinary work counts as pauses, which slows the tuner's clock. If it is larger, a
	// pause makes a trial look long, which puts off the next one.
	pauseFactor = 4
	// A caller's first turn is slow, because its stack must grow or move from another core. So a trial of Turns cannot
	// lose until it has lasted coldTimePerCaller for each caller. If it is smaller, Turns loses because of those first
	// turns. If it is larger, a trial of Turns that is bound to lose lasts longer.
	coldTimePerCaller = 15 * time.Microsecond
	// maxColdTime bounds that time. If it is smaller, Turns loses unfairly when there are very many callers. If it is
	// larger, each trial of Turns with that many callers can waste more.
	maxColdTime = 15 * time.Millisecond
	// heavyCall is the time above which a lone call is so slow that the cost of gathering it does not matter. If it is
	// smaller, cheap calls are forced into batches where turns are faster. If it is larger, more applies with a fixed
	// cost are exposed to trials of Turns.
	heavyCall = 20 * time.Microsecond
	// clearSaving is the factor by which a lone call must be slower than a call in a batch, for Batches to be forced.
	// If it is smaller, noise overrules the tuner. If it is larger, the tuner tries Turns where batches clearly save.
	clearSaving = 1.5
	// The time of a lone call is trusted until the batches after it have taken loneTrustFactor times as long. The tuner
	// may then try Turns, which measures it again. If it is smaller, those slow lone calls cost more throughput. If it
	// is larger, an outdated time forces Batches for longer.
	loneTrustFactor = 64
)

// Way is how a combiner serves the waiting callers. The numeric values of the ways have no meaning.
type Way int

const (
	// Turns means that the combiner applies only its own call, and that running callers may then go ahead of the queue
	// for a short time. That suits calls that are cheaper than parking a goroutine.
	Turns Way = iota
	// Batches means that the combiner applies the waiting calls together. Their callers are then woken one by one, and
	// come back for the next batch.
	Batches
	// Disperse means that the combiner applies the waiting calls together, and wakes all their callers at once. That
	// suits callers with work of their own between calls, who then seldom collide. The other ways would keep them all
	// on one core.
	Disperse
)

// Gathering chooses a Way. Create one with [NewGathering].
type Gathering struct {
	// ways holds the way that each of the tuner's options stands for.
	ways  []Way
	tuner tuner

	// These fields describe the current window. open is false if there is none, or if it is not to be judged.
	open  bool
	began time.Duration
	calls uint64 // the running total when it began
	// planned is the length at which the window is due to end.
	planned time.Duration
	// applying is the time spent in applies during the window.
	applying time.Duration

	// lone estimates how long a lone call takes. It is 0 if that is not known.
	lone time.Duration
	// lastLone is how long the latest lone call took.
	lastLone time.Duration
	// loneAge estimates how long the batches since that call have taken, including the waking of their callers.
	loneAge time.Duration
	// perCall is the time per call in the latest batch of more than one.
	perCall time.Duration

	limit limit
}

// NewGathering returns a Gathering that chooses among Turns, Batches and the given other ways. It starts with Batches.
// Naming a way that is already included has no effect.
func NewGathering(others ...Way) *Gathering {
	ways := []Way{plain: Turns, first: Batches}
	for _, way := range others {
		if !slices.Contains(ways, way) {
			ways = append(ways, way)
		}
	}
	return &Gathering{ways: ways, tuner: newTuner(len(ways))}
}

// Way returns the way for the next combiner.
func (g *Gathering) Way() Way {
	if g.mustBatch() {
		return Batches
	}
	return g.ways[g.tuner.current]
}

// mustBatch reports whether the apply's own times overrule the tuner. They do when a recent lone call was slow, and
// clearly slower than a call in a larger batch.
func (g *Gathering) mustBatch() bool {
	trusted := g.loneAge/loneTrustFactor < g.lone
	return trusted && g.lone > heavyCall && float64(g.lone) > clearSaving*float64(g.perCall)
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
	return !g.open || now-g.began >= g.planned || now < g.began
}

// Measure ends the current window, reports it to the tuner, and begins the next. calls is the number of calls that the
// structure has completed since it was made, and callers is the number that are waiting now.
func (g *Gathering) Measure(now time.Duration, calls uint64, callers int) {
	if g.open {
		length := now - g.began
		busy := float64(g.applying) > saturation*float64(length)
		turns := g.Way() == Turns
		g.tuner.observe(window{
			length:    length,
			idle:      max(0, length-g.applying-pauseFactor*g.planned),
			done:      calls - g.calls,
			saturated: busy && !turns,
			// Turns is the fairest way, which matters only when there are enough callers to form a queue.
			winsTies: turns && callers > 2,
			cold:     turns && g.tuner.age()+length < min(time.Duration(callers)*coldTimePerCaller, maxColdTime),
		})
	}
	g.open = true
	g.began = now
	g.calls = calls
	g.applying = 0
	g.planned = max(minWindow, time.Duration(callers)*wakeTimePerCaller)
}

// Applied records that a batch of the given number of calls was applied in the time took. If the apply was parallel,
// work is the sum of the times that its goroutines worked. Otherwise it is 0.
func (g *Gathering) Applied(calls int, took, work time.Duration) {
	if g.mustBatch() {
		// The tuner did not choose the way for this batch, so discard the window.
		g.open = false
	}
	g.applying += took
	if calls == 1 {
		// One slow call may have been preempted, so use the faster of the last two.
		g.lone = min(took, cmp.Or(g.lastLone, took))
		g.lastLone, g.loneAge = took, 0
	} else {
		// A lone call takes no longer than a whole batch does.
		g.lone = min(g.lone, took)
		g.loneAge += took + time.Duration(calls)*wakeTimePerCaller
		g.perCall = took / time.Duration(calls)
	}
	if refuted := g.limit.observe(calls, max(took, work), g.lone); refuted {
		g.lone = 0
	}
}
