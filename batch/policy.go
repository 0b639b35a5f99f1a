package batch

// Auto's policy. It reads no clock and touches no shared state: leaders tell it the time and the
// number of calls so far.
//
// It has no model of the machine or of the apply. It measures calls a second, from lead to lead, so
// that gathering, waking and the callers' own work all count. It keeps to the best way, and now and
// then gives each other way a trial, less often the more the last trial lost. When the best way's rate
// shifts, all trials fall due at once.
//
// A change of way moves the structure between caches, and a rate takes milliseconds to recover from
// that. So a trial goes on while its rate is rising, and the best way is judged by its good windows.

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
	// A window lasts at least minWindow, and long enough to wake every caller twice.
	minWindow     = 500 * time.Microsecond
	windowACaller = 2 * time.Microsecond
	// history is the windows by which the best way is judged, and the most in a trial.
	history = 8
	// Turns gain by keeping the structure in one cache, so they are not judged before it has warmed up.
	// That does not matter for heavy calls.
	warmUp    = 10 * time.Millisecond
	heavyCall = 5 * time.Microsecond
	// margin is the least gain that is not noise between windows.
	margin = 1.05
	// Turns are the fairest way and the easiest to underrate, so on cheap calls another must beat them by this much.
	turnsMargin = 1.15
	// Trials of a way are spaced so that they lose about one part in regretShare.
	regretShare = 300
	minSpacing  = 16 // in lengths of the trial
	maxSpacing  = 10 * time.Second
	// A rate that changes by this factor is a new workload.
	shift = 3
)

type policy struct {
	ways          []way // in the order of their trials
	current, best way

	started     bool
	windowStart time.Duration
	windowCalls uint64
	window      time.Duration // its least length
	windows     int           // since the current way was chosen
	since       time.Duration // when that was

	// Rates are in calls a nanosecond.
	rates     [history]float64 // of the best way's last windows
	anchor    float64          // its rate when it last won or shifted
	lastTrial float64          // of the trial's last window
	nextTry   [numWays]time.Duration

	limit    limit   // starts again with each trial, which keeps that short
	unitCost float64 // nanoseconds of work a unit of weight, in the last bulk batch
}

func (p *policy) onTrial() bool { return p.current != p.best }

func heavy(rate float64) bool { return rate*float64(heavyCall) < 1 }

// warm reports whether a window of the current way, with the given rate, is fair to it.
func (p *policy) warm(now time.Duration, rate float64) bool {
	return p.current != takeTurns || now-p.since >= warmUp || heavy(rate)
}

// due reports whether choose should be called.
func (p *policy) due(now time.Duration) bool {
	return !p.started || now-p.windowStart >= p.window || now < p.windowStart
}

// choose ends a window and returns the way for the next. calls is a running total. Parallel ways are
// considered only if multicore is true.
func (p *policy) choose(now time.Duration, calls uint64, callers int, multicore bool) way {
	elapsed, done := now-p.windowStart, int64(calls-p.windowCalls)
	switch {
	// The clock runs backward for a structure that is used outside a synctest bubble and then inside.
	case !p.started || elapsed < 0 || !multicore && (p.best.parallel() || p.current.parallel()):
		*p = policy{ways: p.ways, started: true, since: now}
		for w := range p.nextTry {
			p.nextTry[w] = now
		}
	case done <= 0:
	case p.onTrial():
		p.judge(now, float64(done)/float64(elapsed))
	default:
		p.observe(now, float64(done)/float64(elapsed))
		p.startTrial(now, multicore)
	}
	p.windowStart, p.windowCalls, p.window = now, calls, max(minWindow, time.Duration(callers)*windowACaller)
	return p.current
}

// rate is the best way's rate: that of its second best recent window, which neither stalls nor one
// lucky burst can move.
func (p *policy) rate() float64 {
	sorted := p.rates
	slices.Sort(sorted[:])
	return sorted[history-2]
}

// observe takes in a window of the best way.
func (p *policy) observe(now time.Duration, rate float64) {
	p.windows++
	copy(p.rates[:], p.rates[1:])
	p.rates[history-1] = rate
	if r := p.rate(); r > p.anchor*shift || r < p.anchor/shift {
		p.anchor = r
		for w := range p.nextTry {
			p.nextTry[w] = min(p.nextTry[w], now)
		}
	}
}

// startTrial starts one that is due, once the best way has had two windows to show its rate.
func (p *policy) startTrial(now time.Duration, multicore bool) {
	for _, w := range p.ways {
		if p.windows >= 2 && p.warm(now, p.rate()) && w != p.best && now >= p.nextTry[w] && (multicore || !w.parallel()) {
			p.current, p.windows, p.since, p.lastTrial, p.limit = w, 0, now, 0, limit{}
			return
		}
	}
}

// judge takes in a window of a trial, which wins by beating the best way twice running.
func (p *policy) judge(now time.Duration, rate float64) {
	p.windows++
	last, bar := p.lastTrial, p.rate()*margin
	switch {
	case heavy(p.rate()):
	case p.best == takeTurns:
		bar = p.rate() * turnsMargin
	case p.current == takeTurns:
		bar = p.rate() / margin
	}
	p.lastTrial = rate
	loser, loss := p.current, max(0, 1-rate/p.rate())
	switch {
	case rate > bar && last > bar:
		// The win may be luck, so the old best is soon tried again.
		loser, p.best, p.anchor = p.best, p.current, rate
		p.rates = [history]float64{history - 2: last, rate}
	case !p.warm(now, rate), p.windows < history && (rate > bar || rate > last*margin):
		return
	}
	spacing := float64(now-p.since) * (minSpacing + regretShare*loss)
	p.nextTry[loser] = now + time.Duration(min(spacing, float64(maxSpacing)))
	p.current, p.windows, p.since = p.best, 0, now
}

// worthBorrowing is the least work for which a bulk call starts helpers: about what waking an idle core
// takes.
const worthBorrowing = 50 * time.Microsecond

// parallelBulk reports whether a bulk batch of the given weight should run in parallel. The first does,
// so that a program with a single large call gets its cores.
func (p *policy) parallelBulk(weight int64) bool {
	return p.unitCost == 0 || p.unitCost*float64(weight) >= float64(worthBorrowing)
}

func (p *policy) observeBulk(weight int64, work time.Duration) {
	p.unitCost = float64(work+1) / float64(weight)
}
