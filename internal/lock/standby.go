package lock

// A parallel batch needs its helpers on other cores, and a core that has gone idle takes longer to wake than many
// batches last. So between batches that are worth another core, a few callers spin for a bounded time where they would
// otherwise park.

import (
	"time"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// lingerTime is what a client on another core needs to come back with its next call. If it is shorter, that client
// misses every other batch. If it is longer, every batch waits for callers that are not coming.
const lingerTime = 3 * time.Microsecond

// The combiner lingers longer after a long batch, by that batch's time divided by lingerShare. Its helpers then end further
// apart, and a little more waiting costs less than a batch that is half full.
const lingerShare = 16

// StandBy has a caller that has just queued r spin until r has a new status, so that it is ready to help. It does not
// spin during a relay, because a returning client may be waiting for its core.
func (q *Queue) StandBy(r *Request) {
	if q.relays.Load() == 0 {
		q.StayOn(r)
	}
}

// StayOn is StandBy for a client that has just helped, and so has a core to itself. The relay reaches such a client
// last, so it spins on through the relay, though for no longer than a batch takes. At most one client spins for each
// core but the combiner's.
func (q *Queue) StayOn(r *Request) {
	if int(q.standingBy.Inc()) < hw.RecentProcs() {
		batch := time.Duration(q.lastBatch.Load())
		wait.Poll(wait.After(batch), r.hasMail)
		wait.Poll(batch, func() bool { return r.hasMail() || q.lock.state.Load()&awaiting == 0 })
	}
	q.standingBy.Dec()
}

// Linger has the combiner spin until the callers of the last batch have queued again, or until limit requests have.
// The lock does not wait for clients that were awake when that batch ended, and they would miss this one by a moment.
func (q *Queue) Linger(limit int64) {
	patience := min(lingerTime+time.Duration(q.lastBatch.Load())/lingerShare, wait.Long)
	goal := min(int64(q.expected), limit)
	for b := (wait.Backoff{MinGap: pollGap}); int64(q.Waiting()) < goal && b.Pause(patience); {
	}
}

// giveWay has a client that was finished while it spun on a core of its own wait a moment before it calls again. A
// caller on the relay's core then becomes the next combiner. The requests and their stacks are cached on that core,
// and reading them from another costs several times as much.
func (q *Queue) giveWay() {
	noCombinerYet := func() bool { return q.lock.state.Load()&(gathering|locked) == gathering }
	for b := (wait.Backoff{MinGap: lingerTime / 6}); noCombinerYet() && b.Pause(lingerTime); {
	}
}
