package lock

import (
	"math/bits"
	"time"
)

// A round, in which every request has a turn, aims to last roundTime: just under a mutex's tail with 1,024
// callers. Rounds of half that served 10 to 15% fewer calls. A turn lasts at least shortestTurn, a few times the cost
// of passing it on.
//
// A turn is cheapest when it passes on one core, where the structure is cached. The successor waits in that
// core's run-next slot, and Go lets an idle core steal it if it finds the same goroutine there 55 µs later.
// So a turn lasts at most longestTurn. Two callers would be found there half the time whatever the length,
// so theirs are long instead, and rarely end while the successor is on the other core.
const (
	roundTime    = 20 * time.Millisecond
	shortestTurn = 5 * time.Microsecond
	longestTurn  = 40 * time.Microsecond
	pairTurn     = time.Millisecond
	maxTurnCalls = 1 << 15
)

// turnTime returns how long a turn should last.
func turnTime(callers int) time.Duration {
	if callers <= 2 {
		return pairTurn
	}
	return min(max(roundTime/time.Duration(callers), shortestTurn), longestTurn)
}

// turn is the length of the last turn. Turns are counted in calls so that the fast path reads no clock.
type turn struct {
	calls int
	began time.Duration
}

// next begins a turn that should last aim, and returns its calls.
func (t *turn) next(now, aim time.Duration) int {
	fit := int64(t.calls)*int64(aim)/int64(max(1, now-t.began)) + 1
	// One stall should not shrink turns for long, nor one early end stretch them.
	fit = min(max(fit, int64(t.calls/4)), int64(2*t.calls))
	t.calls, t.began = int(min(max(fit, 1), maxTurnCalls)), now
	return t.calls
}

// BeginTurn has the combiner, which will take only its own request, let calls go ahead of the queue after it.
func (l *Lock[C]) BeginTurn(now time.Duration) {
	aim := turnTime(l.Waiting())
	l.turnUntil.Store(int64(now + 2*aim))
	l.allow(l.callTurn.next(now, aim) - 1)
	l.inTurns.Store(true)
}

// EndTurns has the combiner make every caller queue while there are requests.
func (w *word) EndTurns() {
	w.allow(0)
	w.inTurns.Store(false)
}

// chargesATurn is about how often the reads of a turn write to the word that they all read.
const chargesATurn = 16

// allow lets the given number of calls, from now, go ahead of the queue.
func (w *word) allow(calls int) {
	w.turnEnd.Store(w.state.Load()&^(tick-1) + uint64(calls)*tick)
	if calls > 0 {
		w.readsACharge.Store(1 << bits.Len(uint(calls/chargesATurn/2)))
	}
}

// endWrappedTurn ends a turn that only seems to be going on, because the count of calls has wrapped since.
func (w *word) endWrappedTurn() {
	if int64(w.turnEnd.Load()-w.state.Load()) > maxTurnCalls*tick {
		w.allow(0)
	}
}
