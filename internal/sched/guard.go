package sched

// The guard detects a worker that two goroutines use. Go cannot tell goroutines apart cheaply, so a worker cannot check
// who is calling it. But the calls of one goroutine never overlap, and its joins end in the reverse order of their
// starts. Two goroutines that share a worker soon break one of those rules.
//
// To see that, a worker sets an atomic flag (it enters the guard) whenever it changes its list of forks, and a join
// checks that a thief has its fork before it waits for one. So sharing a worker ends in a panic that names the mistake,
// and never in a hang.

import (
	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/wait"
)

const errShared = "wsruntime: Worker used by two goroutines; a task must use the one that it was given"

// States of a guard.
const (
	// guardFree means that the worker's goroutine may call it.
	guardFree = iota
	// guardEntered means that the worker is changing its forks, or is waiting in a join.
	guardEntered
	// guardMisused means that two goroutines have used the worker. Its state cannot be trusted, so it joins no more.
	guardMisused
)

type guard struct {
	state atomic.Uint32
	depth int // calls of Finish in progress
}

// frame identifies one call of Finish, by its depth of nesting and the number of unjoined forks when it began.
type frame struct{ depth, forks int }

func (g *guard) misused() bool { return g.state.Load() == guardMisused }

// mustBeUsable panics if w is released, misused or in the middle of another call, since the caller then cannot be w's
// own goroutine. It changes nothing, so that goroutine can carry on.
func (w *Worker) mustBeUsable() {
	if w == nil || w.state.Load() != guardFree || w.pool == nil {
		w.mustHavePool()
		panic(errShared)
	}
}

// panicMisused marks the worker as misused for good, and panics. It is for sharing that is detected when the worker's
// state may already be damaged.
func (g *guard) panicMisused() {
	g.state.Store(guardMisused)
	panic(errShared)
}

func (g *guard) tryEnter() bool { return g.state.CompareAndSwap(guardFree, guardEntered) }

func (g *guard) enter() {
	if !g.tryEnter() {
		g.panicMisused()
	}
}

func (g *guard) leave() { g.state.CompareAndSwap(guardEntered, guardFree) }

func (w *Worker) pushFrame() frame {
	w.depth++
	return frame{w.depth, len(w.forks)}
}

func (w *Worker) popFrame() { w.depth-- }

// hasForks reports whether fr has forks left to join. It panics unless fr is the innermost frame, as it always is when
// only one goroutine uses w.
func (w *Worker) hasForks(fr frame) bool {
	if w.depth != fr.depth || len(w.forks) < fr.forks || w.misused() {
		w.panicMisused()
	}
	return len(w.forks) > fr.forks
}

// newest returns the newest fork that has not been joined. The caller has entered the guard.
func (w *Worker) newest() *job {
	if len(w.forks) == 0 {
		w.panicMisused()
	}
	return w.forks[len(w.forks)-1]
}

// mustBeStolen panics unless a thief took j, a fork that is no longer in the deque. It clears j.stolen, so that a
// second join of the same fork panics, where it would otherwise wait for ever.
func (w *Worker) mustBeStolen(j *job) {
	wait.Lock(&w.mu)
	stolen := j.stolen
	j.stolen = false
	w.mu.Unlock()
	if !stolen {
		w.panicMisused()
	}
}
