package batch

import "context"

// ReadOptimized makes any sequential structure concurrent, with its read-only calls in
// parallel. Create one with [NewReadOptimized].
//
// Every function runs on the goroutine that passed it, so its panic or runtime.Goexit is
// that caller's alone, and others carry on with the structure as it was left. An update
// happens before every call that starts after it, and a read happens before the next
// update. Neither readers nor writers starve. A function must not call the same
// ReadOptimized.
type ReadOptimized[T any] struct {
	line[struct{}]
	structure T
}

// NewReadOptimized wraps structure, which is usually a pointer or a map.
func NewReadOptimized[T any](structure T) *ReadOptimized[T] {
	r := &ReadOptimized[T]{structure: structure}
	r.adaptive = true
	r.policy.ways = []way{bySelf, takeTurns}
	return r
}

func (r *ReadOptimized[T]) check(f func(T)) {
	if !r.adaptive {
		panic("batch: zero ReadOptimized; create one with NewReadOptimized")
	}
	if f == nil {
		panic("batch: ReadOptimized called with a nil function")
	}
}

// Read calls f, which must change nothing, in parallel with other reads.
func (r *ReadOptimized[T]) Read(f func(T)) {
	r.check(f)
	s := r.tryRead()
	if s == nil {
		s = r.beginRead()
	}
	defer s.leave()
	f(r.structure)
}

// Update calls f while no other function runs.
func (r *ReadOptimized[T]) Update(f func(T)) {
	r.check(f)
	if !r.tryEnter() {
		r.beginUpdate()
	}
	defer r.unlock(tick)
	r.exclude()
	f(r.structure)
}

// beginUpdate waits for the lock. The paper's combiner applies its clients' updates; here
// each leads in its turn, so that no function ever runs on another's goroutine.
func (r *ReadOptimized[T]) beginUpdate() {
	if r.worthRetrying() && r.tryEnter() {
		return
	}
	w := r.newWaiter(1)
	r.await(context.Background(), w, nil)
	r.lead()
	r.take(w, nil)
	r.recycle(w)
}
