package sched

// A group is a victim with no worker. Any goroutine pushes to its deque, under a lock, and everybody takes from
// the top, so its tasks start in the order of their spawning. They descend from the group and not from whoever
// spawned them. So no join inside the group's body runs them or waits for them.
//
// In that order a tree of tasks would be held a whole level at a time. So once the backlog is large, what tasks
// spawn is taken from the bottom, and the tree is walked depth first.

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
	root  job // what the tasks descend from, and what the join waits for

	// holds counts the body, the tasks that have not ended, and the calls of Spawn in progress. The group has
	// ended once that is zero.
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
	g.pool, g.meter, g.home = w.pool, w.meter, w.home
	g.root.parent, g.current = w.current, &g.root
	g.holds.Store(1)
	g.list(g.pool)
	outer := w.unwinding
	w.runGroup(g, body)
	w.unwinding = outer
	if failure := g.failure.Load(); failure != nil {
		panic(failure)
	}
}

func (w *Worker) runGroup(g *Group, body func()) {
	defer func() {
		w.unwinding = fault.Graver(w.unwinding, g.failure.Load())
		g.unlist()
	}()
	defer func() {
		g.release()
		if w.tryEnter() {
			defer w.leave()
		}
		g.drain(w)
	}()
	g.failure.Add(w.attempt(body))
}

// drain returns when g has ended, even if its goroutine is exiting. It works with a worker of its own, since
// the forks that owner still has on offer do not descend from g.
func (g *Group) drain(owner *Worker) {
	w, ended := g.hire(), false
	defer func() {
		owner.waited += w.waited
		w.retire()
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

func (g *Group) hire() *Worker {
	w := hire(g.pool)
	w.setMeter(g.meter)
	return w
}

func (g *Group) next() *job {
	wait.Lock(&g.mu)
	defer g.mu.Unlock()
	return g.take()
}

// hold adds n holds, unless the group has ended.
func (g *Group) hold(n int32) bool {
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

// release gives up a hold, and reports whether that woke the group's joiner.
func (g *Group) release() (woke bool) { return g.holds.Dec() == 0 && g.root.joiner.mail.Post(jobDone) }

func (g *Group) taskEnded(failure *fault.Panic) (woke bool) {
	g.failure.Add(failure)
	return g.release()
}

// Pending returns the number of tasks that have not started.
func (g *Group) Pending() int { return g.deque.Len() }

func (g *Group) newJob(task Task) *job {
	if g.meter != nil {
		task = g.meter.fork(task)
	}
	return &job{task: task, parent: &g.root, group: g}
}

// backlog is the pending tasks, some 20 MB of them, beyond which a group goes depth first.
const backlog = 1 << 16

// Spawn adds a task, from any goroutine, unless limit tasks are pending: then it returns Full. A profiled group
// has no limit. nested says that another task is the spawner, and not the group's body.
func (g *Group) Spawn(task Task, limit int, nested bool) Spawned {
	// The second hold keeps the group's ancestors from ending while they are woken.
	if !g.hold(2) {
		return TooLate
	}
	defer g.release()
	j := g.newJob(task)
	wait.Lock(&g.mu)
	pending := g.Pending()
	if pending >= limit && g.meter == nil {
		g.mu.Unlock()
		g.release()
		return Full
	}
	g.deque.Push(j)
	if nested && pending >= backlog {
		g.stacked++
	}
	g.mu.Unlock()
	g.pool.advertise()
	g.root.wakeJoiners()
	return Queued
}

// Spawned is how a Spawn ended.
type Spawned uint8

// The ends of a Spawn.
const (
	Queued Spawned = iota
	Full
	TooLate
)

// RunOldest has the caller run the oldest pending task, if there is one.
func (g *Group) RunOldest() {
	if j := g.next(); j != nil {
		g.run(j)
	}
}

// Run has the caller run task as one of the group's. It returns false if the group has ended.
func (g *Group) Run(task Task) bool {
	if !g.hold(1) {
		return false
	}
	g.run(g.newJob(task))
	return true
}

func (g *Group) run(j *job) {
	w := g.hire()
	defer w.retire()
	w.runStolen(j)
}
