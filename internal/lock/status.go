package lock

import (
	"time"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// Status is the paper's status of a request. Each is one bit, so that a mailbox can hold several.
type Status wait.Mail

// The statuses. Initial, Started and Finished are the paper's.
const (
	Initial   Status = 1 << iota // the request waits
	Started                      // its batch wants its caller to help
	Finished                     // it has been applied, or as a read, may begin
	Combiner                     // its caller holds the lock, and it is still queued
	Withdrawn                    // it was cancelled while it was queued, and will never be applied
	Cancelled                    // it was cancelled after a combiner had taken it
	successor                    // its caller should come and take the lock
	broken                       // see Lock.Break
)

// Await parks until r has a new status, and returns that. It panics if the lock is broken.
func (l *Lock[C]) Await(r *Request[C]) Status {
	for {
		switch {
		case r.hasMail():
		case r.done == nil:
			r.mail.Wait()
		default:
			r.mail.WaitOr(r.done, wait.Mail(Cancelled))
		}
		perturb.Point()
		// Finished is a request's last status, so it stays in the box until that is recycled.
		got := Status(r.mail.Peek())
		asleep := !r.mail.Awake()
		if got&Finished == 0 {
			mail := r.mail.Take()
			got, asleep = Status(mail), mail&wait.Asleep != 0
		}
		switch {
		case got&broken != 0:
			panic(l.failure)
		case got&Finished != 0:
			if asleep {
				l.resume(r)
			} else {
				l.giveWay()
			}
			return Finished
		case got&Started != 0:
			return Started
		case got&Cancelled != 0:
			if l.withdraw(r) {
				return Withdrawn
			}
			r.done = nil
			return Cancelled
		case got&successor != 0 && l.succeed(r):
			return Combiner
		}
	}
}

// StandBy spins until r has a new status, for a client that may soon be asked to help: once its core has
// gone idle, it would come too late. It does not spin while a returning client may be waiting for its core.
func (l *Lock[C]) StandBy(r *Request[C]) {
	if l.relays.Load() == 0 {
		l.StayOn(r)
	}
}

// StayOn is StandBy for a client that has helped, and so has a core to itself. Latest arrivals are released
// last, so it spins on through the relay, though not for longer than a batch takes. Each spare core has at
// most one client that spins.
func (l *Lock[C]) StayOn(r *Request[C]) {
	if int(l.standingBy.Inc()) < hw.RecentProcs() {
		batch := time.Duration(l.lastBatch.Load())
		wait.Poll(wait.After(batch), r.hasMail)
		wait.Poll(batch, func() bool { return r.hasMail() || l.state.Load()&awaiting == 0 })
	}
	l.standingBy.Dec()
}

func (r *Request[C]) hasMail() bool { return r.mail.Peek() != 0 }
