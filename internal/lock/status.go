package lock

import (
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// Status is the paper's status of a request. Each is one bit, so that a mailbox can hold several.
type Status wait.Mail

// The statuses. Initial, Started and Finished are the paper's.
const (
	Initial   Status = 1 << iota // The request waits.
	Started                      // Its batch wants its caller to help.
	Finished                     // It has been applied or, if it is a read, may begin.
	Combiner                     // Its caller holds the lock, and it is still queued.
	Withdrawn                    // Its Done was closed while it was queued, and it will never be applied.
	cancelled                    // Its Done has been closed.
	successor                    // Its caller should come and take the lock.
	broken                       // See Queue.Break.
)

// Await parks until r is Started, Finished, Withdrawn or the Combiner, and returns which. It panics if the lock is
// broken.
func (q *Queue) Await(r *Request) Status {
	for {
		switch {
		case r.hasMail():
		case r.Done == nil:
			r.mail.Wait()
		default:
			r.mail.WaitOr(r.Done, wait.Mail(cancelled))
		}
		perturb.Point()
		// Finished is a request's last status, so it can stay in the mailbox until Reset.
		got := Status(r.mail.Peek())
		asleep := !r.mail.Awake()
		if got&Finished == 0 {
			mail := r.mail.Take()
			got, asleep = Status(mail), mail&wait.Asleep != 0
		}
		switch {
		case got&broken != 0:
			panic(q.failure)
		case got&Finished != 0:
			if asleep {
				q.continueRelay(r)
			} else {
				q.giveWay()
			}
			return Finished
		case got&Started != 0:
			return Started
		case got&cancelled != 0:
			if q.withdraw(r) {
				return Withdrawn
			}
			r.Done = nil // A combiner has taken the request, so its caller must wait for the batch.
		case got&successor != 0 && q.succeed(r):
			return Combiner
		}
	}
}
