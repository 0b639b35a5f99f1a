// Package wsruntime is fork-join parallelism on a work-stealing scheduler.
//
// [Run] starts a computation and gives it a [Worker]. [Worker.Join] and [Both]
// fork two calls and wait for both. [For], [Reduce], [Scan], [Filter], the sorts
// and [Scope] are built on the same fork. All of them nest freely, and none needs
// a cut-off. [Map] and [Each] need no Worker, and [Profile] says how far a computation
// can scale.
//
// What the caller did before a fork happens before the forked calls, and those
// happen before the join returns. While it waits, a join runs only work that
// descends from its own fork, so a caller may hold a lock around it. A task may
// block, but must not wait for a sibling: with no worker free, siblings run one
// after the other.
//
// A panic in a task reaches the caller of the join as a [*PanicError], once the
// other side has ended. A runtime.Goexit ends the goroutine that runs the task;
// a join that waits on another goroutine panics with a PanicError that says so.
// A panic that a Goexit overtakes is raised by Run. The pool works afterwards.
//
// A helper goroutine serves any computation of its pool, and keeps the pprof labels of
// the one that started it. So a profile can charge one caller's work to another. To keep
// them apart, give each its own [Pool], or call pprof.Do inside the tasks. Likewise, a task
// that calls runtime.LockOSThread must unlock before it returns, and should not fork
// meanwhile: other tasks run on its goroutine, both afterwards and during its joins.
package wsruntime

import (
	"fmt"

	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/internal/sched"
)

// PanicError is what a join panics with, as a pointer, when a task panicked. The packages staticpram and batch use the
// same type.
//
// Its fields and methods are:
//
//	Value any       // what was passed to panic; for runtime.Goexit, an error that says so
//	Stack []byte    // the trace of the goroutine that panicked
//	Error() string  // Value, followed by Stack
//	Unwrap() error  // Value if that is an error, so that errors.Is and errors.As reach it
type PanicError = fault.Panic

// Pool bounds the goroutines that are started to help its computations: a pool of n workers
// has at most n-1 helpers, which all its computations share. It does not bound its callers,
// each of which works on its own computation. So 50 callers of a pool of 2 can run 51 tasks
// at once; to bound that, put a semaphore around Run. Helpers start on demand and exit when
// idle, so an idle pool costs nothing. Create one with [NewPool].
//
// Inside a testing/synctest bubble, each call of Run has that many to itself.
type Pool struct{ core *sched.Pool }

var defaultPool = Pool{sched.NewPool(-1)}

// Run calls f on the default pool, whose size follows GOMAXPROCS, from the next
// steal on. See [Pool.Run].
func Run(f func(*Worker)) { defaultPool.Run(f) }

// NewPool returns a pool of the given number of workers, counting the caller of
// Run. It panics if workers is less than 1.
func NewPool(workers int) *Pool {
	if workers < 1 {
		panic(fmt.Sprintf("wsruntime: NewPool needs at least 1 worker, got %d", workers))
	}
	return &Pool{sched.NewPool(workers - 1)}
}

// Run calls f on the caller's goroutine, and returns when f and all that it forked
// have ended. Any number of goroutines may call Run at once, tasks included. Each
// works on its own computation, and they share the pool's other workers. Run
// panics if the pool is closed, unless a task of work that the pool has accepted calls it.
func (p *Pool) Run(f func(*Worker)) {
	switch {
	case p.made().Closed() && !p.core.Nested():
		panic("wsruntime: Run on a closed Pool")
	case f == nil:
		panic("wsruntime: Run with a nil function")
	}
	p.core.Run(func(w *sched.Worker) { f((*Worker)(w)) })
}

// Close makes later calls of Run panic, and waits for the pool's idle goroutines to exit.
// It does not wait for computations in progress. They carry on with the pool's workers, and
// their tasks may still call Run. Close may be called more than once, or never: a dropped
// pool leaks nothing.
func (p *Pool) Close() { p.made().Close() }

func (p *Pool) made() *sched.Pool {
	if p.core == nil {
		panic("wsruntime: zero Pool; create one with NewPool")
	}
	return p.core
}
