package batch

// ReadOptimized makes any sequential structure concurrent, with its read-only calls in
// parallel. Create one with [NewReadOptimized].
//
// Every function runs on the goroutine that passed it, so its panic or runtime.Goexit is
// that caller's alone, and others carry on with the structure as it was left. An update
// happens before every call that starts after it, and a read happens before the next
// update. Neither readers nor writers starve.
//
// A function must not call the same ReadOptimized. That deadlocks, except that a Read inside
// a Read does so only if an update is waiting, so it can pass every test and hang under load.
type ReadOptimized[T any] struct {
	guard     guard
	structure T
}

// NewReadOptimized wraps structure, which is usually a pointer or a map.
func NewReadOptimized[T any](structure T) *ReadOptimized[T] {
	return &ReadOptimized[T]{guard: guard{auto: true}, structure: structure}
}

// Read calls f, which must change nothing, in parallel with other reads.
func (r *ReadOptimized[T]) Read(f func(T)) {
	checkReadOptimized(&r.guard, f != nil)
	counter := r.guard.lock.TryRead()
	if counter == nil {
		counter = r.guard.awaitRead()
	}
	defer r.guard.lock.EndRead(counter)
	f(r.structure)
}

// Update calls f while no other function runs.
func (r *ReadOptimized[T]) Update(f func(T)) {
	checkReadOptimized(&r.guard, f != nil)
	r.guard.beginUpdate()
	defer r.guard.endUpdate()
	f(r.structure)
}

func checkReadOptimized(g *guard, hasFunction bool) {
	if !g.auto {
		panic("batch: zero ReadOptimized; create one with NewReadOptimized")
	}
	if !hasFunction {
		panic("batch: ReadOptimized called with a nil function")
	}
}
