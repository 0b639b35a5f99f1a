// Package policy makes Auto's two choices: how a combiner serves the waiting callers ([Gathering]), and which apply a
// batch gets ([Applies]). It uses these words:
//
//   - An option is one of the things to choose from: a [Way], or an apply. A tuner chooses among options.
//   - A window is a stretch of time under one option. Its rate is the calls completed in it, divided by its length.
//   - The best option is the one that a tuner normally uses. A trial is a few windows of another option.
//   - A lone call is a batch of one call.
//   - The fixed cost of an apply is the part of its time that does not depend on the number of calls, such as a flush.
//
// The package reads no clock, touches no shared state, and has no model of the machine. The goroutine that holds the
// structure's lock tells it what happened.
package policy

// A tuner uses its best option, and now and then gives each other option a trial. The more calls a trial lost, the
// longer the tuner waits before it tries that option again. When the best option's rate changes sharply, the workload
// has probably changed, so all trials become due soon.
//
// A change of option moves the structure between caches, and the rate takes a while to recover. So a trial continues
// while its rate is rising, and the best option is judged by its better windows.

import (
	"slices"
	"time"
)

// option is an index among the things that a tuner chooses from.
type option int

const (
	// plain is the option that needs no other core: Turns, or the sequential apply.
	plain option = 0
	// first is the option that a tuner starts with: Batches, or the first parallel apply. If that is wrong, cheap calls
	// pay its overhead for a few windows. Starting wrongly with plain would cost more, since slow calls would then run
	// one at a time.
	first option = 1

	// maxOptions is the most options that a tuner can have.
	maxOptions = 3
)

const (
	// minWindow is the usual length of a window, which holds a few wake-ups of an idle core. If it is smaller, one
	// wake-up distorts a rate. If it is larger, each trial of a bad option lasts longer.
	minWindow = 500 * time.Microsecond
	// history is the number of recent windows by which the best option is judged. It is also the most windows in a
	// trial, unless they are cold. If it is smaller, a short stall makes the best option look bad. If it is larger, the
	// tuner is slower to notice that the rate has fallen.
	history = 8
	// warmUp is the age after which a trial no longer continues in the hope that its rate will rise. If it is smaller,
	// a good option loses before its caches are warm. If it is larger, trials of bad options last longer.
	warmUp = 5 * time.Millisecond
	// hopelessRatio is the fraction of the rate to beat below which a trial ends as soon as its rate stops rising. If
	// it is larger, a parallel option loses before its cores have woken. If it is smaller, trials of bad options last
	// longer.
	hopelessRatio = 0.6
	// settlingWindows is how many windows the best option runs before the next trial. If it is smaller, a trial is
	// compared with windows in which the caches were still cold. If it is larger, a better option is found later.
	settlingWindows = 4
	// winMargin is the factor by which one rate must exceed another to count as higher. If it is smaller, noise changes
	// the best option. If it is larger, the tuner misses real gains.
	winMargin = 1.08
	// An option that keeps losing waits maxLossFactor times the time that its last trial wasted, so its trials waste
	// about one part in maxLossFactor. If it is smaller, trials cost more throughput. If it is larger, an option that
	// has become better is found later.
	maxLossFactor = 300
	// minSpacing is the least wait after a lost trial, as a multiple of the trial's length. It is also the factor that
	// postpone starts from. If it is smaller, the tuner spends more of its time in trials. If it is larger, an option
	// that lost to noise stays unused for longer.
	minSpacing = 16
	// maxSpacing is the most that the wasted time adds to that wait. If it is smaller, very costly trials recur more
	// often. If it is larger, one of them can keep an option unused long after it has become the better one.
	maxSpacing = 10 * time.Second
	// A window is saturated if its option spent more than this fraction of its cores' time in the apply. Such an option
	// has little overhead that another could save, so trials are put off. If it is smaller, trials that could win are
	// put off too. If it is larger, more trials interrupt an option that is doing well.
	saturation = 0.8
	// saturatedWindows takes the place of settlingWindows after a saturated window. If it is smaller, trials that are
	// unlikely to win come sooner. If it is larger, a wrong choice that keeps the cores busy lasts longer.
	saturatedWindows = 16
	// shiftFactor is the rise or fall in the best option's rate that the tuner takes for a new workload. If it is
	// smaller, noise sets off trials. If it is larger, more changes of workload go unnoticed until a trial is due.
	shiftFactor = 3
	// shiftDelay is how soon all trials are due after such a change. If it is smaller, they run while callers are still
	// starting or stopping, and mislead. If it is larger, the tuner adapts later.
	shiftDelay = 10 * time.Millisecond
)

// window is a stretch of time under one option.
type window struct {
	length    time.Duration
	idle      time.Duration // the part of length that was probably a pause in the calls
	done      uint64        // the calls completed, with a bulk call counted by its weight
	saturated bool          // the option kept its cores busy in the apply; see saturation
	winsTies  bool          // the option is fairer, so it need not beat the best by winMargin
	cold      bool          // the option cannot show its true rate yet, so its trial must not be lost
}

