package lock

// The successor is woken when a turn begins, and normally runs when the turn's user has queued again and parked. If an
// idle core runs it sooner, it takes the lock between two of that user's calls, or else goes back to sleep.

import (
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// wakeSuccessor wakes the caller at the head of the queue, unless somebody else will serve the queue. The caller of
// wakeSuccessor holds mu.
func (q *Queue) wakeSuccessor() {
	if needsSuccessor(q.lock.state.Load()) {
		q.successor = q.requests.head
		q.lock.setFlag(successorAwake, true)
		q.successor.mail.Post(wait.Mail(successor))
	}
}

// succeed has r's caller, who was woken as the successor, try for the lock, and reports whether it got that. Either way
// it is no longer the successor. If somebody else holds the lock, that holder wakes a successor when it unlocks.
func (q *Queue) succeed(r *Request) bool {
	q.endLateTurn()
	wait.Lock(&q.mu)
	defer q.mu.Unlock()
	if q.successor != r {
		return false
	}
	q.successor = nil
	perturb.Point()
	q.lock.setFlag(successorAwake, false)
	return q.lock.seize()
}

// endLateTurn ends a turn that has overrun its time, as it does when calls suddenly become slow. It also ends a turn of
// admitted readers, since a successor is woken only once those have all returned.
func (q *Queue) endLateTurn() {
	if q.lock.passable(q.lock.state.Load()) && (!q.inTurns.Load() || after(&q.turnUntil, wait.Now())) {
		q.allow(0)
	}
}
