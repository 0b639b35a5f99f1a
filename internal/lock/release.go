package lock

// A combiner wakes only its first client, and each client wakes the next before it returns. That chain is a relay. Go
// runs a woken goroutine next on its waker's core, so clients that soon call again all stay on one core. Waking them
// all at once would spread them over the cores, and each call would then cost several cache misses between those.
//
// But a client that does not soon call again keeps the next one from running. So a client that finds the relay slow
// wakes all the rest.
//
// Meanwhile the next batch waits, without spinning, until the last client has returned. Otherwise the first client to
// call again would be the combiner of a batch of one.

import (
	"math/bits"
	"time"

	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

const (
	// relayStep is how long each client may take, on average, to wake the next before the relay counts as slow. It is
	// twice what a client takes whose stack is in another core's cache. If it were less, clients that had once been
	// spread over the cores would never be brought back to one.
	relayStep = 3 * time.Microsecond
	// relaySlack is added to that, so that one step may include a system call, as when Go wakes an idle thread.
	relaySlack = 30 * time.Microsecond
	// stepsPerReading is the most steps of a relay between two readings of the clock. A reading costs about a fifth
	// of a step, and rarer ones find a slow relay later.
	stepsPerReading = 16
)

// relayProgress is what one client of a relay hands to the next.
type relayProgress struct {
	steps int           // the clients woken so far
	until time.Duration // After this time, the relay counts as slow.
	late  bool          // The relay was slow at the last step.
}

// readsClock reports whether this step reads the clock. Steps 1, 2, 4 and 8 do, so that a slow relay ends soon.
func (p relayProgress) readsClock() bool {
	return p.late || p.steps%stepsPerReading == 0 || bits.OnesCount(uint(p.steps)) == 1
}

// Release is the paper's release. It unlocks, and makes the requests in batch [Finished], apart from the combiner's
// own. took is how long the batch ran. If gather is true, the next update queues even if it meets no other, so that
// its caller can Linger.
func (q *Queue) Release(batch List, own *Request, took time.Duration, gather bool) {
	q.expected = batch.len
	batch.remove(own)
	if batch.len == 0 {
		q.lock.unlock()
		return
	}
	q.lastBatch.Store(int64(took))
	slow := wait.Now() + relaySlack
	q.unlockAwaiting(slow+time.Duration(batch.len)*relayStep, gather)
	q.relay(batch.head, relayProgress{until: slow})
}

// Disperse is Release for clients that will not soon call again. It wakes them all, and the next batch does not wait
// for them.
func (q *Queue) Disperse(batch List, own *Request) {
	batch.remove(own)
	q.relays.Inc()
	q.lock.unlock()
	q.wakeAll(batch.head)
}

// unlockAwaiting unlocks, and counts a new relay. The next batch waits for that to end, until the given time at most.
func (q *Queue) unlockAwaiting(until time.Duration, gather bool) {
	q.relays.Inc()
	q.awaitUntil.Store(int64(until))
	wait.Lock(&q.mu)
	q.expected += q.requests.len
	q.lock.setFlag(awaiting, true)
	q.lock.setFlag(gathering, gather)
	q.mu.Unlock()
	q.lock.unlock()
}

// relay finishes the requests from r on, up to the first whose caller is asleep. That caller continues the relay when
// it runs. If none is asleep, the relay has ended.
func (q *Queue) relay(r *Request, p relayProgress) {
	p.steps++
	p.until += relayStep
	for r != nil {
		next := r.next
		r.progress = p
		perturb.Point()
		if asleep := r.mail.Post(wait.Mail(Finished)); asleep {
			return
		}
		r = next
	}
	q.endRelay()
}

func (q *Queue) endRelay() {
	perturb.Point()
	if q.relays.Dec() == 0 {
		q.stopAwaiting()
	}
}

// wakeAll ends a relay by giving each request from r on a relay of its own.
func (q *Queue) wakeAll(r *Request) {
	for r != nil {
		next := r.next
		r.next = nil
		q.relays.Inc()
		q.relay(r, relayProgress{})
		r = next
	}
	q.endRelay()
}

// continueRelay is called by a client that the relay has woken. It wakes the next client or, if the relay has been
// slow for two steps in a row, all the rest. One slow step may only be a preemption.
func (q *Queue) continueRelay(r *Request) {
	p := r.progress
	if !p.readsClock() {
		q.relay(r.next, p)
		return
	}
	now := wait.Now()
	if after(&q.awaitUntil, now) {
		q.stopAwaiting()
	}
	late := now > p.until
	if late && p.late {
		q.wakeAll(r.next)
		return
	}
	p.until, p.late = now+relaySlack, late
	if late {
		p.until = now // The next step gets no slack.
	}
	q.relay(r.next, p)
}

// stopAwaiting lets the next batch begin. A client of an earlier batch may call it late, and the only harm is that a
// later batch begins too soon.
func (q *Queue) stopAwaiting() {
	if q.lock.state.Load()&awaiting == 0 {
		return
	}
	wait.Lock(&q.mu)
	q.lock.setFlag(awaiting, false)
	q.wakeSuccessor()
	q.mu.Unlock()
}
