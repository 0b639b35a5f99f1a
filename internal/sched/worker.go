// Package sched is the work-stealing scheduler under wsruntime and under the Dynamic mode of batch. It uses these
// words:
//
//   - A computation is one call of [Pool.Run], with all the tasks that it starts.
//   - A worker is the state that one goroutine uses to run tasks, including a deque.
//   - A job is a task together with the scheduler's record of it. A job is on offer while it is in a deque.
//   - A fork is a job that a worker pushes on its own deque. The innermost [Worker.Finish] joins the fork: it runs the
//     fork, or waits for the worker that took it. A worker that waits in a join is a joiner.
//   - A group is a set of jobs that any goroutine may add to, by spawning, and that are joined together.
//   - A thief is a worker that takes (steals) a job from a deque other than its own. That deque is the victim, and the
//     roster is the pool's list of victims.
//   - A helper is a goroutine that enters a pool only to steal, and leaves when it finds nothing. It is searching
//     whenever it is not running jobs. To recruit is to ask a goroutine to become a helper.
//
// pool.go explains when helpers are recruited, and join.go how a joiner waits.
package sched

import (
	"sync"
	"time"

	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// Span is the argument of a task: a range of a loop. The job stores it beside the task, so that a loop can fork a part
// of itself without allocating a closure.
type Span struct {
	Lo, Hi int
}

// Task is work that any worker can run.
type Task interface{ Run(w *Worker, s Span) }

// job is one fork, or one task of a group. Only the worker that made a fork, its owner, may touch it, except that a
// thief has the fork from the steal until the thief posts jobDone. During that time, other workers may also read
// parent and use joiner.
type job struct {
	task Task
	span Span
	// parent is the stolen job, or the root of the group, from which this job descends. It is nil if there is none.
	parent *job
	// group is the group that the job belongs to, or nil for a fork.
	group *Group
	// stolen is set by the thief under the victim's lock, and cleared by the owner when it begins to wait.
	stolen bool
	// failure is the task's panic or Goexit. The thief writes it before it reports the end of the job.
	failure *fault.Panic
	// stolenAt is when the thief started the job. The thief writes it after the steal, and jobs are reused, so the
	// owner may still read the time of an earlier steal. That affects only how long the owner spins.
	stolenAt hw.Int64
	// next links the owner's list of free jobs.
	next   *job
	joiner joiner
}

// Worker is the state that one goroutine uses to run tasks. Only that goroutine touches a field, unless the field's
// comment says otherwise.
type Worker struct {
	victim // the worker's deque, which thieves also touch

	pool  *Pool  // nil between computations
	forks []*job // forks not yet joined, oldest first
	// free is a list of jobs that have been joined, for Fork to reuse.
	free *job
	// extraOffers is how many forks beyond minOffers the worker must have on offer to be [Worker.Sated].
	extraOffers int
	// unstolenForks counts the forks that the worker has run itself since it last adjusted extraOffers.
	unstolenForks int
	meter         *meter // nil unless the computation is being profiled
	guard

	// unwinding is the panic or Goexit for which calls of finish are being left without returning. attempt restores the
	// previous value when it returns, so a failure stays here only during a Goexit.
	unwinding *fault.Panic

	// steals counts the jobs that the worker has stolen.
	steals uint64
	// helped is the time that the worker has spent running jobs as a helper.
	helped time.Duration
	// waited is the time that the worker has spent in joins with nothing to run.
	waited time.Duration
	_      hw.Pad
}

// maxKeptForks is the largest capacity of Worker.forks with which a worker is kept for reuse. If it is larger, unused
// workers hold more memory. If it is smaller, computations with many forks allocate new workers and jobs each time.
const maxKeptForks = 1024

var workers = sync.Pool{New: func() any { return &Worker{victim: victim{shardKey: nextShardKey.Inc()}} }}

// newWorker returns a worker for p, reusing an old one if it can. The caller must call release when it is done.
func newWorker(p *Pool) *Worker {
	w := workers.Get().(*Worker)
	w.pool = p
	return w
}

// release takes w out of the roster, adds its statistics to the pool's totals, and makes it available for reuse.
func (w *Worker) release() {
	w.removeFromRoster()
	if w.misused() {
		// Another goroutine may still be using w, so w must never be reused.
		return
	}
	if w.steals > 0 {
		w.pool.steals.Add(w.steals)
		w.pool.helped.Add(int64(w.helped))
	}
	w.pool, w.unwinding, w.meter, w.extraOffers = nil, nil, nil, 0
	w.steals, w.helped, w.waited = 0, 0, 0
	if cap(w.forks) <= maxKeptForks {
		workers.Put(w)
	}
}

// Offered returns the number of forks that thieves could take from w.
func (w *Worker) Offered() int { return w.deque.Len() }

// The forks that a worker has on offer are its oldest. In a balanced recursion those are also its largest, so a few
// keep the thieves busy. In a lopsided recursion they are small, thieves soon come back, and the worker must offer
// more. No fixed number suits both. So a worker raises its number whenever it finds that a fork was stolen, and lowers
// it again while none is.
const (
	// minOffers is the number of forks on offer at which a worker is sated, while thieves take none. If it is larger, a
	// fine-grained recursion pays for many forks that nobody steals. If it is smaller, thieves empty the deque sooner
	// and go without work.
	minOffers = 3
	// maxExtraOffers is the most that steals can add to minOffers. If it is larger, a burst of steals makes the worker
	// fork needlessly for longer. If it is smaller, thieves run out of work in a lopsided recursion.
	maxExtraOffers = 4
	// unstolenPerDecrease is how many forks in a row a worker must run itself to lower extraOffers by one. If it is
	// larger, needless forks go on long after the steals stop. If it is smaller, extraOffers falls back between one
	// steal and the next.
	unstolenPerDecrease = 64
)

// Sated reports whether w has so many forks on offer that the caller should run a task itself rather than fork it.
func (w *Worker) Sated() bool { return w.deque.Len() >= minOffers+w.extraOffers }

// Procs returns the most workers that w's computation can have.
func (w *Worker) Procs() int {
	pool := w.mustHavePool()
	if w.meter != nil {
		return profiledProcs
	}
	return pool.maxHelpers() + 1
}

// Waited returns the time that w has spent in joins with nothing to run.
func (w *Worker) Waited() time.Duration { return w.waited }

// mustHavePool returns w's pool. It panics if w is nil, has been released, or never came from a pool.
func (w *Worker) mustHavePool() *Pool {
	if w == nil {
		panic("wsruntime: nil Worker; get one from Run")
	}
	if w.pool == nil {
		panic("wsruntime: Worker used outside its task; get one from Run")
	}
	return w.pool
}

// attach puts w in the roster, where thieves can find it. A worker attaches only at its first fork or group, so a
// computation that has neither takes no lock. Inside a synctest bubble, attach may move w to a new pool; see forCaller.
func (w *Worker) attach() {
	w.pool = w.mustHavePool().forCaller()
	w.addToRoster(w.pool)
}

// Fork offers task to thieves. The innermost Finish joins it.
func (w *Worker) Fork(task Task, s Span) {
	if w.slot == nil {
		w.attach()
	}
	if w.meter != nil {
		task = w.meter.fork(task)
	}
	w.enter()
	j := w.free
	if j == nil {
		j = new(job)
	}
	w.free = j.next
	j.task, j.span, j.parent, j.stolen = task, s, w.current, false
	w.forks = append(w.forks, j)
	w.deque.Push(j)
	w.leave()
	w.pool.recruitIfNeeded()
	w.current.wakeJoiners()
}

// Finish runs f and then joins all that f forked, newest first. It joins every fork even if f or some of the forks
// panic, and then panics with the first *fault.Panic.
func (w *Worker) Finish(f func()) {
	w.mustBeUsable()
	if w.meter != nil {
		defer w.meter.join(w.meter.beginJoin())
	}
	if failure := w.attempt(f); failure != nil {
		panic(failure)
	}
}

// attempt runs f and joins its forks as Finish does, but returns the failure instead of panicking with it. If the
// goroutine calls Goexit, attempt does not return, and leaves the failure in w.unwinding.
func (w *Worker) attempt(f func()) *fault.Panic {
	outer := w.unwinding
	failure := w.finish(w.pushFrame(), f, nil)
	w.unwinding = outer
	return failure
}

// finish runs f and then joins the forks of the frame fr. It returns the gravest failure among earlier, f and the
// forks. If a panic or a Goexit interrupts it, its deferred function calls finish again to join the remaining forks.
//
// Every task runs inside a call of finish, and [Pool.Nested] relies on that.
func (w *Worker) finish(fr frame, f func(), earlier *fault.Panic) (failure *fault.Panic) {
	failure, returned := earlier, false
	defer func() {
		if returned {
			return
		}
		failure = fault.Graver(failure, fault.Capture(recover()))
		// If the goroutine is in a Goexit, it goes on exiting after this function, even if a panic was just
		// recovered, and no caller gets the result. So join the remaining forks here, and record each failure in
		// w.unwinding, where the callers' deferred functions find it.
		w.unwinding = fault.Graver(w.unwinding, failure)
		if !w.misused() {
			failure = w.finish(fr, func() {}, failure)
			w.unwinding = fault.Graver(w.unwinding, failure)
		}
	}()
	f()
	for w.hasForks(fr) {
		failure = fault.Graver(failure, w.joinNewest())
	}
	w.popFrame()
	returned = true
	return failure
}

// joinNewest joins the newest fork. If the fork is still on offer, w runs it, and a panic in it reaches the caller
// directly. Otherwise w waits for the thief, and returns the fork's failure.
func (w *Worker) joinNewest() *fault.Panic {
	w.enter()
	j := w.newest()
	// Thieves take the oldest first, so an empty deque means that the newest fork was stolen.
	popped, ok := w.deque.Pop()
	if !ok {
		return w.joinStolen(j)
	}
	if popped != j {
		w.panicMisused()
	}
	task, span := j.task, j.span
	w.recycle(j)
	w.leave()
	w.unstolenForks++
	if w.unstolenForks == unstolenPerDecrease {
		w.extraOffers = max(0, w.extraOffers-1)
		w.unstolenForks = 0
	}
	task.Run(w, span)
	return nil
}

// joinStolen waits for the thief of j, the newest fork, and returns j's failure. The caller has entered the guard, and
// joinStolen leaves it.
func (w *Worker) joinStolen(j *job) *fault.Panic {
	w.mustBeStolen(j)
	w.leave()
	w.extraOffers = min(w.extraOffers+1, maxExtraOffers)
	w.unstolenForks = 0
	ended := false
	defer func() {
		if !ended {
			// A job that w ran while it waited has called Goexit. finish will join j again, and mustBeStolen must then
			// find the flag set.
			j.stolen = true
		}
	}()
	w.await(j)
	ended = true

	w.enter()
	defer w.leave()
	if w.newest() != j {
		w.panicMisused()
	}
	failure := j.failure
	j.failure = nil
	w.recycle(j)
	return failure
}

// recycle moves j, which must be the newest fork, from w.forks to the free list.
func (w *Worker) recycle(j *job) {
	w.forks = w.forks[:len(w.forks)-1]
	j.task, j.parent, j.next = nil, nil, w.free
	w.free = j
}

// runStolen runs j, which is another worker's fork or a group's task. It then reports the end of j to the owner or the
// group, even if the task calls Goexit. It returns true if that woke a joiner. Go queues a woken goroutine on the
// waker's core, so the caller should then not spin.
func (w *Worker) runStolen(j *job) (woke bool) {
	if w.slot == nil {
		w.addToRoster(w.pool)
	}
	outer := w.current
	w.setCurrent(j)
	returned := false
	defer func() {
		if !returned {
			j.failure = w.unwinding
		}
		w.setCurrent(outer)
		if j.group != nil {
			woke = j.group.taskEnded(j.failure)
		} else {
			woke = j.joiner.mail.Post(jobDone)
		}
	}()
	j.failure = w.attempt(func() { j.task.Run(w, j.span) })
	returned = true
	return false
}

// runTimed calls runStolen for a job that w has just stolen, and counts the steal. It also returns how long the job
// took, less the time that w waited in the job's joins.
func (w *Worker) runTimed(j *job) (busy time.Duration, woke bool) {
	start, waited := wait.Now(), w.waited
	hw.RefreshProcs(start)
	j.stolenAt.Store(int64(start))
	w.steals++
	woke = w.runStolen(j)
	return wait.Now() - start - (w.waited - waited), woke
}
