package sched

// A join whose fork was stolen runs only descendants of that fork, or nothing.
// Running any task at all, as most schedulers do, would let an unrelated task
// bury the join under it, or ask for a lock that the joiner's caller holds.
//
// With nothing to run, the joiner parks, and no wake-up is lost. The end of the
// fork is mail, which a mailbox cannot lose. For new descendants, the joiner sets
// asleep and then searches once more, while a worker pushes its fork and then
// reads asleep in each ancestor. At least one of them sees the other's write.

import (
	"time"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

const (
	jobDone wait.Mail = 1 << iota // the stolen job has ended
	jobWork                       // it has a descendant to steal
)

// maxNesting bounds the stolen jobs on one stack. Divide and conquer stays far
// below it; a chain of tasks that each spawn the next would not.
const maxNesting = 64

// maxAncestors bounds the walk up from a job, which would make such a chain quadratic. A joiner that
// is further up only misses the chance to help.
const maxAncestors = 256

// joiner is how the owner of a stolen job waits for it.
type joiner struct {
	asleep atomic.Bool // set by the owner, cleared by whoever wakes it
	mail   wait.Mailbox
}

// wakeJoiners tells those who wait for j or its ancestors that there is a
// descendant to steal. The caller is running j, so none of them has ended.
func (j *job) wakeJoiners() {
	for n := 0; j != nil && n < maxAncestors; j, n = j.parent, n+1 {
		if j.joiner.asleep.Load() && j.joiner.asleep.Swap(false) {
			j.joiner.mail.Post(jobWork)
		}
	}
}

// descends reports whether j is ancestor, or was forked under it.
func (j *job) descends(ancestor *job) bool {
	for n := 0; j != nil && j != ancestor && n < maxAncestors; n++ {
		j = j.parent
	}
	return j == ancestor
}

// spinTime returns how long the owner of the stolen job j spins for it.
func (j *job) spinTime() time.Duration {
	return wait.After(wait.Now() - time.Duration(j.stolenAt.Load()))
}

// await returns when the stolen job j has ended.
func (w *Worker) await(j *job) {
	since := wait.Now()
	w.idle = true
	if w.nesting >= maxNesting {
		// This stack is full, so another goroutine works in its place.
		w.pool.lent.Inc()
		w.pool.Recruit()
		defer w.pool.lent.Dec()
	}
	search := func() *job {
		if w.nesting >= maxNesting {
			return nil
		}
		return w.pool.steal(func(victim *Worker) bool { return victim.current.descends(j) })
	}
	var b wait.Backoff
	spin := j.spinTime()
	for {
		var found *job
		if j.joiner.mail.Peek() == 0 {
			if found = search(); found == nil && b.Pause(spin) {
				continue
			}
		}
		if found == nil {
			perturb.Point()
			j.joiner.asleep.Store(w.nesting < maxNesting)
			var mail wait.Mail
			if found = search(); found == nil {
				mail = j.joiner.mail.Park()
			}
			j.joiner.asleep.Store(false)
			if mail&jobDone != 0 {
				w.waited, w.idle = w.waited+wait.Now()-since, false
				return
			}
		}
		b, spin = wait.Backoff{}, j.spinTime()
		if found != nil {
			w.waited, w.idle = w.waited+wait.Now()-since, false
			if woke := w.runStolen(found, func(time.Duration) {}); woke {
				spin = 0
			}
			since, w.idle = wait.Now(), true
		}
	}
}
