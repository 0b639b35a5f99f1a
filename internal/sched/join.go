package sched

// A join whose fork was stolen runs only descendants of that fork, or nothing.
// Running any task at all, as most schedulers do, would let an unrelated task
// bury the join under it, or ask for a lock that the joiner's caller holds.
// It also keeps a stack within the depth of the computation itself.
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

// maxAncestors bounds the walk up from a job, which would make a chain of forks quadratic. A joiner that
// is further up only misses the chance to help.
const maxAncestors = 256

// joiner is how the owner of a stolen job waits for it.
type joiner struct {
	asleep atomic.Bool // set by the owner, cleared by whoever wakes it
	mail   wait.Mailbox
}

// wakeJoiners tells those who wait for j or its ancestors that there is a
// descendant to steal. The caller is running j, or holds it open, so none of them has ended.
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

// await returns when j, a stolen fork or the root of a group, has ended.
func (w *Worker) await(j *job) {
	for spin := j.spinTime(); ; {
		found := w.awaitWork(j, spin)
		if found == nil {
			return
		}
		spin = 0
		if _, woke := w.work(found); !woke {
			spin = j.spinTime()
		}
	}
}

// awaitWork returns a descendant of j to run, or nil once j has ended.
func (w *Worker) awaitWork(j *job, spin time.Duration) (found *job) {
	w.enter()
	start := wait.Now()
	defer func() {
		w.waited += wait.Now() - start
		w.leave()
	}()
	for b := (wait.Backoff{}); ; {
		if j.joiner.mail.Peek() == 0 {
			found = w.pool.steal(j)
			if found != nil {
				return found
			}
			if b.Pause(spin) {
				continue
			}
			perturb.Point()
			j.joiner.asleep.Store(true)
			found = w.pool.steal(j)
		}
		var mail wait.Mail
		if found == nil {
			mail = j.joiner.mail.Park()
		}
		j.joiner.asleep.Store(false)
		if found != nil || mail&jobDone != 0 {
			return found
		}
		b = wait.Backoff{}
	}
}
