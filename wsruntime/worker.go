package wsruntime

import "github.com/forkbatch/forkbatch/internal/sched"

// Worker is a task's handle for forking. A task must use the one that it was
// given, on its own goroutine, and only until it returns. The first comes from
// [Run]. Where two goroutines fork on one Worker at the same time, one or both panic.
// [Group.Go] is the exception: it takes any Worker of the computation, from any goroutine.
type Worker sched.Worker

func (w *Worker) core() *sched.Worker { return (*sched.Worker)(w) }

// sated exists so that this package inlines Sated. Only then can the compiler inline it into a Both
// that is instantiated in a package which does not import sched.
func (w *Worker) sated() bool { return w != nil && w.core().Sated() }

// call adapts a function to the scheduler, without an allocation.
type call func(*Worker)

func (f call) Run(w *sched.Worker, _ sched.Span) { f((*Worker)(w)) }

// Join calls a and b, in parallel if a worker is free, and returns when both have
// ended. The caller runs a, and b can be stolen for as long as that takes. Both
// run even if one panics; if both panic, the caller sees a's panic.
func (w *Worker) Join(a, b func(*Worker)) {
	if a == nil || b == nil {
		panic("wsruntime: Join with a nil function")
	}
	w.core().Finish(func() {
		w.core().Fork(call(b), sched.Span{})
		a(w)
	})
}

// Both returns f(w, a) and f(w, b). It is the fork for fine-grained recursion:
// while the worker has enough older work on offer, Both is two plain calls and
// allocates nothing.
//
// The price is that those two calls stay sequential, even if a worker falls idle
// during the first. Forks made inside them are still shared. So use [Worker.Join]
// for two long leaves. As plain calls they also panic plainly: a panic in the
// first skips the second, and becomes a [*PanicError] only at a published fork or
// at Run.
func Both[A, R any](w *Worker, f func(*Worker, A) R, a, b A) (R, R) {
	if !w.sated() {
		return publish(w, f, a, b)
	}
	return f(w, a), f(w, b)
}

// second is the published side of a Both.
type second[A, R any] struct {
	f      func(*Worker, A) R
	arg    A
	result R
}

func (s *second[A, R]) Run(w *sched.Worker, _ sched.Span) { s.result = s.f((*Worker)(w), s.arg) }

func publish[A, R any](w *Worker, f func(*Worker, A) R, a, b A) (first, _ R) {
	if f == nil {
		panic("wsruntime: Both with a nil function")
	}
	s := &second[A, R]{f: f, arg: b}
	w.core().Finish(func() {
		w.core().Fork(s, sched.Span{})
		first = f(w, a)
	})
	return first, s.result
}
