// Package sched is the work-stealing scheduler under wsruntime and under the
// Dynamic mode of batch. A worker forks jobs inside a Finish, which joins them. A group
// holds jobs that any goroutine may spawn. And any goroutine can enlist as a thief, and
// leave again.
package sched

import (
	"sync"
	"time"

	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// Span is a task's argument, stored beside it so that loops need no closure.
type Span struct {
	Lo, Hi int
	// Slow says that some of its items may be far slower than their neighbours.
	Slow bool
}

// Task is work that any worker can run.
type Task interface{ Run(w *Worker, s Span) }

// job is one fork, or one task of a group. A fork belongs to the worker that forked it, except from a steal
// until the thief posts jobDone.
type job struct {
	task     Task
	span     Span
	parent   *job         // the stolen job or the group that it descends from, or nil
	group    *Group       // nil for a fork
	stolen   bool         // set by the thief, under the victim's lock
	failure  *fault.Panic // written by the thief
	stolenAt hw.Int64     // likewise, but the owner may still see an earlier steal's time
	next     *job         // in the owner's free list
	joiner   joiner
}

// Worker is one goroutine's part in a computation. Only that goroutine touches
// a field, unless the field says otherwise.
type Worker struct {
	victim // whose current is the innermost stolen job that the worker is running

	pool        *Pool  // nil between computations
	forks       []*job // forks not yet joined, oldest first
	free        *job
	extra, calm int    // see Sated
	meter       *meter // nil unless the computation is being profiled
	guard

	// unwinding is why the frames that are being left did not return. It outlives them only in a Goexit.
	unwinding *fault.Panic

	steals         uint64
	helped, waited time.Duration // in stolen jobs as a helper, and in joins with nothing to run
	_              hw.Pad
}

// maxKeptForks bounds the memory that an idle worker holds on to.
const maxKeptForks = 1024

var workers = sync.Pool{New: func() any { return &Worker{victim: victim{home: nextHome.Inc()}} }}

func hire(p *Pool) *Worker {
	w := workers.Get().(*Worker)
	w.pool = p
	return w
}

func (w *Worker) retire() {
	w.unlist()
	if w.misused() {
		return // another goroutine may still have it
	}
	if w.steals > 0 {
		w.pool.steals.Add(w.steals)
		w.pool.helped.Add(int64(w.helped))
	}
	w.pool, w.unwinding, w.meter, w.extra = nil, nil, nil, 0
	w.steals, w.helped, w.waited = 0, 0, 0
	if cap(w.forks) <= maxKeptForks {
		workers.Put(w)
	}
}

// Offered returns the number of forks that thieves could take from w.
func (w *Worker) Offered() int { return w.deque.Len() }

// SinceSteal returns how long ago a thief last took one of w's forks.
func (w *Worker) SinceSteal() time.Duration {
	wait.Lock(&w.mu)
	defer w.mu.Unlock()
	return wait.Now() - w.lastSteal
}

// Forks on offer are a worker's oldest, and in a balanced recursion its largest, so a few are enough.
// In a lopsided one they are small, thieves keep coming back, and more must be offered. So each steal
// raises the number by one, up to maxExtra, and each run of calmForks unstolen forks lowers it again.
// A fixed 3 gave two workers 1.5× on a 9:1 tree, and a fixed 6 made n-queens twice as slow.
const (
	enough    = 3
	maxExtra  = 4
	calmForks = 64
)

// Sated reports whether w has enough forks on offer.
func (w *Worker) Sated() bool { return w.deque.Len() >= enough+w.extra }

// Procs returns the most workers that w's computation can have.
func (w *Worker) Procs() int {
	if w.meter != nil {
		return profiledProcs
	}
	return w.active().size() + 1
}

// Waited returns the time that w has spent in joins with nothing to run.
func (w *Worker) Waited() time.Duration { return w.waited }

func (w *Worker) active() *Pool {
	if w.pool == nil {
		panic("wsruntime: Worker used outside its task; get one from Run")
	}
	return w.pool
}

// attach puts w in the roster, before it first has work for others.
func (w *Worker) attach() {
	w.pool = w.active().forCaller()
	w.list(w.pool)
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
	w.pool.advertise()
	w.current.wakeJoiners()
}

// Finish runs f and then joins all that it forked, newest first. All of them end even if some panic; Finish
// then panics with the first *fault.Panic.
func (w *Worker) Finish(f func()) {
	w.mustBeUsable()
	if w.meter != nil {
		defer w.meter.join(w.meter.beginJoin())
	}
	if failure := w.attempt(f); failure != nil {
		panic(failure)
	}
}

// attempt is Finish, but returns the failure. If it does not return, w.unwinding says why.
func (w *Worker) attempt(f func()) *fault.Panic {
	outer := w.unwinding
	failure := w.finish(w.pushFrame(), f, nil)
	w.unwinding = outer
	return failure
}

func (w *Worker) finish(fr frame, f func(), earlier *fault.Panic) (failure *fault.Panic) {
	failure, returned := earlier, false
	defer func() {
		if returned {
			return
		}
		failure = fault.Graver(failure, fault.Capture(recover()))
		// A panic that is recovered during a Goexit ends in that Goexit, and its failure is not returned. So the
		// rest is joined here, and every failure is noted.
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

// joinNewest runs the newest fork, or waits for its thief and returns its failure.
func (w *Worker) joinNewest() *fault.Panic {
	w.enter()
	j := w.newest()
	// Thieves take the oldest first, so an empty deque means that the newest fork was stolen.
	popped, ok := w.deque.Pop()
	if !ok {
		return w.joinStolen(j)
	}
	if popped != j {
		w.abandon()
	}
	task, span := j.task, j.span
	w.recycle(j)
	w.leave()
	w.calm++
	if w.calm == calmForks {
		w.extra, w.calm = max(0, w.extra-1), 0
	}
	task.Run(w, span)
	return nil
}

// joinStolen is the rest of joinNewest for a fork that a thief has. The caller has entered.
func (w *Worker) joinStolen(j *job) *fault.Panic {
	w.mustHaveLost(j)
	w.leave()
	w.extra, w.calm = min(w.extra+1, maxExtra), 0
	ended := false
	defer func() {
		if !ended {
			j.stolen = true // after a Goexit, the join waits again
		}
	}()
	w.await(j)
	ended = true

	w.enter()
	defer w.leave()
	if w.newest() != j {
		w.abandon()
	}
	failure := j.failure
	j.failure = nil
	w.recycle(j)
	return failure
}

// recycle frees j, the newest fork.
func (w *Worker) recycle(j *job) {
	w.forks = w.forks[:len(w.forks)-1]
	j.task, j.parent, j.next = nil, nil, w.free
	w.free = j
}

// runStolen runs j and reports its end, even on a Goexit. It returns true if that woke a joiner, which is now
// waiting for this worker's core.
func (w *Worker) runStolen(j *job) (woke bool) {
	if w.slot == nil {
		w.list(w.pool)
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

// work is runStolen for a job that a search has found. It also returns how long the job kept w busy.
func (w *Worker) work(j *job) (busy time.Duration, woke bool) {
	start, waited := wait.Now(), w.waited
	hw.RefreshProcs(start)
	j.stolenAt.Store(int64(start))
	w.steals++
	woke = w.runStolen(j)
	return wait.Now() - start - (w.waited - waited), woke
}
