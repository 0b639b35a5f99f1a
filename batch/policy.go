package batch

// Auto's policy. It reads no clock and touches no shared state: leaders tell it the time
// and the number of calls so far.
//
// It has no model of the machine or of the apply. It measures calls a second, from lead
// to lead, so that gathering, waking and the callers' own work all count. It keeps to
// the best way, and now and then gives each other way a trial, less often the more the
// last trial lost. When the best way's rate shifts, all trials fall due at once.

import (
	"slices"
	"time"
)

// way is how a leader serves the line.
type way uint8

const (
	takeTurns way = iota // the leader applies its own call, and callers go ahead for a turn
	bySelf               // the leader applies a batch alone
	byTeam               // Static
	byThieves            // Dynamic

	numWays
)

func (w way) parallel() bool { return w >= byTeam }

const (
	// A window is long enough to hold a round of 1,024 callers being woken.
	window = 500 * time.Microsecond
	// A way's first window inherits the queue of the way before, so it is discarded
	// unless it is so long that this cannot matter.
	settled = 8 * window
	// A trial must win by this factor, which is above the noise between windows.
	winMargin = 1.05
	// Trials of a way are spaced so that they lose about one part in regretShare.
	regretShare = 200
	minSpacing  = 8 // in lengths of the trial
	maxSpacing  = 10 * time.Second
	// A rate that changes by this factor is a new workload.
	shift = 2.5
)

type policy struct {
	ways          []way // in the order of their trials
	current, best way

	windowStart time.Duration
	windowCalls uint64
	started     bool          // there is a window
	warm        bool          // it is not the current way's first
	since       time.Duration // when the current way was chosen

	rates    [3]float64 // the best way's last windows, in calls a nanosecond
	anchor   float64    // its rate when it last won or shifted; 0 before any
	nextTry  [numWays]time.Duration
	unitCost float64 // nanoseconds of work a unit of weight, in the last bulk batch
}

// due reports whether choose should be called.
func (p *policy) due(now time.Duration) bool {
	return !p.started || now-p.windowStart >= window || now < p.windowStart
}

// choose ends a window and returns the way for the next. calls is a running total.
// Parallel ways are considered only if multicore is true.
func (p *policy) choose(now time.Duration, calls uint64, multicore bool) way {
	// The clock runs backward for a structure that is used inside a synctest bubble and out.
	if now < p.windowStart || !multicore && (p.best.parallel() || p.current.parallel()) {
		*p = policy{ways: p.ways}
	}
	if !p.started {
		for w := range p.nextTry {
			p.nextTry[w] = now
		}
	}
	elapsed, done := now-p.windowStart, int64(calls-p.windowCalls)
	valid := p.started && elapsed > 0 && done > 0 && (p.warm || elapsed >= settled)
	p.windowStart, p.windowCalls, p.warm, p.started = now, calls, p.started, true
	if !valid {
		return p.current
	}
	if rate := float64(done) / float64(elapsed); p.current == p.best {
		p.observe(rate)
	} else {
		p.judge(now, rate)
		return p.current
	}
	for _, w := range p.ways {
		if w != p.best && now >= p.nextTry[w] && (multicore || !w.parallel()) {
			p.current, p.warm, p.since = w, false, now
			break
		}
	}
	return p.current
}

// rate is the best way's rate: a median, so that one stall does not move it.
func (p *policy) rate() float64 {
	sorted := p.rates
	slices.Sort(sorted[:])
	return sorted[1]
}

func (p *policy) crown(w way, rate float64) {
	p.best, p.rates, p.anchor = w, [3]float64{rate, rate, rate}, rate
}

// observe takes in a window of the best way.
func (p *policy) observe(rate float64) {
	if p.anchor == 0 {
		p.crown(p.best, rate)
	}
	p.rates = [3]float64{p.rates[1], p.rates[2], rate}
	if r := p.rate(); r > p.anchor*shift || r < p.anchor/shift {
		p.anchor = r
		for w := range p.nextTry {
			p.nextTry[w] = min(p.nextTry[w], p.windowStart)
		}
	}
}

// judge ends a trial.
func (p *policy) judge(now time.Duration, rate float64) {
	loser, loss := p.current, max(0, 1-rate/p.rate())
	if rate > p.rate()*winMargin {
		// The win may be luck, so the old best is soon tried again.
		loser, loss = p.best, 0
		p.crown(p.current, rate)
	} else {
		p.current, p.warm = p.best, false
	}
	spacing := float64(now-p.since) * (minSpacing + regretShare*loss)
	p.nextTry[loser] = now + time.Duration(min(spacing, float64(maxSpacing)))
}

// worthBorrowing is the least work for which a bulk call starts helpers: about what
// waking an idle core takes.
const worthBorrowing = 50 * time.Microsecond

// parallelBulk reports whether a bulk batch of the given weight should run in parallel.
// The first does, so that a program with a single large call gets its cores.
func (p *policy) parallelBulk(weight int64) bool {
	return p.unitCost == 0 || p.unitCost*float64(weight) >= float64(worthBorrowing)
}

func (p *policy) observeBulk(weight int64, work time.Duration) {
	p.unitCost = float64(work+1) / float64(weight)
}

// A round, in which every waiter has a turn, aims to last roundTime. A turn lasts at least
// shortestTurn, ten times the cost of passing it on, and at most longestTurn, less than an
// idle core takes to steal the heir and so drag the structure into another cache.
const (
	roundTime    = 3 * time.Millisecond
	shortestTurn = 3 * time.Microsecond
	longestTurn  = 40 * time.Microsecond
	maxTurnCalls = 4096
)

// nextTurn returns the calls in a turn, given the last one's calls and duration.
func nextTurn(calls int, took time.Duration, waiters int) int {
	aim := min(max(roundTime/time.Duration(max(1, waiters)), shortestTurn), longestTurn)
	fit := int64(calls) * int64(aim) / int64(max(1, took))
	// One stall should not shrink turns for long, nor one early end stretch them.
	return int(max(1, int64(calls/2), min(fit+1, int64(2*calls), maxTurnCalls)))
}
