package lock

// A combiner wakes only its first client, and each client wakes the next before it returns: a relay. Go runs
// a woken goroutine next on its waker's core, so clients that soon call again all stay on one core. Waking
// them all at once spreads them over the cores, and then each call costs several cache misses between those.
// But a client that does not soon call again holds the next one up. So a client that finds the relay slow
// wakes all the rest.
//
// Meanwhile the next batch waits for them, without spinning: it begins when the last has returned. Otherwise
// the first one back would be the combiner of a batch of one.

import (
	"math/bits"
	"time"

	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

const (
	// relayStep is the mean time a client beyond which a relay is slow. It is twice what a client takes whose
	// stack is in another core's cache, or a relay that had once moved would never gather them again.
	relayStep = 3 * time.Microsecond
	// relaySlack lets one step include a system call, as when Go wakes an idle thread.
	relaySlack = 30 * time.Microsecond
	// relayLap is the most clients between two looks at the clock. A look at each cost a fifth of the relay.
	relayLap = 16
	// awaitShare bounds the wait for returning clients, beyond the relay, to this part of the last batch's time.
	awaitShare = 16
)

// baton is what one client of a relay hands to the next.
type baton struct {
	steps int           // clients woken so far
	until time.Duration // when the relay counts as slow
	late  bool          // it was slow at the last step
}

// looks reports whether this step reads the clock. Early ones do so more often, to end a slow relay soon.
func (b baton) looks() bool {
	return b.late || b.steps%relayLap == 0 || bits.OnesCount(uint(b.steps)) == 1
}

// Release is the paper's release. It unlocks, and makes the requests in batch [Finished], but for the
// combiner's own, which may be nil. took is how long the batch ran. If gather is true, the next update queues
// even if it meets no other, so that it can linger.
func (l *Lock[C]) Release(batch List[C], own *Request[C], took time.Duration, gather bool) {
	l.expected = batch.len
	if own != nil {
		batch.remove(own)
	}
	if batch.len == 0 {
		l.unlock(0)
		return
	}
	l.lastBatch.Store(int64(took))
	slow := wait.Now() + relaySlack
	l.unlockAwaiting(slow+time.Duration(batch.len)*relayStep+took/awaitShare, gather)
	l.relay(batch.head, baton{until: slow})
}

// Disperse is Release for clients that will not soon call again. It wakes them all, and nothing awaits them.
func (l *Lock[C]) Disperse(batch List[C], own *Request[C]) {
	batch.remove(own)
	l.relays.Inc()
	l.unlock(0)
	l.scatter(batch.head)
}

// unlockAwaiting unlocks and begins a relay, for which the next batch waits until the given time at most.
func (l *Lock[C]) unlockAwaiting(until time.Duration, gather bool) {
	l.relays.Inc()
	l.awaitUntil.Store(int64(until))
	wait.Lock(&l.mu)
	l.expected += l.queue.len
	l.set(awaiting, true)
	l.set(gathering, gather)
	l.mu.Unlock()
	l.unlock(0)
}

// relay finishes the requests from r on, up to the first whose caller is asleep. That one does the rest.
func (l *Lock[C]) relay(r *Request[C], b baton) {
	b.steps++
	b.until += relayStep
	for r != nil {
		next := r.next
		r.baton = b
		perturb.Point()
		if asleep := r.mail.Post(wait.Mail(Finished)); asleep {
			return
		}
		r = next
	}
	perturb.Point()
	if l.relays.Dec() == 0 {
		l.stopAwaiting()
	}
}

// scatter ends a relay by giving each request from r on a relay of its own.
func (l *Lock[C]) scatter(r *Request[C]) {
	for r != nil {
		next := r.next
		r.next = nil
		l.relays.Inc()
		l.relay(r, baton{})
		r = next
	}
	l.relay(nil, baton{})
}

// resume is the duty of a client that was woken because it is finished. One late step may be a preemption, so
// it takes two in a row to end the relay.
func (l *Lock[C]) resume(r *Request[C]) {
	b := r.baton
	if !b.looks() {
		l.relay(r.next, b)
		return
	}
	now := wait.Now()
	if after(&l.awaitUntil, now) {
		l.stopAwaiting()
	}
	late := now > b.until
	if late && b.late {
		l.scatter(r.next)
		return
	}
	b.until, b.late = now+relaySlack, late
	if late {
		b.until = now
	}
	l.relay(r.next, b)
}

// giveWay is the duty of a client that was awake on a core of its own when it was finished. It lets a caller
// on the relay's core become the next combiner, since all the requests and their stacks are cached there.
// Moving them costs four times as much as gathering them.
func (l *Lock[C]) giveWay() {
	for b := (wait.Backoff{MinGap: lingerTime / 6}); l.state.Load()&(gathering|locked) == gathering && b.Pause(lingerTime); {
	}
}

// stopAwaiting lets the next batch begin. If a client of an earlier batch calls it late, that is only early.
func (l *Lock[C]) stopAwaiting() {
	if l.state.Load()&awaiting == 0 {
		return
	}
	wait.Lock(&l.mu)
	l.set(awaiting, false)
	l.wakeSuccessor()
	l.mu.Unlock()
}
