package sched

// Go cannot tell goroutines apart cheaply, so a worker cannot know who is calling it. But one goroutine's calls
// never overlap, and its joins end in the reverse order of their starts. Two goroutines that share a worker soon
// break one of those rules, and a join checks that its fork has a thief before it waits for one. So sharing
// ends in a panic that names it, or does no harm, but does not hang.

import "github.com/forkbatch/forkbatch/internal/wait"

const errShared = "wsruntime: Worker used by two goroutines; a task must use the one that it was given"

type guard struct {
	depth   int  // calls of Finish in progress
	busy    bool // changing the deque
	waiting bool // in a join with nothing to run, so that only another goroutine could be calling
	misused bool // its state can no longer be trusted, so it joins nothing more
}

// frame is one call of Finish.
type frame struct{ depth, forks int }

// mustBeUsable panics, with nothing changed, if w's own goroutine cannot be the caller.
func (w *Worker) mustBeUsable() {
	if w.waiting || w.busy || w.misused || w.pool == nil {
		w.active()
		panic(errShared)
	}
}

// abandon is for misuse that is found after w's state has changed.
func (w *Worker) abandon() {
	w.misused = true
	panic(errShared)
}

func (w *Worker) enter() {
	if w.busy || w.waiting || w.misused {
		w.abandon()
	}
	w.busy = true
}

func (w *Worker) leave() { w.busy = false }

func (w *Worker) pushFrame() frame {
	w.depth++
	return frame{w.depth, len(w.forks)}
}

func (w *Worker) popFrame() { w.depth-- }

// hasForks reports whether the innermost frame, which must be fr, has forks to join.
func (w *Worker) hasForks(fr frame) bool {
	if w.depth != fr.depth || len(w.forks) < fr.forks || w.misused {
		w.abandon()
	}
	return len(w.forks) > fr.forks
}

// mustHaveLost checks that a fork which is not in the deque has a thief.
func (w *Worker) mustHaveLost(j *job) {
	wait.Lock(&w.mu)
	stolen := j.stolen
	j.stolen = false // only one join may wait for it
	w.mu.Unlock()
	if !stolen {
		w.abandon()
	}
}

// explain returns what was recovered, unless that is a crash in w's own code, which only sharing can cause.
func (w *Worker) explain(recovered any) any {
	if w.busy && recovered != nil {
		w.misused = true
		return errShared
	}
	return recovered
}
