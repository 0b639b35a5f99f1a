// Package sched is the work-stealing scheduler under wsruntime and under the
// Dynamic mode of batch. It has two operations, Fork and Finish, and lets any
// goroutine enlist as a thief and leave again.
package sched

import (
	"sync"
	"time"

	"github.com/forkbatch/forkbatch/deque"
	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// Span is a task's argument, stored beside it so that loops need no closure.
type Span struct{ Lo, Hi, Grain int }

// Task is work that any worker can run.
type Task interface{ Run(w *Worker, s Span) }

// job is one fork. It belongs to the worker that forked it, except from a steal
// until the thief posts jobDone.
type job struct {
	task     Task
	span     Span
	parent   *job         // the stolen job that the fork descends from, or nil
	failure  *fault.Panic // written by the thief
	stolenAt hw.Int64     // likewise, but the owner may still see an earlier steal's time
	next     *job         // in the owner's free list
	joiner   joiner
}

// Worker is one goroutine's part in a computation. Only that goroutine touches
// a field, unless the field says otherwise.
type Worker struct {
	deque deque.Deque[*job] // thieves steal from it, under the shard's lock
	pool  *Pool             // nil between computations
	forks []*job            // forks not yet joined, oldest first
	free  *job

	// current is the innermost stolen job that the worker is running. All in
	// the deque descends from it. It is written under the shard's lock, and
	// thieves read it under that lock.
	current *job
	nesting int           // stolen jobs on the goroutine's stack
	waited  time.Duration // time in joins with nothing to run

	exiting     *fault.Panic // during a Goexit, what the frames that it has left would have raised
	idle        bool         // in a join with nothing to run, so that only another goroutine could be calling
	extra, calm int          // see Sated

	shard *shard // where thieves find the worker; nil until it has work for them
	slot  int    // index in the shard, guarded by the shard's lock
	home  uint32 // picks the shard
	_     hw.Pad
}

const errShared = "wsruntime: Worker used by two goroutines; a task must use the one that it was given"

// maxKeptForks bounds the memory that an idle worker holds on to.
const maxKeptForks = 1024

var workers = sync.Pool{New: func() any { return &Worker{home: nextHome.Inc()} }}

func hire(p *Pool) *Worker {
	w := workers.Get().(*Worker)
	w.pool = p
	return w
}

func (w *Worker) retire() {
	w.unlist()
	w.pool, w.exiting, w.waited, w.extra = nil, nil, 0, 0
	if cap(w.forks) <= maxKeptForks {
		workers.Put(w)
	}
}

// Offered returns the number of forks that thieves could take from w.
func (w *Worker) Offered() int { return w.deque.Len() }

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
func (w *Worker) Procs() int { return w.active().size() + 1 }

// Waited returns the time that w has spent in joins with nothing to run.
func (w *Worker) Waited() time.Duration { return w.waited }

// Mark returns the place of the next fork, for Finish.
func (w *Worker) Mark() int { return len(w.forks) }

func (w *Worker) active() *Pool {
	if w.pool == nil {
		panic("wsruntime: Worker used outside its task; get one from Run")
	}
	return w.pool
}

// Fork offers task to thieves. The innermost Finish joins it.
func (w *Worker) Fork(task Task, s Span) {
	if w.idle {
		panic(errShared)
	}
	if w.shard == nil {
		w.pool = w.active().forCaller()
		w.list()
	}
	j := w.free
	if j == nil {
		j = new(job)
	}
	w.free = j.next
	j.task, j.span, j.parent = task, s, w.current
	w.forks = append(w.forks, j)
	w.deque.Push(j)
	w.pool.advertise()
	w.current.wakeJoiners()
}

// Finish runs f and then joins every fork from mark on, newest first. All of
// them end even if some panic; Finish then panics with the first *fault.Panic.
func (w *Worker) Finish(mark int, f func()) {
	if failure := w.finish(mark, f, nil); failure != nil {
		panic(failure)
	}
}

func (w *Worker) finish(mark int, f func(), earlier *fault.Panic) (failure *fault.Panic) {
	failure, returned := earlier, false
	defer func() {
		if returned {
			return
		}
		// The rest is joined here and not after the return, since a Goexit never returns.
		recovered := recover()
		cause := fault.Capture(recovered)
		failure = w.finish(mark, func() {}, fault.Graver(failure, cause))
		if recovered == nil && !fault.IsPanic(cause) {
			w.exiting = fault.Graver(w.exiting, failure)
		}
	}()
	f()
	for len(w.forks) > mark {
		// Thieves take the oldest first, so an empty deque means that the
		// newest fork was stolen.
		if j, ok := w.deque.Pop(); ok {
			if j != w.forks[len(w.forks)-1] {
				panic(errShared)
			}
			task, span := j.task, j.span
			w.recycle(j)
			if w.calm++; w.calm == calmForks {
				w.extra, w.calm = max(0, w.extra-1), 0
			}
			task.Run(w, span)
			continue
		}
		j := w.forks[len(w.forks)-1]
		w.extra, w.calm = min(w.extra+1, maxExtra), 0
		w.await(j)
		failure, j.failure = fault.Graver(failure, j.failure), nil
		w.recycle(j)
	}
	returned = true
	return failure
}

// recycle frees j, the newest fork.
func (w *Worker) recycle(j *job) {
	w.forks = w.forks[:len(w.forks)-1]
	j.task, j.next = nil, w.free
	w.free = j
}

// runStolen runs j and reports to its owner, even on a Goexit. It calls ended
// first, with the time that j kept this worker busy. It reports whether the owner had parked, and so
// is now waiting for this worker's core.
func (w *Worker) runStolen(j *job, ended func(busy time.Duration)) (woke bool) {
	outer, waited, start := w.current, w.waited, wait.Now()
	j.stolenAt.Store(int64(start))
	w.setCurrent(j)
	w.nesting++
	w.pool.steals.Inc()
	returned := false
	defer func() {
		if !returned {
			j.failure = w.exiting
		}
		w.nesting--
		w.setCurrent(outer)
		ended(wait.Now() - start - (w.waited - waited))
		woke = j.joiner.mail.Post(jobDone)
	}()
	j.failure = w.finish(w.Mark(), func() { j.task.Run(w, j.span) }, nil)
	returned = true
	return false
}
