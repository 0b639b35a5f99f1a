package pq

// The calls that go through all of a queue's items.

import (
	"iter"
	"slices"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/fault"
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
	q.visit(func() {
		c := q.state.core
		items := c.Items()
		failure = fault.Try(func() { items = slices.DeleteFunc(items, remove) })
		removed = c.Len() - len(items)
		if removed > 0 {
			c.Reset(items)
		}
	})
	if failure != nil {
		panic(failure)
	}
	return removed
}
