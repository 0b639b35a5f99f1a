package pq

import (
	"cmp"
	"context"
	"iter"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/keyed"
)

// Keyed is a concurrent priority queue of distinct keys, whose priorities can be changed. It
// yields the least priority first and, among equal ones, the key that was set first. Create one
// with [NewKeyed] or [NewKeyedFunc].
//
// The methods that take a key panic if it is not equal to itself.
type Keyed[K comparable, P any] struct {
	queue *Queue[keyed.Item[K, P]]
}

// NewKeyed returns an empty keyed queue in the order of cmp.Compare.
func NewKeyed[K comparable, P cmp.Ordered](opts ...batch.Option) *Keyed[K, P] {
	batch.CheckOptions("pq: NewKeyed", opts...)
	return newKeyed(keyed.New[K, P](), nil, opts)
}

// NewKeyedFunc returns an empty keyed queue in the order of compare. It panics if that is nil. A priority is not
// compared again once its key has been set anew, removed or popped. It is slower than NewKeyed on a large queue.
func NewKeyedFunc[K comparable, P any](compare func(a, b P) int, opts ...batch.Option) *Keyed[K, P] {
	batch.CheckOptions("pq: NewKeyedFunc", opts...)
	mustCompare("NewKeyedFunc", compare)
	byPriority := func(a, b keyed.Item[K, P]) int { return compare(a.Priority, b.Priority) }
	return newKeyed(keyed.NewFunc[K](compare), byPriority, opts)
}

// newKeyed takes a nil compare if the order cannot panic.
func newKeyed[K comparable, P any](core *keyed.Queue[K, P], compare func(a, b keyed.Item[K, P]) int, opts []batch.Option) *Keyed[K, P] {
	q := newQueue(core, compare, opts)
	q.state.keys = core
	return &Keyed[K, P]{q}
}

func (q *Keyed[K, P]) made() *Queue[keyed.Item[K, P]] {
	if q.queue == nil {
		panic("pq: zero Keyed; create one with NewKeyed or NewKeyedFunc")
	}
	return q.queue
}

// newItem checks key in the caller, since hashing would panic on it, or lose it, inside the apply.
func newItem[K comparable, P any](key K, priority P) keyed.Item[K, P] {
	if same := key; same != key {
		panic("pq: a key must equal itself, which NaN does not")
	}
	return keyed.Item[K, P]{Key: key, Priority: priority}
}

func (q *Keyed[K, P]) ask(k kind, key K, priority P) response[keyed.Item[K, P]] {
	return q.made().combiner.Do(request[keyed.Item[K, P]]{kind: k, item: newItem(key, priority)})
}

// Set adds key with the given priority, or changes its priority if it is queued. Either way it goes behind the keys
// of equal priority, so a key that is set again and again may never come first; [Keyed.Offer] avoids that. Set
// returns [ErrClosed], and changes nothing, if the queue is closed.
func (q *Keyed[K, P]) Set(key K, priority P) error { return q.ask(push, key, priority).err() }

// Offer is Set, unless key is queued with a priority that is no greater: then it keeps that priority, and its place.
// It reports whether it changed anything.
func (q *Keyed[K, P]) Offer(key K, priority P) (changed bool, err error) {
	r := q.ask(offer, key, priority)
	return r.status == ok, r.err()
}

// Get returns the priority of key, and whether it is queued.
func (q *Keyed[K, P]) Get(key K) (priority P, found bool) {
	r := q.ask(get, key, priority)
	return r.item.Priority, r.status == ok
}

// Remove removes key, even from a closed queue, and reports whether it was queued.
func (q *Keyed[K, P]) Remove(key K) bool { return q.ask(remove, key, *new(P)).status == ok }

// RemoveFunc removes the keys for which remove returns true, as [Queue.RemoveFunc] does.
func (q *Keyed[K, P]) RemoveFunc(remove func(key K, priority P) bool) int {
	return q.made().RemoveFunc(onItem(remove))
}

// onItem returns f as a function of an item, or nil if f is nil.
func onItem[K comparable, P any](f func(K, P) bool) func(keyed.Item[K, P]) bool {
	if f == nil {
		return nil
	}
	return func(item keyed.Item[K, P]) bool { return f(item.Key, item.Priority) }
}

// TryPop removes and returns the first key. It returns false if the queue is empty.
func (q *Keyed[K, P]) TryPop() (K, P, bool) {
	item, found := q.made().TryPop()
	return item.Key, item.Priority, found
}

// PopWhile removes the first key for as long as accept returns true for it, as [Queue.PopWhile] does. It returns those keys in
// order, and their priorities.
func (q *Keyed[K, P]) PopWhile(accept func(key K, priority P) bool) (keys []K, priorities []P) {
	items := q.made().PopWhile(onItem(accept))
	if len(items) > 0 {
		keys, priorities = make([]K, len(items)), make([]P, len(items))
	}
	for i, item := range items {
		keys[i], priorities[i] = item.Key, item.Priority
	}
	return keys, priorities
}

// Pop removes and returns the first key, and waits for one as [Queue.Pop] does.
func (q *Keyed[K, P]) Pop(ctx context.Context) (K, P, error) {
	item, err := q.made().Pop(ctx)
	return item.Key, item.Priority, err
}

// Peek returns the first key without removing it. It returns false if the queue is empty.
func (q *Keyed[K, P]) Peek() (K, P, bool) {
	item, found := q.made().Peek()
	return item.Key, item.Priority, found
}

// Drain returns an iterator that pops keys until it finds the queue empty, as [Queue.Drain]
// does. The loop's body may set keys.
func (q *Keyed[K, P]) Drain() iter.Seq2[K, P] { return pairs(q.made().Drain()) }

// All returns an iterator over the keys and their priorities, as [Queue.All] does, but in the order in which they
// were last changed. So setting them in another queue gives one that pops them in the same order.
func (q *Keyed[K, P]) All() iter.Seq2[K, P] { return pairs(q.made().All()) }

func pairs[K comparable, P any](items iter.Seq[keyed.Item[K, P]]) iter.Seq2[K, P] {
	return func(yield func(K, P) bool) {
		items(func(item keyed.Item[K, P]) bool { return yield(item.Key, item.Priority) })
	}
}

// Len returns the number of keys.
func (q *Keyed[K, P]) Len() int { return q.made().Len() }

// Close closes the queue as [Queue.Close] does.
func (q *Keyed[K, P]) Close() { q.made().Close() }

// Stats returns the counts so far.
func (q *Keyed[K, P]) Stats() Stats { return q.made().Stats() }
