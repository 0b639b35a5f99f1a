package sched

import (
	"reflect"
	"runtime"

	"github.com/forkbatch/forkbatch/internal/wait"
)

// Closed reports whether Close has been called.
func (p *Pool) Closed() bool { return p.closed.Load() }

// Close has helpers leave as soon as they have no work, and waits for those that have none. It does not wait
// for computations, so a task may call it.
func (p *Pool) Close() {
	p.closed.Store(true)
	// A bubble must not wait for goroutines outside it, and waits for its own.
	if wait.Bubbled() {
		return
	}
	p.left.Await(func() bool {
		seats := p.seats.Load()
		return seats == 0 || seats&searcherMask == 0 && p.running()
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

// Nested reports whether the caller is a task, and p has a computation that it may belong to. Goroutines have
// no identity to check, so it searches the caller's stack, and is slow.
func (p *Pool) Nested() bool {
	if !p.running() {
		return false
	}
	callers := make([]uintptr, 64)
	n := runtime.Callers(0, callers)
	for ; n == len(callers); n = runtime.Callers(0, callers) {
		callers = make([]uintptr, 2*n)
	}
	everyTaskRunsIn := runtime.FuncForPC(reflect.ValueOf((*Worker).finish).Pointer()).Name()
	for frames := runtime.CallersFrames(callers[:n]); ; {
		frame, more := frames.Next()
		if frame.Function == everyTaskRunsIn || !more {
			return frame.Function == everyTaskRunsIn
		}
	}
}
