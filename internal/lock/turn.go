package lock

// A call that costs less than parking a goroutine is not worth gathering. For such calls the combiner applies only its
// own, and begins a turn: callers that are running may go ahead of the queue a bounded number of times. Then they queue,
// and the successor begins the next turn.
//
// A turn is cheapest when it passes from caller to caller on one core, where the structure is cached. The successor
// waits in that core's run-next slot, and Go lets an idle core steal it if it finds the same goroutine there twice,
// about 55 µs apart.

import (
	"math/bits"
	"time"
)

const (
	// roundTime is how long a round should last, in which every queued caller has one turn. A longer round adds to
	// every call's wait, and a shorter one spends more of its time on passing turns.
	roundTime = 20 * time.Millisecond
	// shortestTurn is a few times the cost of passing a turn on.
	shortestTurn = 5 * time.Microsecond
	// longestTurn is short enough that no idle core steals the successor.
	longestTurn = 40 * time.Microsecond
	// maxTurnCalls bounds the calls that go ahead of a request, whatever the clock does.
	maxTurnCalls = 1 << 15
)

// turnTime returns how long a turn should last.
func turnTime(callers int) time.Duration {
	return min(max(roundTime/time.Duration(max(1, callers)), shortestTurn), longestTurn)
}

// turn is the last turn's start and length. The length is in calls, so that a call in a turn reads no clock.
type turn struct {
	calls int
	began time.Duration
}

// next begins a turn that should last aim. It returns the number of calls that fit, at the last turn's rate.
func (t *turn) next(now, aim time.Duration) int {
	fit := int64(t.calls)*int64(aim)/int64(max(1, now-t.began)) + 1
	// One stall should not shrink turns for long, nor one early end stretch them.
	fit = min(max(fit, int64(t.calls/4)), int64(2*t.calls))
	t.calls = int(min(max(fit, 1), maxTurnCalls))
	t.began = now
	return t.calls
}

// BeginTurn is called by a combiner that will take only its own request. It lets calls go ahead of the queue once
// that combiner unlocks.
func (q *Queue) BeginTurn(now time.Duration) {
	aim := turnTime(q.Waiting())
	q.turnUntil.Store(int64(now + 2*aim))
	q.allow(q.callTurn.next(now, aim) - 1)
	q.inTurns.Store(true)
}

// EndTurns is called by a combiner that gathers. From then on, every caller queues while there are requests.
func (q *Queue) EndTurns() {
	q.allow(0)
	q.inTurns.Store(false)
}

// chargesPerTurn is about how many times the reads of a turn write to turnEnd, which they all read. More writes slow
// the reads, and fewer make the turn's length less exact.
const chargesPerTurn = 16

// allow lets the given number of calls, from now, go ahead of the queue. A lone call uses one up by raising the lock's
// state. Other calls lower turnEnd instead.
func (q *Queue) allow(calls int) {
	q.turnEnd.Store(q.lock.state.Load()&^(tick-1) + uint64(calls)*tick)
	if calls > 0 {
		q.readsPerCharge.Store(1 << bits.Len(uint(calls/chargesPerTurn/2)))
	}
}

// endWrappedTurn ends a turn that only seems to be going on, because the count of calls has wrapped since it ended.
func (q *Queue) endWrappedTurn() {
	if int64(q.turnEnd.Load()-q.lock.state.Load()) > maxTurnCalls*tick {
		q.allow(0)
	}
}
