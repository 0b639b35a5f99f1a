package sched

import (
	"reflect"
	"runtime"

	"github.com/forkbatch/forkbatch/internal/wait"
)

// Closed reports whether Close has been called.
func (p *Pool) Closed() bool { return p.closed.Load() }

// Close tells the helpers that the pool started to leave as soon as they find nothing to steal. It returns when the
// pool has no helpers, or when a computation is in progress and no helper is searching. It does not wait for
// computations, or for helpers that are running their jobs, so a task may call it.
func (p *Pool) Close() {
	p.closed.Store(true)
	// A caller in a synctest bubble must not wait for helpers outside the bubble. Those inside it belong to other pools
	// (see forCaller), and the bubble itself waits for them.
	if wait.Bubbled() {
		return
	}
	p.searchStopped.Await(func() bool {
		counts := p.helpers.Load()
		return counts == 0 || (counts&searcherMask == 0 && p.running())
	})
}

// running reports whether a computation is in progress.
func (p *Pool) running() bool {
	for i := range p.roster {
		if p.roster[i].runs.Load() > 0 {
			return true
		}
	}
	return false
}

// Nested reports whether the caller is running inside a task while p has a computation in progress. It cannot tell
// whether the task belongs to p. Go gives goroutines no identity, so Nested searches the caller's stack for
// Worker.finish, in which every task runs. That is slow.
func (p *Pool) Nested() bool {
	if !p.running() {
		return false
	}
	callers := make([]uintptr, 64)
	n := runtime.Callers(0, callers)
	for ; n == len(callers); n = runtime.Callers(0, callers) {
		callers = make([]uintptr, 2*n)
	}
	finishName := runtime.FuncForPC(reflect.ValueOf((*Worker).finish).Pointer()).Name()
	for frames := runtime.CallersFrames(callers[:n]); ; {
		frame, more := frames.Next()
		if frame.Function == finishName {
			return true
		}
		if !more {
			return false
		}
	}
}
