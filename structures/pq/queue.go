package pq

import (
	"context"
	"errors"
	"fmt"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/internal/hw"
)

// ErrClosed is returned by a push to a closed queue, and by Pop once that is also empty.
var ErrClosed = errors.New("pq: queue is closed")

// Queue is a concurrent priority queue that yields its least item first. Equal items come out
// in no fixed order. Create one with [New], [NewFunc], [NewBinary] or [NewBinaryFunc].
type Queue[T any] struct {
	combiner  *batch.Combiner[request[T], response[T]]
	state     *state[T]
	fallbacks *hw.Uint64 // nil unless the core is the paper's heap
}

// Stats is what a queue has done since it was created.
type Stats struct {
	batch.Stats
	// Fallbacks counts the Static and Dynamic batches with more inserts than the heap had
	// nodes, which the combiner inserted alone. Only a queue from NewBinary or NewBinaryFunc has any.
	Fallbacks uint64
}

func (q *Queue[T]) made() *batch.Combiner[request[T], response[T]] {
	if q.combiner == nil {
		panic("pq: zero Queue; create one with New or NewFunc")
	}
	return q.combiner
}

// Push adds item. It returns [ErrClosed], and adds nothing, if the queue is closed.
//
// While a queue from [New] gets nothing but pushes, they do not wait for each other: they are posted, as by
// [batch.Combiner.Post], and applied in large parallel batches.
func (q *Queue[T]) Push(item T) error {
	combiner := q.made()
	if q.state.posting.Load() && q.post(item) {
		return nil
	}
	return combiner.Do(request[T]{kind: push, item: item}).err()
}

// PushAll adds all of items in one step, in parallel if they are many. It does not change or
// keep the slice. It returns [ErrClosed], and adds nothing, if the queue is closed.
func (q *Queue[T]) PushAll(items []T) error {
	r := request[T]{kind: pushAll, extra: &extra[T]{items: items}}
	return q.made().DoWeighted(r, max(1, len(items))).err()
}

// TryPop removes and returns the least item. It returns false if the queue is empty.
func (q *Queue[T]) TryPop() (T, bool) {
	r := q.made().Do(request[T]{kind: tryPop})
	return r.item, r.status == ok
}

// manyItems is a count for PopN beside which one more call, to learn the length of the queue, costs nothing.
const manyItems = 4096

// PopN removes the n least items in one step, in parallel if they are many, and returns them in
// ascending order. It does not wait, and returns fewer if there are fewer. It panics if n is
// negative.
func (q *Queue[T]) PopN(n int) []T {
	if n < 0 {
		panic(fmt.Sprintf("pq: PopN of a negative count, %d", n))
	}
	e, weight := &extra[T]{n: n}, n
	if n > manyItems {
		// A count that means "all" is no measure of the work.
		weight = min(n, q.Len())
	}
	q.made().DoWeighted(request[T]{kind: popN, extra: e}, max(1, weight))
	return e.items
}

// Pop removes and returns the least item, and waits for one if the queue is empty. Waiting
// calls get items in the order in which they began to wait.
//
// It returns [ErrClosed] if the queue is closed and empty, and ctx's error if ctx ends first or
// has ended already. A Pop that returns an error has removed nothing.
func (q *Queue[T]) Pop(ctx context.Context) (item T, err error) {
	if ctx == nil {
		panic("pq: Pop with a nil context")
	}
	r, err := q.made().DoContext(ctx, request[T]{kind: tryPop})
	if err == nil && r.status == empty {
		r, err = q.awaitItem(ctx)
	}
	if err != nil {
		return item, err
	}
	return r.item, r.err()
}

// awaitItem joins the queue's waiters. Its first step is a pop, since an item may have come.
func (q *Queue[T]) awaitItem(ctx context.Context) (response[T], error) {
	q.state.blockers.Inc()
	defer q.state.blockers.Dec()
	w := &extra[T]{woken: make(chan struct{}), delivery: response[T]{status: empty}}
	r, err := q.combiner.DoContext(ctx, request[T]{kind: popOrWait, extra: w})
	if err != nil || r.status != empty {
		return r, err
	}
	select {
	case <-w.woken:
		if w.delivery.status != empty {
			return w.delivery, nil
		}
		// A comparison has panicked, and the next call learns the cause.
	case <-ctx.Done():
	}
	stopped := false
	failure := fault.Try(func() { stopped = q.combiner.Do(request[T]{kind: stopWaiting, extra: w}).status == ok })
	switch {
	case failure != nil && w.delivery.status == empty:
		panic(failure)
	case stopped:
		return r, ctx.Err()
	}
	return w.delivery, nil // which has left the queue, even if that has broken since
}

// Peek returns the least item without removing it. It returns false if the queue is empty.
func (q *Queue[T]) Peek() (T, bool) {
	r := q.made().Do(request[T]{kind: peek})
	return r.item, r.status == ok
}

// Len returns the number of items.
func (q *Queue[T]) Len() int { return int(q.made().Do(request[T]{kind: length}).status) }

// Close makes later pushes fail, and wakes every waiting Pop. The items that are queued can
// still be popped. Close may be called more than once, or never: a dropped queue leaks nothing.
func (q *Queue[T]) Close() {
	combiner := q.made()
	q.state.blockers.Inc()
	_ = fault.Try(func() { combiner.Do(request[T]{kind: closeQueue}) }) // a broken queue accepts nothing, and has no waiters
}

// Stats returns the counts so far. It does not wait for a batch in progress.
func (q *Queue[T]) Stats() Stats {
	s := Stats{Stats: q.made().Stats()}
	s.Calls, s.Pending = s.Calls+s.Pending, 0 // A push counts once it has returned, whether or not it was posted.
	if q.fallbacks != nil {
		s.Fallbacks = q.fallbacks.Load()
	}
	return s
}
