// Package policy makes Auto's two choices: how waiting callers are served
// ([Gathering]), and which apply a batch gets ([Applies]). It reads no clock, touches no shared state, and
// has no model of the machine: the holder of the lock tells it what happened.
package policy

// Both choices are made by a tuner, from rates measured over windows of time. It keeps to the best option,
// and now and then gives each other one a trial, less often the more the last trial lost. When the best
// option's rate shifts, all trials fall due soon.
//
// A change of option moves the structure between caches, and a rate takes a while to recover from that. So
// a trial goes on while its rate is rising, and the best option is judged by its good windows.

import (
	"slices"
	"time"
)

// option is an index among the things that a tuner chooses from.
type option int

const (
	// plain is the option that asks least of the machine: turns, or the sequential apply.
	plain option = 0
	// first is where a tuner starts. Its overheads cost a cheap workload a few windows, where starting with
	// plain would cost a heavy one whole calls.
	first option = 1

	maxOptions = 3
)

const (
	// minWindow is long enough to hold a few wake-ups of an idle core.
	minWindow = 500 * time.Microsecond
	// history is the windows by which the best option is judged, and the most in a trial.
	history = 8
	// warmUp is the time after which a trial's rate is not expected to rise.
	warmUp = 5 * time.Millisecond
	// hopeless is the share of the rate to beat below which a trial ends as soon as it stops rising.
	hopeless = 0.6
	// settling is the windows that the best option has before a trial, since its first are cold.
	settling = 4
	// margin is the least gain that is not noise between windows.
	margin = 1.08
	// Trials of an option are spaced so that they lose about one part in regretShare.
	regretShare = 300
	minSpacing  = 16 // in lengths of the trial
	maxSpacing  = 10 * time.Second
	// An option that spends this share of its cores' time in the apply has little overhead left to lose, so
	// trials wait for minSpacing windows.
	saturation = 0.8
	// A rate that changes by this factor is a new workload.
	shift = 3
	// shiftTime is how long trials then wait, so that they are not judged against callers starting or stopping.
	shiftTime = 10 * time.Millisecond
)

// window is a stretch of time under one option.
type window struct {
	length    time.Duration
	idle      time.Duration // the part of length that was probably a pause in the calls
	done      uint64        // in ordinary calls
	saturated bool          // see saturation
	winsTies  bool          // the option has a merit besides its rate
	cold      bool          // the option cannot yet show its rate
}

type tuner struct {
	options       option // how many there are
	current, best option

	clock   time.Duration // the sum of the windows' lengths, less their pauses
	since   time.Duration // when the current option was chosen
	windows int           // since then

	// Rates are in calls a nanosecond.
	rates     [history]float64 // of the best option's last windows
	anchor    float64          // its rate when it last won or shifted
	lastTrial float64          // of the trial's last window
	nextTry   [maxOptions]time.Duration
	losses    [maxOptions]int // in a row
}

func newTuner(options int) tuner {
	return tuner{options: option(options), current: first, best: first}
}

// observe takes in a window of the current option, and may change that.
func (t *tuner) observe(w window) {
	// A synctest bubble's clock stands still, and jumps at the bubble's edges.
	if w.length <= 0 || w.done == 0 {
		return
	}
	t.clock += w.length - w.idle
	t.windows++
	rate := float64(w.done) / float64(w.length)
	if t.current != t.best {
		t.judge(w, rate)
		return
	}
	t.record(rate)
	if t.windows >= minSpacing || t.windows >= settling && !w.saturated {
		t.startTrial()
	}
}

// rate is the best option's rate: that of its second best recent window, which neither stalls nor one
// lucky burst can move.
func (t *tuner) rate() float64 {
	sorted := t.rates
	slices.Sort(sorted[:])
	return sorted[history-2]
}

// record takes in a window of the best option.
func (t *tuner) record(rate float64) {
	copy(t.rates[:], t.rates[1:])
	t.rates[history-1] = rate
	if r := t.rate(); r > t.anchor*shift || r < t.anchor/shift {
		t.anchor = r
		for o := range t.nextTry {
			t.nextTry[o] = min(t.nextTry[o], t.clock+shiftTime)
		}
	}
}

// age returns how long the current option has been in use.
func (t *tuner) age() time.Duration { return t.clock - t.since }

func (t *tuner) switchTo(o option) { t.current, t.windows, t.since, t.lastTrial = o, 0, t.clock, 0 }

// startTrial starts one that is due.
func (t *tuner) startTrial() {
	for o := range t.options {
		if o != t.best && t.clock >= t.nextTry[o] {
			t.switchTo(o)
			return
		}
	}
}

// judge takes in a window of a trial, which wins by beating the best option twice running.
func (t *tuner) judge(w window, rate float64) {
	bar := t.rate() * margin
	if w.winsTies {
		bar = t.rate()
	}
	last, length := t.lastTrial, t.age()
	t.lastTrial = rate
	rising := rate > last*margin
	// Another core may need several windows to wake, and plain needs none.
	waking := t.current != plain && rate > hopeless*bar
	hopeful := length < warmUp && (rising || waking)
	switch {
	case rate > bar && last > bar:
		// The old best may only have had a bad spell, so it is tried again at once.
		t.losses[t.best], t.nextTry[t.best] = 0, t.clock
		t.best, t.anchor = t.current, rate
		t.rates = [history]float64{history - 2: last, rate}
	case w.cold, t.windows < history && (rate > bar || hopeful):
		return
	default:
		t.postpone(t.current, length, max(0, 1-rate/t.rate()))
	}
	t.switchTo(t.best)
}

// postpone sets the next trial of an option that has lost the given share of a trial's calls. A loss may be
// the machine's noise, so only repeated ones count in full.
func (t *tuner) postpone(loser option, trial time.Duration, loss float64) {
	share := min(minSpacing<<t.losses[loser], regretShare)
	regret := time.Duration(min(float64(trial)*float64(share)*loss, float64(maxSpacing)))
	t.nextTry[loser] = t.clock + minSpacing*trial + regret
	if share < regretShare {
		t.losses[loser]++
	}
}
