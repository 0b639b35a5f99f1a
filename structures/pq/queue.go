// Package pq is a strict concurrent priority queue, built by parallel combining.
//
// Every call is linearizable: it takes effect at one moment between its start and its return,
// and a pop returns the least item at that moment. A push happens before the pop that returns
// its item. Any goroutine may call at any time, and a queue has no fixed capacity.
//
// A push or a pop makes O(log n) comparisons, amortized. Sorting is put off until a pop needs it, so some calls do
// far more than others, but none sorts more than about 16,000 items, however long the queue.
//
// A comparison may be called from several goroutines at once, and must not call the queue. If it is inconsistent,
// items may come out in the wrong order, but none is lost. Each new item is first compared with a queued one, or
// else with itself. If that panics, the call adds nothing, and it alone panics, with a *batch.PanicError. If a
// comparison panics at any other time, the queue is broken: that call and all others, waiting or later, panic
// likewise. The exceptions are Close, Stats, and All, which still yields every item.
package pq

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/heap"
	"github.com/forkbatch/forkbatch/internal/core/quickheap"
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

// New returns an empty queue in the order of cmp.Compare, in which NaN is least.
func New[T cmp.Ordered](opts ...batch.Option) *Queue[T] {
	return newQueue(quickheap.New[T](), nil, opts)
}

// NewFunc returns an empty queue in the order of compare, which is as for slices.SortFunc. It panics if that is nil.
func NewFunc[T any](compare func(a, b T) int, opts ...batch.Option) *Queue[T] {
	mustCompare("NewFunc", compare)
	return newQueue(quickheap.NewFunc(compare), compare, opts)
}

// NewBinary is [New] with the batched binary heap of "Parallel Combining: Benefits of Explicit Synchronization". It
// is several times slower, and is for studying that algorithm. Each call on one item makes O(log n) comparisons in
// the worst case.
func NewBinary[T cmp.Ordered](opts ...batch.Option) *Queue[T] {
	return newBinary(heap.New(cmp.Compare[T]), nil, opts)
}

// NewBinaryFunc is [NewFunc] with the heap of [NewBinary].
func NewBinaryFunc[T any](compare func(a, b T) int, opts ...batch.Option) *Queue[T] {
	mustCompare("NewBinaryFunc", compare)
	return newBinary(heap.New(compare), compare, opts)
}

func mustCompare[T any](caller string, compare func(a, b T) int) {
	if compare == nil {
		panic("pq: " + caller + " with a nil comparison")
	}
}

// newQueue takes a nil compare if the order cannot panic.
func newQueue[T any](c core[T], compare func(a, b T) int, opts []batch.Option) *Queue[T] {
	s := &state[T]{core: c, compare: compare}
	return &Queue[T]{combiner: batch.New(s.applies(), opts...), state: s}
}

func newBinary[T any](h *heap.Heap[T], compare func(a, b T) int, opts []batch.Option) *Queue[T] {
	b := &binary[T]{Heap: h}
	s := &state[T]{core: b, compare: compare}
	return &Queue[T]{batch.New(b.applies(s), opts...), s, &b.fallbacks}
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

// All returns an iterator over the items, in no fixed order, that removes none. It copies them when the loop begins,
// so it sees one moment, and the loop's body may call the queue.
//
// On a queue that a comparison has broken, it yields every item that no call has returned. Those may include items
// whose push panicked.
func (q *Queue[T]) All() iter.Seq[T] {
	q.made()
	return func(yield func(T) bool) {
		var items []T
		if try(func() { q.visit(func() { items = q.state.core.Items() }) }) != nil {
			items = q.state.salvage()
		}
		slices.Values(items)(yield)
	}
}

// visit calls f in an apply.
func (q *Queue[T]) visit(f func()) {
	do := func(item T) (T, bool) {
		f()
		return item, true
	}
	q.made().Do(request[T]{kind: visit, extra: &extra[T]{do: do}})
}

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
		failure = try(func() { items = slices.DeleteFunc(items, remove) })
		if removed = c.Len() - len(items); removed > 0 {
			c.Reset(items)
		}
	})
	if failure != nil {
		panic(failure)
	}
	return removed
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
	_ = try(func() { combiner.Do(request[T]{kind: closeQueue}) }) // a broken queue accepts nothing, and has no waiters
}

// Stats returns the counts so far. It does not wait for a batch in progress.
func (q *Queue[T]) Stats() Stats {
	s := Stats{Stats: q.made().Stats()}
	if q.fallbacks != nil {
		s.Fallbacks = q.fallbacks.Load()
	}
	return s
}

// This instantiation lets importers inline the helpers of the fast path; see the end of deque.go.
var _ = New[int]
