package sched

// While a joiner waits for a stolen fork, it runs only descendants of that fork. If it ran any job at all, as in most
// schedulers, an unrelated job could keep the join from returning long after the fork had ended, or could ask for a
// lock that the joiner's caller holds. The rule also keeps a goroutine's stack within the depth of the computation.
//
// When it has nothing to run, the joiner spins and then parks. Two events must wake it, and neither wake-up is lost:
//   - The fork ends. The thief posts jobDone to the joiner's mailbox, which keeps mail until the joiner takes it.
//   - A descendant is put on offer. The joiner sets asleep and then searches once more. A worker pushes its job and
//     then reads asleep in each of the job's ancestors, up to maxAncestors. So either the joiner finds the job, or the
//     worker sees asleep and posts jobWork.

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

// maxAncestors is the most parents that wakeJoiners and descends follow. If it is larger, each fork of a long chain
// costs more, and with no bound the chain takes quadratic time. If it is smaller, more joiners miss distant descendants
// that they could run. Such a joiner still wakes when its own job ends.
const maxAncestors = 256

// joiner is the state through which the owner of a stolen job waits for it.
type joiner struct {
	// asleep is set by the owner before it parks. A worker clears it before posting jobWork, so that only one worker
	// posts. The owner clears it too when it stops waiting.
	asleep atomic.Bool
	mail   wait.Mailbox
}

// wakeJoiners tells the parked joiners of j and of its ancestors that there is a descendant to steal. j may be nil. The
// caller is running j, or has a hold on the group whose root is j, so none of these jobs can end meanwhile.
func (j *job) wakeJoiners() {
	for n := 0; j != nil && n < maxAncestors; j, n = j.parent, n+1 {
		if j.joiner.asleep.Load() && j.joiner.asleep.Swap(false) {
			j.joiner.mail.Post(jobWork)
		}
	}
}

// descends reports whether j is ancestor, or is at most maxAncestors parents below it.
func (j *job) descends(ancestor *job) bool {
	for n := 0; j != nil && j != ancestor && n < maxAncestors; n++ {
		j = j.parent
	}
	return j == ancestor
}

// spinTime returns how long the owner of the stolen job j should spin before it parks. The longer j has run, the longer
// the spin.
func (j *job) spinTime() time.Duration {
	return wait.After(wait.Now() - time.Duration(j.stolenAt.Load()))
}

// await returns when j, a stolen fork or the root of a group, has ended. Meanwhile it runs descendants of j.
func (w *Worker) await(j *job) {
	for spin := j.spinTime(); ; {
		found := w.awaitWork(j, spin)
		if found == nil {
			return
		}
		// If the job wakes another joiner, that one needs this core, so w does not spin afterwards.
		spin = 0
		if _, woke := w.runTimed(found); !woke {
			spin = j.spinTime()
		}
	}
}

// awaitWork steals and returns a descendant of j, or returns nil once j has ended. It searches for the time spin, and
// then parks until it gets mail.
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
