package sched

// A pool keeps no goroutines. It has only a count of its helpers, and a limit on that count. When a worker puts a job
// on offer, no helper is searching, and the count is below the limit, the worker adds one to the count and recruits a
// goroutine. A helper that finds nothing to steal for a while subtracts itself and leaves. So an idle pool costs
// nothing, and a pool that is dropped leaks nothing. Keeping idle helpers parked would be no faster, because the cost
// is in waking a core, and not in starting a goroutine.
//
// No wake-up is lost: while a job is on offer and the count is below the limit, some helper is searching or is about to
// be recruited, provided that the recruit function can find one. A worker pushes its job and then reads the counts. A
// helper that stops searching, to run a job or to leave, changes the counts and then looks at every deque. So either
// the worker sees that nobody is searching, or the helper sees the job, and whichever does so recruits.

import (
	"math/bits"
	"runtime"
	"time"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// Pool.helpers holds two counts, so that one atomic operation can change both. Its high 32 bits count all the helpers,
// and its low 32 bits count those of them that are searching.
const (
	oneSearcher  = 1
	oneHelper    = 1 << 32
	searcherMask = oneHelper - 1
)

// Pool is a set of computations and the helpers that they share.
type Pool struct {
	// helpers counts the helpers and the searchers. A goroutine counts as both from the moment that it is recruited.
	helpers hw.Uint64
	limit   atomic.Int32 // the most helpers, or followProcs
	closed  atomic.Bool
	// roster lists the victims. Its length is a power of two.
	roster []shard
	// recruit asks one goroutine to call Help, and reports whether there was one to ask.
	recruit func() bool
	// startsGoroutines says that recruit starts a new goroutine, as it does in a pool from NewPool.
	startsGoroutines bool
	_                hw.Pad

	// recruitAgainCalls lets recruitIfNeeded detect a call of RecruitAgain that overlaps it.
	recruitAgainCalls atomic.Uint32
	// Each worker adds its own steals and helped to these totals when it is released.
	steals hw.Uint64
	helped hw.Int64 // nanoseconds
	// searchStopped is notified whenever a helper stops searching or leaves. Close waits on it.
	searchStopped wait.Event
}

// followProcs is the value of Pool.limit that makes the limit on helpers follow GOMAXPROCS.
const followProcs = -1

// NewPool returns a pool that starts a goroutine for each helper, and has at most the given number of them at a time.
// If the number is negative, the limit is one less than GOMAXPROCS, but at least one.
func NewPool(helpers int) *Pool {
	p := &Pool{roster: make([]shard, 1<<bits.Len(uint(runtime.NumCPU()-1)))}
	p.recruit, p.startsGoroutines = p.startHelper, true
	p.SetHelpers(max(helpers, followProcs))
	return p
}

// NewPoolFunc returns a pool that calls recruit whenever it needs a helper. recruit must not wait for the helper. It
// either asks a goroutine to call [Pool.Help] and returns true, or returns false because it has nobody to ask. If it
// returned true and no goroutine will call Help after all, the pool's user must call [Pool.CancelRecruits].
//
// The pool recruits nobody until [Pool.SetHelpers] raises its limit from zero.
func NewPoolFunc(recruit func() bool) *Pool {
	p := NewPool(0)
	p.recruit, p.startsGoroutines = recruit, false
	return p
}

// SetHelpers sets the most helpers that the pool may have. If it has more, some leave when their jobs end.
func (p *Pool) SetHelpers(n int) { p.limit.Store(int32(min(n, 1<<30))) }

// maxHelpers returns the current limit on helpers.
func (p *Pool) maxHelpers() int {
	if n := p.limit.Load(); n != followProcs {
		return int(n)
	}
	// Allow one helper even on one core. It is the helpers that read GOMAXPROCS again, so a pool with none would not
	// notice when it rose.
	return max(1, hw.RecentProcs()-1)
}

// forCaller returns the pool on which the calling goroutine should fork. That is p, unless p starts goroutines and the
// caller is in a synctest bubble. A task must not move into or out of a bubble, so the computation then gets a new
// pool, whose helpers start inside the bubble.
func (p *Pool) forCaller() *Pool {
	if p.startsGoroutines && wait.Bubbled() {
		return NewPool(int(p.limit.Load()))
	}
	return p
}

// Run calls f as the root of a computation, on the caller's goroutine.
func (p *Pool) Run(f func(*Worker)) {
	w := newWorker(p)
	runs := &p.shardOf(&w.victim).runs
	runs.Inc()
	defer func() {
		unwinding := w.unwinding
		w.release()
		runs.Dec()
		// If one task panicked and another called Goexit, the goroutine is now exiting. Raise the panic, which would
		// otherwise be lost.
		if fault.IsPanic(unwinding) {
			panic(unwinding)
		}
	}()
	w.Finish(func() { f(w) })
}

// Totals returns the number of steals, and the time that helpers have spent running jobs. A worker's part is included
// only once its goroutine has finished with it.
func (p *Pool) Totals() (steals uint64, helped time.Duration) {
	return p.steals.Load(), time.Duration(p.helped.Load())
}

// needsHelper reports whether counts, a value of p.helpers, shows no searcher and fewer helpers than the limit.
func (p *Pool) needsHelper(counts uint64) bool {
	return counts&searcherMask == 0 && counts/oneHelper < uint64(p.maxHelpers())
}

// recruitIfNeeded recruits one helper if the pool needs one. The caller knows that a job is on offer.
func (p *Pool) recruitIfNeeded() {
	for {
		perturb.Point()
		counts := p.helpers.Load()
		if !p.needsHelper(counts) {
			return
		}
		recruitAgainCalls := p.recruitAgainCalls.Load()
		if !p.helpers.CompareAndSwap(counts, counts+oneHelper+oneSearcher) {
			continue
		}
		if p.recruit() {
			return
		}
		// There was nobody to recruit, so undo the count. If RecruitAgain was called meanwhile, it may have seen that
		// count, concluded that a helper was searching, and recruited nobody. In that case, try again on its behalf.
		p.helpers.Sub(oneHelper + oneSearcher)
		if p.recruitAgainCalls.Load() == recruitAgainCalls {
			return
		}
	}
}

// startHelper is the recruit function of a pool from NewPool.
func (p *Pool) startHelper() bool {
	go p.Help(p.Closed)
	wait.Nudge()
	return true
}

// stopSearching subtracts units from p.helpers, for a helper that is about to run a job or to leave. Workers recruited
// nobody while this helper was searching, so it then recruits another if jobs are still on offer.
func (p *Pool) stopSearching(units uint64) {
	perturb.Point()
	p.helpers.Sub(units)
	p.searchStopped.Notify()
	p.recruitForOffered()
}

// CancelRecruits stops counting n goroutines that were recruited, but will never call Help.
func (p *Pool) CancelRecruits(n int) { p.helpers.Sub(uint64(n) * (oneHelper + oneSearcher)) }

// RecruitAgain tells the pool that its recruit function, which may have returned false earlier, now has a goroutine to
// ask. The pool calls that function if a job is on offer and it needs a helper.
func (p *Pool) RecruitAgain() {
	p.recruitAgainCalls.Inc()
	p.recruitForOffered()
}

// recruitForOffered recruits one helper if the pool needs one and any victim has a job on offer.
func (p *Pool) recruitForOffered() {
	perturb.Point()
	if !p.needsHelper(p.helpers.Load()) {
		return
	}
	anyOnOffer := p.findVictim(func(*slot, *victim) bool { return true })
	if anyOnOffer {
		p.recruitIfNeeded()
	}
}
