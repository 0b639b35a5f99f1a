package batch

import (
	"github.com/forkbatch/forkbatch/internal/lock"
	"github.com/forkbatch/forkbatch/internal/policy"
)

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
	guard[struct{}]
	structure T
}

// NewReadOptimized wraps structure, which is usually a pointer or a map.
func NewReadOptimized[T any](structure T) *ReadOptimized[T] {
	r := &ReadOptimized[T]{structure: structure}
	r.lock.Init(lock.Size{})
	r.gathering = policy.NewGathering() // it cannot disperse updates, which each need the lock
	return r
}

func (r *ReadOptimized[T]) check(f func(T)) {
	if r.gathering == nil {
		panic("batch: zero ReadOptimized; create one with NewReadOptimized")
	}
	if f == nil {
		panic("batch: ReadOptimized called with a nil function")
	}
}

// Read calls f, which must change nothing, in parallel with other reads.
func (r *ReadOptimized[T]) Read(f func(T)) {
	r.check(f)
	counter := r.lock.TryRead()
	if counter == nil {
		counter = r.awaitRead()
	}
	defer counter.EndRead()
	f(r.structure)
}

// Update calls f while no other function runs.
func (r *ReadOptimized[T]) Update(f func(T)) {
	r.check(f)
	if !r.lock.TryLock() {
		r.awaitLock()
	}
	defer r.lock.Unlock()
	r.lock.Exclude()
	f(r.structure)
}

// awaitLock takes the lock for an update that could not go ahead. The paper's combiner applies its clients'
// updates. Here each is its own combiner, so that no function ever runs on another's goroutine.
func (r *ReadOptimized[T]) awaitLock() {
	if r.lock.Spin() && r.lock.TryLock() {
		return
	}
	own := r.lock.NewRequest(lock.Size{Count: 1})
	if r.lock.Add(own) == lock.Initial {
		r.lock.Await(own)
	}
	r.chooseWay(false)
	r.lock.Take(own, 0)
	r.lock.Recycle(own)
}
