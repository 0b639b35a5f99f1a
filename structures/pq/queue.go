// Package pq is a strict concurrent priority queue, built by parallel combining.
//
// Every call is linearizable: it takes effect at one moment between its start and its return,
// and a pop returns the least item at that moment. A push happens before the pop that returns
// its item. Any goroutine may call at any time, and a queue has no fixed capacity.
//
// A comparison may be called from several goroutines at once, and must not call the queue. If
// it is inconsistent, items may come out in the wrong order, but none is lost. If it panics,
// that call and all others, waiting or later, panic with a *batch.PanicError.
package pq

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/heap"
)

// ErrClosed is returned by a push to a closed queue, and by Pop once that is also empty.
var ErrClosed = errors.New("pq: queue is closed")

// Queue is a concurrent priority queue that yields its least item first. Equal items come out
// in no fixed order. Create one with [New] or [NewFunc].
type Queue[T any] struct {
	combiner *batch.Combiner[request[T], response[T]]
	state    *state[T]
}

// Stats is what a queue has done since it was created.
type Stats struct {
	batch.Stats
	// Fallbacks counts the Static and Dynamic batches with more inserts than the heap had
	// nodes, which the combiner inserted alone.
	Fallbacks uint64
}

// New returns an empty queue in the order of cmp.Compare, in which NaN is least.
func New[T cmp.Ordered](opts ...batch.Option) *Queue[T] { return newQueue(heap.New[T](), nil, opts) }

// NewFunc returns an empty queue in the order of compare, which is as for slices.SortFunc.
func NewFunc[T any](compare func(a, b T) int, opts ...batch.Option) *Queue[T] {
	if compare == nil {
		panic("pq: NewFunc with a nil comparison")
	}
	return newQueue(heap.NewFunc(compare), nil, opts)
}

func newQueue[T any](h *heap.Heap[T], keys index[T], opts []batch.Option) *Queue[T] {
	s := &state[T]{heap: h, keys: keys}
	return &Queue[T]{batch.New(s.applies(), opts...), s}
}

func (q *Queue[T]) made() *batch.Combiner[request[T], response[T]] {
	if q.combiner == nil {
		panic("pq: zero Queue; create one with New or NewFunc")
	}
	return q.combiner
}

// Push adds item. It returns [ErrClosed], and adds nothing, if the queue is closed.
func (q *Queue[T]) Push(item T) error {
	return q.made().Do(request[T]{kind: push, item: item}).err()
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

// PopN removes the n least items in one step, in parallel if they are many, and returns them in
// ascending order. It does not wait, and returns fewer if there are fewer. It panics if n is
// negative.
func (q *Queue[T]) PopN(n int) []T {
	if n < 0 {
		panic(fmt.Sprintf("pq: PopN of a negative count, %d", n))
	}
	e, weight := &extra[T]{n: n}, n
	if n > keptItems {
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
	w := &extra[T]{woken: make(chan struct{})}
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
	if q.combiner.Do(request[T]{kind: stopWaiting, extra: w}).status == ok {
		return r, ctx.Err()
	}
	return w.delivery, nil
}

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

// Peek returns the least item without removing it. It returns false if the queue is empty.
func (q *Queue[T]) Peek() (T, bool) {
	r := q.made().Do(request[T]{kind: peek})
	return r.item, r.status == ok
}

// Len returns the number of items.
func (q *Queue[T]) Len() int { return int(q.made().Do(request[T]{kind: length}).status) }

// Close makes later pushes fail, and wakes every waiting Pop. The items that are queued can
// still be popped. Close may be called more than once, or never: a dropped queue leaks nothing.
func (q *Queue[T]) Close() { q.made().Do(request[T]{kind: closeQueue}) }

// Stats returns the counts so far. It does not wait for a batch in progress.
func (q *Queue[T]) Stats() Stats { return Stats{q.made().Stats(), q.state.fallbacks.Load()} }

// This instantiation lets importers inline the helpers of the fast path; see the end of deque.go.
var _ Queue[int]
