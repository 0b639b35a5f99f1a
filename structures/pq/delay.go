package pq

import (
	"context"
	"iter"
	"slices"
	"time"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/keyed"
)

// Delay is a concurrent queue of distinct keys, each of which is due at some time: timers, or work to retry. It
// yields a key only once that is due, the earliest first and, among equal times, the key that was set first. It
// has no goroutine, and only a waiting Pop holds a timer. Create one with [NewDelay].
//
// A time that comes from time.Now, as by Add, has a monotonic reading. It is due once that much time has passed,
// whatever happens to the wall clock, and on some systems time that the machine spends asleep does not count. Any other
// time is due once the wall clock shows it. If the clock is set forward past such a time, a waiting Pop notices within a
// second. The two kinds may be mixed.
//
// It has the methods of [Keyed], except for Drain, PopWhile and Stats, and it takes no options. For a time that is not the
// clock's, such as that of a stream of events, use a Keyed and [Keyed.PopWhile].
//
// The methods that take a key panic if it is not equal to itself.
type Delay[K comparable] struct {
	state *batch.ReadOptimized[*schedule[K]]
}

// NewDelay returns an empty delay queue.
func NewDelay[K comparable]() *Delay[K] {
	return &Delay[K]{batch.NewReadOptimized(&schedule[K]{keys: keyed.NewTimes[K]()})}
}

func (q *Delay[K]) made() *batch.ReadOptimized[*schedule[K]] {
	if q.state == nil {
		panic("pq: zero Delay; create one with NewDelay")
	}
	return q.state
}

// Set makes key due at the given time, whether or not it is queued. It returns [ErrClosed], and changes nothing, if
// the queue is closed.
func (q *Delay[K]) Set(key K, due time.Time) error {
	_, err := q.add(newItem(key, due), true)
	return err
}

// Offer is Set, unless key is queued and due no later than the given time. It reports whether it changed anything.
func (q *Delay[K]) Offer(key K, due time.Time) (changed bool, err error) {
	return q.add(newItem(key, due), false)
}

func (q *Delay[K]) add(item keyed.Item[K, time.Time], always bool) (changed bool, err error) {
	q.made().Update(func(s *schedule[K]) {
		switch {
		case s.closed:
			err = ErrClosed
		case always:
			s.keys.Push(item)
			changed = true
		default:
			changed = s.keys.Offer(item)
		}
		if changed {
			s.added(item.Priority)
		}
	})
	return changed, err
}

// Get returns when key is due, and whether it is queued.
func (q *Delay[K]) Get(key K) (due time.Time, found bool) {
	item := newItem(key, due)
	q.made().Read(func(s *schedule[K]) { item, found = s.keys.Get(item) })
	return item.Priority, found
}

// Peek returns the earliest key and its time, due or not, without removing it. It returns false if the queue is empty.
func (q *Delay[K]) Peek() (K, time.Time, bool) {
	var item keyed.Item[K, time.Time]
	var found bool
	q.made().Update(func(s *schedule[K]) { item, found = s.keys.Peek() }) // finding the earliest sorts some keys
	return item.Key, item.Priority, found
}

// Remove removes key, even from a closed queue, and reports whether it was queued.
func (q *Delay[K]) Remove(key K) (found bool) {
	item := newItem(key, time.Time{})
	q.made().Update(func(s *schedule[K]) { found = s.keys.Remove(item) })
	return found
}

// RemoveFunc removes the keys for which remove returns true, due or not, as [Queue.RemoveFunc] does.
func (q *Delay[K]) RemoveFunc(remove func(key K, due time.Time) bool) (removed int) {
	if remove == nil {
		panic("pq: RemoveFunc with a nil function")
	}
	var failure *batch.PanicError
	q.made().Update(func(s *schedule[K]) { removed, failure = removeFrom(s.keys, onItem(remove)) })
	raise(failure)
	return removed
}

// TryPop removes and returns the earliest key and its time. It returns false if no key is due.
func (q *Delay[K]) TryPop() (K, time.Time, bool) {
	var item keyed.Item[K, time.Time]
	var found bool
	q.made().Update(func(s *schedule[K]) { item, found = s.popDue() })
	return item.Key, item.Priority, found
}

// Pop removes and returns the earliest key and its time, and waits until there is one that is due. A key that is set
// meanwhile counts. Waiting calls get keys in the order in which they began to wait.
//
// It returns [ErrClosed] if the queue is closed and no key is due, and ctx's error if ctx ends first or has ended
// already. A Pop that returns an error has removed nothing.
func (q *Delay[K]) Pop(ctx context.Context) (key K, due time.Time, err error) {
	if ctx == nil {
		panic("pq: Pop with a nil context")
	}
	var w sleeper[K]
	for {
		err := ctx.Err()
		q.made().Update(func(s *schedule[K]) { s.poll(&w, err) })
		if w.done {
			return w.item.Key, w.item.Priority, w.err
		}
		w.sleep(ctx)
	}
}

// Len returns the number of keys, due or not.
func (q *Delay[K]) Len() (n int) {
	q.made().Read(func(s *schedule[K]) { n = s.keys.Len() })
	return n
}

// All returns an iterator over the keys and their times, as [Keyed.All] does.
func (q *Delay[K]) All() iter.Seq2[K, time.Time] {
	state := q.made()
	return pairs(func(yield func(keyed.Item[K, time.Time]) bool) {
		var items []keyed.Item[K, time.Time]
		state.Read(func(s *schedule[K]) { items = s.keys.Items() })
		slices.Values(items)(yield)
	})
}

// Close makes later calls of Set and Offer fail, and ends the wait of every Pop. Keys stay queued, and can be popped
// once they are due. Close may be called more than once, or never.
func (q *Delay[K]) Close() {
	q.made().Update(func(s *schedule[K]) {
		s.closed = true
		s.nudgeFirst()
	})
}
