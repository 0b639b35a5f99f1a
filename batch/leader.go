package batch

import (
	"runtime"
	"time"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// pace is what leaders remember. It belongs to the holder of the lock.
type pace struct {
	policy    policy
	batched   uint64        // the weight of all calls that were not lone calls
	quiet     int           // turns of readers since the last update
	turn      int           // calls in the current turn
	turnStart time.Duration // when it began
	turnLimit hw.Int64      // when heirs, who read this, should end it
	expected  int           // callers that were in line, or in the batch, when it ended
	lastBatch time.Duration // how long that batch took
}

// lead starts a leader's tenure, and returns the way that it should take.
func (l *line[C]) lead() way {
	if !l.adaptive {
		return l.currentWay()
	}
	now := wait.Now()
	if l.policy.due(now) {
		calls := l.state.Load()/tick + l.batched + l.readers.Load().total()
		l.way.Store(uint32(l.policy.choose(now, calls, int(l.waiting.Load()+l.returning.Load()), hw.Procs() > 1)))
	}
	if l.currentWay() != takeTurns {
		l.endTurn()
		return l.currentWay()
	}
	aim := turnTime(int(l.waiting.Load()))
	l.turn, l.turnStart = nextTurn(l.turn, now-l.turnStart, aim), now
	l.turnLimit.Store(int64(now + 2*aim))
	l.allow(l.turn)
	return takeTurns
}

// overdue reports whether the turn has outlasted its plan, as when calls become heavy.
func (l *line[C]) overdue() bool {
	return int64(wait.Now()) > l.turnLimit.Load()
}

// take is the paper's getRequests. It returns the leader's own waiter and the others
// that want accepts, in order of arrival, until want says stop. A nil want takes none.
func (l *line[C]) take(self *waiter[C], want func(*waiter[C]) (take, stop bool)) (taken chain[C]) {
	wait.Lock(&l.mu)
	for w := l.queue.head; w != nil && want != nil; {
		next := w.next
		take, stop := want(w)
		if stop {
			break
		}
		if take {
			l.dequeue(w)
			taken.push(w)
		}
		w = next
	}
	if self.queued {
		l.dequeue(self)
		taken.push(self)
	}
	l.shortened()
	if l.state.Load()&expecting != 0 {
		l.state.Sub(expecting)
	}
	l.mu.Unlock()
	return taken
}

// batchLimit returns the most requests for the next batch.
func (l *line[C]) batchLimit() int {
	if l.adaptive {
		return min(l.maxBatch, l.policy.limit.requests(hw.RecentProcs()))
	}
	return l.maxBatch
}

// gather takes the queued updates that fit in a batch.
func (l *line[C]) gather(self *waiter[C]) chain[C] {
	requests, limit := 0, l.batchLimit()
	return l.take(self, func(w *waiter[C]) (take, stop bool) {
		stop = requests > 0 && w.size > limit-requests
		requests += w.size
		return !w.reads(), stop
	})
}

// After quietTurns turns with no update, the reads have the structure to themselves.
const quietTurns = 16

// admit is the combiner code of the paper's read-optimized structure, for a leader
// that reads: it counts the queued reads as begun and starts them, each on its own
// caller. Amid cheap updates it admits itself alone, since the others would be woken
// only to queue again.
func (l *line[C]) admit(self *waiter[C]) {
	var want func(*waiter[C]) (take, stop bool)
	if l.quiet++; l.wrote {
		l.quiet, l.wrote = 0, false
	}
	if l.lead() != takeTurns || l.quiet >= quietTurns {
		want = func(w *waiter[C]) (take, stop bool) { return w.reads(), false }
	}
	admitted, r, i := l.take(self, want), l.readers.Load(), uint32(0)
	// With no update in line, readers are only told to try again. Were they counted, the next update
	// would wait for each to get a core, and all would queue behind it again: a convoy.
	contested := l.waiting.Load() > 0
	for w := admitted.head; w != nil; w, i = w.next, i+1 {
		if w == self || w.insists || contested {
			w.stripe = r.at(i)
			w.stripe.begun.Inc()
		}
	}
	l.finish(admitted, self, 0)
}

// finish is the paper's release: it unlocks, adding units to the state, and then lets
// the leader's clients return.
func (l *line[C]) finish(batch chain[C], self *waiter[C], units uint64) {
	l.returning.Add(int32(batch.len - 1))
	l.unlock(units)
	l.release(batch, self, mailDone)
}

// A combiner lingers for a parallel batch at most a sixteenth of the time that the last
// one took, and at least minLinger, which a running caller needs to come back.
const (
	lingerShare    = 16
	minLinger      = 3 * time.Microsecond
	maxLingerPolls = 4096
)

// linger gives the callers of the last batch time to come back. Without it, the first
// one back would lead a batch of one while the rest had not yet had a core.
func (l *line[C]) linger(parallel bool) {
	if int(l.waiting.Load()) >= l.expected {
		return
	}
	until := wait.Now() + max(minLinger, l.lastBatch/lingerShare)
	var b wait.Backoff
	for range maxLingerPolls {
		waiting, returning := int(l.waiting.Load()), int(l.returning.Load())
		if waiting >= min(l.expected, l.batchLimit()) {
			return
		}
		if returning < waiting && (!parallel || wait.Now() > until) {
			return
		}
		if returning > 0 {
			runtime.Gosched()
		} else if !b.Spin() {
			return
		}
	}
}
