package lock

// The successor is woken when a turn begins, and normally runs when the turn's user parks. But an idle core may steal
// it sooner. It then leaves the lock alone until the turn is over, unless the turn's user has gone.

import (
	"time"

	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// successorQuiet is how long a successor must find a turn unused before it takes over. If it were shorter, the turn's
// user might still be in the system call that woke the successor.
const successorQuiet = 6 * time.Microsecond

// wakeSuccessor wakes the caller at the head of the queue, unless somebody else will serve the queue. The caller of
// wakeSuccessor holds mu.
func (q *Queue) wakeSuccessor() {
	if needsSuccessor(q.lock.state.Load()) {
		q.successor = q.requests.head
		q.lock.setFlag(successorAwake, true)
		q.successor.mail.Post(wait.Mail(successor))
	}
}

// turnInUse reports whether some caller is using a turn whose time is not up. It ends a turn whose time is.
func (q *Queue) turnInUse() bool {
	if !q.lock.passable(q.lock.state.Load()) {
		return false
	}
	// Outside inTurns, the turn is that of admitted readers. A successor is woken only once they have all returned,
	// and then their turn is over.
	if !q.inTurns.Load() || after(&q.turnUntil, wait.Now()) {
		q.allow(0)
		return false
	}
	return !q.lock.awaitQuiet(successorQuiet)
}

// succeed has the successor r take the lock, or else cease to be the successor. It reports which.
//
// The successor may give up only at a moment when somebody holds the lock, because the holder then wakes a successor
// when it unlocks. So while a turn is in use, the successor spins briefly to catch such a moment.
func (q *Queue) succeed(r *Request) bool {
	var patience time.Duration
	if q.turnInUse() {
		patience = wait.Brief
	}
	wait.Lock(&q.mu)
	defer q.mu.Unlock()
	if q.successor != r {
		return false
	}
	q.successor = nil
	for b := (wait.Backoff{}); ; {
		perturb.Point()
		if q.lock.state.Sub(successorAwake)&locked != 0 {
			return false
		}
		if patience == 0 {
			return q.lock.seize()
		}
		q.lock.state.Add(successorAwake)
		if !b.Pause(patience) {
			patience = 0
		}
	}
}
