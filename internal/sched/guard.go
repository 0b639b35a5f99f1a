package sched

// Go cannot tell goroutines apart cheaply, so a worker cannot know who is calling it. But one goroutine's calls
// never overlap, and its joins end in the reverse order of their starts. Two goroutines that share a worker soon
// break one of those rules. Its forks change only under an atomic flag, and a join checks that its fork has a
// thief before it waits for one. So sharing ends in a panic that names it, and never in a hang.

import (
	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/wait"
)

const errShared = "wsruntime: Worker used by two goroutines; a task must use the one that it was given"

// States of a guard.
const (
	free    = iota
	taken   // by a change to the forks, or by a join with nothing to run
	misused // the worker can no longer be trusted, so it joins nothing more
)

type guard struct {
	state atomic.Uint32
	depth int // calls of Finish in progress
}

// frame is one call of Finish.
type frame struct{ depth, forks int }

func (g *guard) misused() bool { return g.state.Load() == misused }

// mustBeUsable panics, with nothing changed, if w's own goroutine cannot be the caller.
func (w *Worker) mustBeUsable() {
	if w.state.Load() != free || w.pool == nil {
		w.active()
		panic(errShared)
	}
}

// abandon is for misuse that is found after the worker has changed.
func (g *guard) abandon() {
	g.state.Store(misused)
	panic(errShared)
}

func (g *guard) tryEnter() bool { return g.state.CompareAndSwap(free, taken) }

func (g *guard) enter() {
	if !g.tryEnter() {
		g.abandon()
	}
}

func (g *guard) leave() { g.state.CompareAndSwap(taken, free) }

func (w *Worker) pushFrame() frame {
	w.depth++
	return frame{w.depth, len(w.forks)}
}

func (w *Worker) popFrame() { w.depth-- }

// hasForks reports whether the innermost frame, which must be fr, has forks to join.
func (w *Worker) hasForks(fr frame) bool {
	if w.depth != fr.depth || len(w.forks) < fr.forks || w.misused() {
		w.abandon()
	}
	return len(w.forks) > fr.forks
}

// newest returns the newest fork. The caller has entered.
func (w *Worker) newest() *job {
	if len(w.forks) == 0 {
		w.abandon()
	}
	return w.forks[len(w.forks)-1]
}

// mustHaveLost checks that a fork which is not in the deque has a thief, and no other join that waits for it.
func (w *Worker) mustHaveLost(j *job) {
	wait.Lock(&w.mu)
	stolen := j.stolen
	j.stolen = false
	w.mu.Unlock()
	if !stolen {
		w.abandon()
	}
}
