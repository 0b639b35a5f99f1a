package pq

// The calls that go through a queue's items.

import (
	"iter"
	"slices"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/internal/scratch"
)

// Drain returns an iterator that pops items until it finds the queue empty. It does not wait,
// and pops one item a step, so stopping early loses nothing.
func (q *Queue[T]) Drain() iter.Seq[T] {
	q.made()
	return func(yield func(T) bool) {
		for {
			if item, found := q.TryPop(); !found || !yield(item) {
				return
			}
		}
	}
}

// All returns an iterator over the items, in no fixed order, that removes none. It copies them when the loop begins,
// so it sees one moment, and the loop's body may call the queue.
//
// On a queue that a comparison has broken, it yields every item that no call has returned. Those may include items
// whose push panicked.
func (q *Queue[T]) All() iter.Seq[T] {
	q.made()
	return func(yield func(T) bool) {
		var items []T
		if fault.Try(func() { q.visit(func() { items = q.state.core.Items() }) }) != nil {
			items = q.state.salvage()
		}
		slices.Values(items)(yield)
	}
}

// visit calls f in an apply.
func (q *Queue[T]) visit(f func()) { q.made().Do(request[T]{kind: visit, extra: &extra[T]{visit: f}}) }

// RemoveFunc removes, in one step, the items for which remove returns true, and returns how many there were. It takes
// about as long as pushing all the items again, and works on a closed queue.
//
// remove holds up every other call, may run on another caller's goroutine, and must not call the queue. If it panics,
// nothing is removed, and RemoveFunc alone panics with a [*batch.PanicError]. RemoveFunc panics if remove is nil.
func (q *Queue[T]) RemoveFunc(remove func(item T) bool) (removed int) {
	if remove == nil {
		panic("pq: RemoveFunc with a nil function")
	}
	var failure *batch.PanicError
	q.made()
	q.state.blockers.Inc()
	defer q.state.blockers.Dec()
	q.visit(func() { removed, failure = removeFrom(q.state.core, remove) })
	raise(failure)
	return removed
}

// removeFrom removes from c the items for which remove returns true. If that panics, it removes none.
func removeFrom[T any](c core[T], remove func(item T) bool) (removed int, failure *batch.PanicError) {
	items := c.Items()
	failure = fault.Try(func() { items = slices.DeleteFunc(items, remove) })
	removed = c.Len() - len(items)
	if removed > 0 {
		c.Reset(items)
	}
	return removed, failure
}

// PopWhile removes the least item for as long as accept returns true for it, in one step, and returns those items in ascending
// order. It does not wait, and works on a closed queue. Unlike Peek followed by TryPop, it never takes an item that accept
// has not seen.
//
// accept holds up every other call, may run on another caller's goroutine, and must not call the queue. If it panics, nothing
// is removed, and PopWhile alone panics with a [*batch.PanicError]. PopWhile panics if accept is nil.
func (q *Queue[T]) PopWhile(accept func(item T) bool) []T {
	if accept == nil {
		panic("pq: PopWhile with a nil function")
	}
	combiner, pool := q.made(), scratch.PoolOf[extra[T]]()
	q.state.blockers.Inc()
	defer q.state.blockers.Dec()
	x := pool.Get()
	x.accept = accept
	r := combiner.Do(request[T]{kind: popWhile, extra: x})
	items := x.items
	*x = extra[T]{}
	pool.Put(x)
	raise(r.refusal)
	return items
}

// popWhile applies a PopWhile, and returns the panic of its function, if any.
func (s *state[T]) popWhile(x *extra[T]) (failure *batch.PanicError) {
	s.moving = &x.moving // If a comparison panics, salvage finds the items there.
	for {
		least, accepted := s.core.Peek()
		if accepted {
			failure = fault.Try(func() { accepted = x.accept(least) })
		}
		if !accepted || failure != nil {
			break
		}
		least, _ = s.core.Pop()
		x.taken = append(x.taken, least)
	}
	if failure == nil {
		x.items = x.taken
	} else if len(x.taken) > 0 {
		// Pushing the items back would put them behind the keys of equal priority.
		s.core.Reset(append(x.taken, s.core.Items()...))
	}
	s.moving = nil
	return failure
}
