package sched

// A group has a deque, as a worker does, but no goroutine owns it. Any goroutine pushes to it under a lock, and
// everybody takes the oldest task, so tasks start in the order in which they were spawned. A task descends from the
// group, and not from the task that spawned it. So a join inside the group's body neither runs the group's tasks nor
// waits for them.
//
// If tasks spawn further tasks, that order walks their tree breadth first, and holds a whole level of it in memory. So
// while depthFirstPending tasks are pending, each task that another task spawns makes one later taker take the newest
// task instead. The tree is then walked depth first.

import (
	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// Group is a set of tasks that are joined together. The zero value is ready for [Worker.JoinGroup].
type Group struct {
	victim
	pool  *Pool
	meter *meter
	// root is the parent of all the group's tasks. It never runs. The joiner waits for it as for a stolen fork.
	root job

	// holds counts what keeps the group from ending: one for the body until it ends, one for each task that has not
	// ended, and one for each call of Spawn in progress. Once it reaches zero the group has ended, and it stays zero.
	holds   atomic.Int32
	failure fault.First
}

// JoinGroup begins g, runs body, and then runs or waits for all of g's tasks. It panics as Finish does.
func (w *Worker) JoinGroup(g *Group, body func()) {
	w.mustBeUsable()
	if w.slot == nil {
		w.attach()
	}
	if w.meter != nil {
		defer w.meter.join(w.meter.beginJoin())
	}
	g.pool, g.meter, g.shardKey = w.pool, w.meter, w.shardKey
	g.root.parent = w.current
	g.current = &g.root
	g.holds.Store(1)
	g.addToRoster(g.pool)
	outer := w.unwinding
	w.runGroup(g, body)
	w.unwinding = outer
	if failure := g.failure.Load(); failure != nil {
		panic(failure)
	}
}

// runGroup runs body and then joins g. The join is deferred so that it happens even if body calls Goexit.
func (w *Worker) runGroup(g *Group, body func()) {
	defer func() {
		w.unwinding = fault.Graver(w.unwinding, g.failure.Load())
		g.removeFromRoster()
	}()
	defer func() {
		g.dropHold()
		// w is not used during drain, so any call on it then comes from another goroutine. The guard detects that.
		if w.tryEnter() {
			defer w.leave()
		}
		g.drain(w)
	}()
	g.failure.Add(w.attempt(body))
}

// drain runs g's pending tasks, and then waits until g has ended. If a task calls Goexit on this goroutine, the
// deferred function calls drain again, so the goroutine does not exit before g ends.
//
// drain uses a new worker. owner may still have forks on offer that do not descend from g, and all the jobs in one
// deque must descend from its current job.
func (g *Group) drain(owner *Worker) {
	w, ended := g.newWorker(), false
	defer func() {
		owner.waited += w.waited
		w.release()
		if !ended {
			g.drain(owner)
		}
	}()
	for j := g.next(); j != nil; j = g.next() {
		w.runStolen(j)
	}
	g.root.stolenAt.Store(int64(wait.Now()))
	w.await(&g.root)
	ended = true
}

// newWorker returns a worker on which the caller can run g's tasks.
func (g *Group) newWorker() *Worker {
	w := newWorker(g.pool)
	w.setMeter(g.meter)
	return w
}

// next removes and returns the pending task that should start next, or returns nil if there is none.
func (g *Group) next() *job {
	wait.Lock(&g.mu)
	defer g.mu.Unlock()
	return g.take()
}

// addHolds adds n to g.holds and returns true. If the group has ended, it adds nothing and returns false.
func (g *Group) addHolds(n int32) bool {
	for {
		holds := g.holds.Load()
		if holds == 0 {
			return false
		}
		perturb.Point()
		if g.holds.CompareAndSwap(holds, holds+n) {
			return true
		}
	}
}

// dropHold subtracts one from g.holds. If that ends the group, it tells the joiner, and reports whether it woke it.
func (g *Group) dropHold() (woke bool) {
	if g.holds.Dec() != 0 {
		return false
	}
	return g.root.joiner.mail.Post(jobDone)
}

// taskEnded records a task's failure, which may be nil, and drops the task's hold.
func (g *Group) taskEnded(failure *fault.Panic) (woke bool) {
	g.failure.Add(failure)
	return g.dropHold()
}

// Pending returns the number of tasks that have not started.
func (g *Group) Pending() int { return g.deque.Len() }

func (g *Group) newJob(task Task) *job {
	if g.meter != nil {
		task = g.meter.fork(task)
	}
	return &job{task: task, parent: &g.root, group: g}
}

// depthFirstPending is the number of pending tasks, some 20 MB of them, at which a group starts to go depth first. If
// it is larger, a recursion holds more memory. If it is smaller, more programs see tasks start out of order.
const depthFirstPending = 1 << 16

// Spawn adds task to the group, and may be called from any goroutine. If limit tasks are already pending, it adds
// nothing and returns Full, except that a profiled group has no limit. The caller sets nested if the spawner is one of
// the tasks, and not the group's body.
func (g *Group) Spawn(task Task, limit int, nested bool) Spawned {
	// One hold is for the task, and the other for this call. A thief may finish the task at once, and the second hold
	// then keeps the group and its ancestors from ending while wakeJoiners reads them.
	if !g.addHolds(2) {
		return TooLate
	}
	defer g.dropHold()
	j := g.newJob(task)
	wait.Lock(&g.mu)
	pending := g.Pending()
	if pending >= limit && g.meter == nil {
		g.mu.Unlock()
		g.dropHold()
		return Full
	}
	g.deque.Push(j)
	if nested && pending >= depthFirstPending {
		g.newestFirst++
	}
	g.mu.Unlock()
	g.pool.recruitIfNeeded()
	g.root.wakeJoiners()
	return Queued
}

// Spawned is the result of [Group.Spawn].
type Spawned uint8

// The results of Spawn.
const (
	Queued  Spawned = iota // the task was added
	Full                   // the task was not added, because the limit on pending tasks was reached
	TooLate                // the task was not added, because the group had ended
)

// RunOldest runs one pending task on the caller's goroutine, if there is one. That is the oldest task, unless the group
// is going depth first.
func (g *Group) RunOldest() {
	if j := g.next(); j != nil {
		g.run(j)
	}
}

// Run runs task on the caller's goroutine, as one of the group's tasks. If the group has ended, Run returns false
// without running it.
func (g *Group) Run(task Task) bool {
	if !g.addHolds(1) {
		return false
	}
	g.run(g.newJob(task))
	return true
}

func (g *Group) run(j *job) {
	w := g.newWorker()
	defer w.release()
	w.runStolen(j)
}
