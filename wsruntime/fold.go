package wsruntime

import (
	"sync"

	"github.com/forkbatch/forkbatch/internal/wait"
)

// Fold is [For] with a state for each worker, such as a table that is too dear to make for each range. It calls start to make
// a worker's state, and add with that state and each range that the worker takes. At the end it merges the states, in parallel,
// and returns the result. For an empty range it returns start().
//
// There are no more states than workers, and only one call at a time has any one, so add needs no lock. add and merge return
// the new state, and may change their arguments to make it. A state gets its ranges in no fixed order, so the result must not
// depend on that; if it does, use [Reduce].
func Fold[S any](w *Worker, lo, hi int, start func() S, add func(w *Worker, state S, lo, hi int) S, merge func(a, b S) S) S {
	if start == nil || add == nil || merge == nil {
		panic("wsruntime: Fold with a nil function")
	}
	if lo >= hi {
		return start()
	}
	var states idleStates[S]
	For(w, lo, hi, func(w *Worker, lo, hi int) {
		state, found := states.take(w)
		if !found {
			state = start()
		}
		states.put(w, add(w, state, lo, hi))
	})
	return ReduceGrain(w, 0, len(states.all), 1, func(_ *Worker, i, _ int) S { return states.all[i].state }, merge)
}

// idleStates is the states of a Fold that no call of add has. Helpers come and go, so a state is not tied to one.
type idleStates[S any] struct {
	mu  sync.Mutex
	all []idleState[S] // under mu
}

type idleState[S any] struct {
	state    S
	lastUser *Worker
}

// take returns the state that w had last, which is in its cache, or else any other.
func (s *idleStates[S]) take(w *Worker) (state S, found bool) {
	wait.Lock(&s.mu)
	defer s.mu.Unlock()
	if len(s.all) == 0 {
		return state, false
	}
	last := len(s.all) - 1
	at := last
	for at > 0 && s.all[at].lastUser != w {
		at--
	}
	state = s.all[at].state
	s.all[at], s.all = s.all[last], s.all[:last]
	return state, true
}

func (s *idleStates[S]) put(w *Worker, state S) {
	wait.Lock(&s.mu)
	defer s.mu.Unlock()
	s.all = append(s.all, idleState[S]{state, w})
}