// tuner chooses among options by their rates. Its times are readings of its own clock field.
type tuner struct {
	options option // the number of options
	current option // the option in use, which differs from best during a trial
	best    option

	clock   time.Duration // the sum of the windows' lengths, less their pauses
	since   time.Duration // when the current option was chosen
	windows int           // how many windows have ended since then

	// rates holds the rates of the best option's last windows, oldest first. All rates are in calls per nanosecond.
	rates [history]float64
	// referenceRate is the best option's rate when it won, or when the rate last changed by shiftFactor.
	referenceRate float64
	// lastTrialRate is the rate of the current trial's latest window, or 0 before its first.
	lastTrialRate float64
	// nextTrial is when each option is next due for a trial.
	nextTrial [maxOptions]time.Duration
	// defeats counts the trials that each option has lost in a row, until postpone's factor reaches its maximum.
	defeats [maxOptions]int
}

func newTuner(options int) tuner {
	return tuner{options: option(options), current: first, best: first}
}

// observe records a finished window of the current option. It may start or end a trial, and so change t.current.
func (t *tuner) observe(w window) {
	// Ignore a window that has no rate. Its length can be zero or negative because a synctest bubble's clock stands
	// still, and differs from the clock outside the bubble.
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
	if t.windows >= saturatedWindows || (t.windows >= settlingWindows && !w.saturated) {
		t.startTrial()
	}
}

// rate returns the best option's rate, which is that of its second fastest recent window. Neither a few stalls nor one
// lucky burst can distort that.
func (t *tuner) rate() float64 {
	sorted := t.rates
	slices.Sort(sorted[:])
	return sorted[history-2]
}

// record adds the rate of a window of the best option. If the option's rate has changed by more than shiftFactor, it
// makes every trial due within shiftDelay.
func (t *tuner) record(rate float64) {
	copy(t.rates[:], t.rates[1:])
	t.rates[history-1] = rate
	if r := t.rate(); r > t.referenceRate*shiftFactor || r < t.referenceRate/shiftFactor {
		t.referenceRate = r
		for o := range t.nextTrial {
			t.nextTrial[o] = min(t.nextTrial[o], t.clock+shiftDelay)
		}
	}
}

// age returns how long the current option has been in use.
func (t *tuner) age() time.Duration { return t.clock - t.since }

func (t *tuner) switchTo(o option) {
	t.current = o
	t.since = t.clock
	t.windows = 0
	t.lastTrialRate = 0
}

// startTrial switches to the first option that is due for a trial, if there is one.
func (t *tuner) startTrial() {
	for o := range t.options {
		if o != t.best && t.clock >= t.nextTrial[o] {
			t.switchTo(o)
			return
		}
	}
}

// judge records a window of a trial, and decides whether the trial wins, continues or loses. It wins by beating the
// best option in two consecutive windows.
func (t *tuner) judge(w window, rate float64) {
	rateToBeat := t.rate() * winMargin
	if w.winsTies {
		rateToBeat = t.rate()
	}
	last, length := t.lastTrialRate, t.age()
	t.lastTrialRate = rate
	rising := rate > last*winMargin
	// An option that uses other cores may need several windows to wake them, during which its rate does not rise. The
	// plain option uses none.
	coresMayBeWaking := t.current != plain && rate > hopelessRatio*rateToBeat
	mayImprove := length < warmUp && (rising || coresMayBeWaking)
	switch {
	case rate > rateToBeat && last > rateToBeat:
		// The old best option may only have been slow for a moment, so it is due for a trial as soon as the winner has
		// settled.
		t.defeats[t.best] = 0
		t.nextTrial[t.best] = t.clock
		t.best = t.current
		t.referenceRate = rate
		t.rates = [history]float64{history - 2: last, rate}
	case w.cold, t.windows < history && (rate > rateToBeat || mayImprove):
		return // the trial goes on
	default:
		t.postpone(t.current, length, max(0, 1-rate/t.rate()))
	}
	t.switchTo(t.best)
}

// postpone sets when loser is next due. trial is the length of the trial that it lost, and loss is the fraction by
// which its last rate fell short of the best option's, so their product estimates the time wasted. The wait grows by a
// multiple of that time. One defeat may be noise, so the multiple starts at minSpacing, and doubles with each further
// defeat up to maxLossFactor.
func (t *tuner) postpone(loser option, trial time.Duration, loss float64) {
	factor := min(minSpacing<<t.defeats[loser], maxLossFactor)
	extra := time.Duration(min(float64(trial)*float64(factor)*loss, float64(maxSpacing)))
	t.nextTrial[loser] = t.clock + minSpacing*trial + extra
	if factor < maxLossFactor {
		t.defeats[loser]++
	}
}
