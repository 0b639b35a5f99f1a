package pq

import (
	"cmp"
	"context"
	"iter"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/heap"
)

// Keyed is a concurrent priority queue of distinct keys, whose priorities can be changed. It
// yields the least priority first and, among equal ones, the key that was set first. Create one
// with [NewKeyed] or [NewKeyedFunc].
type Keyed[K comparable, P any] struct{ queue *Queue[keyed[K, P]] }

// NewKeyed returns an empty keyed queue in the order of cmp.Compare.
func NewKeyed[K comparable, P cmp.Ordered](opts ...batch.Option) *Keyed[K, P] {
	return NewKeyedFunc[K](cmp.Compare[P], opts...)
}

// NewKeyedFunc returns an empty keyed queue in the order of compare.
func NewKeyedFunc[K comparable, P any](compare func(a, b P) int, opts ...batch.Option) *Keyed[K, P] {
	if compare == nil {
		panic("pq: NewKeyedFunc with a nil comparison")
	}
	h := heap.NewFunc(func(a, b keyed[K, P]) int {
		if c := compare(a.priority, b.priority); c != 0 {
			return c
		}
		return cmp.Compare(a.seq, b.seq)
	})
	return &Keyed[K, P]{newQueue(h, newKeyIndex[K, P](), opts)}
}

func (q *Keyed[K, P]) made() *Queue[keyed[K, P]] {
	if q.queue == nil {
		panic("pq: zero Keyed; create one with NewKeyed or NewKeyedFunc")
	}
	return q.queue
}

// item checks key in the caller, since a map would panic on it, or lose it, inside the apply.
func (q *Keyed[K, P]) item(key K) keyed[K, P] {
	if same := key; same != key {
		panic("pq: a key must equal itself, which NaN does not")
	}
	return keyed[K, P]{key: key}
}

// Set adds key with the given priority, or changes its priority if it is queued. Either way it
// goes behind the keys of equal priority. Set returns [ErrClosed], and changes nothing, if the
// queue is closed. It panics if key is not equal to itself.
func (q *Keyed[K, P]) Set(key K, priority P) error {
	item := q.item(key)
	item.priority = priority
	return q.made().Push(item)
}

// Remove removes key, even from a closed queue, and reports whether it was queued.
func (q *Keyed[K, P]) Remove(key K) bool {
	return q.made().combiner.Do(request[keyed[K, P]]{kind: remove, item: q.item(key)}).status == ok
}

// TryPop removes and returns the first key. It returns false if the queue is empty.
func (q *Keyed[K, P]) TryPop() (K, P, bool) {
	item, found := q.made().TryPop()
	return item.key, item.priority, found
}

// Pop removes and returns the first key, and waits for one as [Queue.Pop] does.
func (q *Keyed[K, P]) Pop(ctx context.Context) (K, P, error) {
	item, err := q.made().Pop(ctx)
	return item.key, item.priority, err
}

// Peek returns the first key without removing it. It returns false if the queue is empty.
func (q *Keyed[K, P]) Peek() (K, P, bool) {
	item, found := q.made().Peek()
	return item.key, item.priority, found
}

// Drain returns an iterator that pops keys until it finds the queue empty, as [Queue.Drain]
// does. The loop's body may set keys.
func (q *Keyed[K, P]) Drain() iter.Seq2[K, P] {
	items := q.made().Drain()
	return func(yield func(K, P) bool) {
		items(func(item keyed[K, P]) bool { return yield(item.key, item.priority) })
	}
}

// Len returns the number of keys.
func (q *Keyed[K, P]) Len() int { return q.made().Len() }

// Close closes the queue as [Queue.Close] does.
func (q *Keyed[K, P]) Close() { q.made().Close() }

// Stats returns the counts so far.
func (q *Keyed[K, P]) Stats() Stats { return q.made().Stats() }
