package lock

// The successor may run while a turn is still going on, if an idle core steals it. It then leaves the turn
// alone, unless the turn's owner has gone.

import (
	"time"

	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// successorQuiet is how long a successor must find a turn unused before it takes over. The turn's owner may
// only be in the system call that woke it.
const successorQuiet = 6 * time.Microsecond

// wakeSuccessor wakes the head of the queue if nobody else will see to it. The caller holds mu.
func (l *Lock[C]) wakeSuccessor() {
	if needsSuccessor(l.state.Load()) {
		l.successor = l.queue.head
		l.set(successorAwake, true)
		l.successor.mail.Post(wait.Mail(successor))
	}
}

// turnInUse reports whether a turn is within its time, and some caller is using it.
func (l *Lock[C]) turnInUse() bool {
	if !l.passable(l.state.Load()) {
		return false
	}
	// A turn of admitted readers is over once they have all returned, which is when a successor is woken.
	if !l.inTurns.Load() || after(&l.turnUntil, wait.Now()) {
		l.allow(0)
		return false
	}
	return !l.awaitQuiet(successorQuiet)
}

// succeed has the successor r take the lock, or else step back. It can step back only at a moment when
// somebody holds the lock, who will then wake it again.
func (l *Lock[C]) succeed(r *Request[C]) bool {
	var patience time.Duration
	if l.turnInUse() {
		patience = wait.Brief
	}
	wait.Lock(&l.mu)
	defer l.mu.Unlock()
	if l.successor != r {
		return false
	}
	l.successor = nil
	for b := (wait.Backoff{}); ; {
		perturb.Point()
		if l.state.Sub(successorAwake)&locked != 0 {
			return false
		}
		if patience == 0 {
			return l.seize()
		}
		l.state.Add(successorAwake)
		if !b.Pause(patience) {
			patience = 0
		}
	}
}
