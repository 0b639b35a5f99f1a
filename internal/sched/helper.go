package sched

import (
	"time"

	"github.com/forkbatch/forkbatch/internal/cost"
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// stealCost is about what a steal costs its victim in cache misses. A helper whose job took less than this pauses
// before it steals again. If it is smaller, helpers slow tiny loops down by stealing from them. If it is larger,
// helpers pause after jobs that were worth stealing.
const stealCost = cost.Steal

// Help makes the calling goroutine a helper, which steals and runs jobs. It must be called once for each successful
// recruit that is not cancelled, because the pool has counted the caller as a searching helper since then.
//
// Help returns when the pool has more helpers than its limit, when its worker has been misused, or when it finds
// nothing to steal and one of these holds:
//   - It has searched for wait.Long, or there is only one core.
//   - dismissed returns true.
//   - Its last job woke a joiner, which is now waiting for this core.
//
// It reports whether its last job woke a joiner.
func (p *Pool) Help(dismissed func() bool) (woke bool) {
	w := newWorker(p)
	// counted is this helper's part of p.helpers. The deferred function subtracts it, even if a job calls Goexit.
	counted := uint64(oneHelper + oneSearcher)
	defer func() {
		w.release()
		p.stopSearching(counted)
	}()
	// Read GOMAXPROCS again, since the limit on helpers may follow it.
	hw.Procs()
	for b := (wait.Backoff{}); !p.tooManyHelpers() && !w.misused(); {
		j := p.steal(nil)
		if j == nil {
			if woke || dismissed() || !b.Pause(wait.Long) {
				break
			}
			continue
		}
		// stopSearching decides by the limit whether to recruit another helper, and GOMAXPROCS may have risen.
		hw.RefreshProcs(wait.Now())
		counted = oneHelper
		p.stopSearching(oneSearcher)
		var rest time.Duration
		rest, woke = w.runJobs(j)
		p.helpers.Add(oneSearcher)
		counted = oneHelper + oneSearcher
		if !woke {
			wait.Poll(rest, dismissed)
		}
		b = wait.Backoff{}
	}
	return woke
}

// tooManyHelpers reports whether the pool has more helpers than its limit, as it may after the limit falls.
func (p *Pool) tooManyHelpers() bool { return p.helpers.Load()/oneHelper > uint64(p.maxHelpers()) }

// runJobs runs j, and then further jobs for as long as it can steal one at the first try. The helper does not count as
// searching between these jobs, which saves two writes to Pool.helpers for each.
//
// runJobs stops early after a job that took less than stealCost, and then returns how long the helper should pause. It
// also reports whether its last job woke a joiner.
func (w *Worker) runJobs(j *job) (rest time.Duration, woke bool) {
	for ; j != nil; j = w.pool.steal(nil) {
		rest = wait.Long
		if j.group != nil {
			// Pause less when the group has few tasks pending. Its body may be waiting for those tasks, and then only a
			// helper can run them.
			rest = min(rest, time.Duration(j.group.Pending())*stealCost/4)
		}
		var busy time.Duration
		busy, woke = w.runTimed(j)
		w.helped += busy
		if busy < stealCost {
			return rest, woke
		}
		if w.pool.tooManyHelpers() || w.misused() {
			break
		}
	}
	return 0, woke
}
