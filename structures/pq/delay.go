package pq

import (
	"container/list"
	"context"
	"iter"
	"slices"
	"time"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/quickheap"
)

// Delay is a concurrent queue of distinct keys, each of which is due at some time: timers, or work to retry. It
// yields a key only once that is due, the earliest first and, among equal times, the key that was set first. It
// has no goroutine, and only a waiting Pop holds a timer. Create one with [NewDelay].
//
// Times compare as in package time, so those that come from time.Now are safe from changes to the wall clock. The
// methods that take a key panic if it is not equal to itself.
type Delay[K comparable] struct {
	state *batch.ReadOptimized[*schedule[K]]
}

// schedule is the sequential Delay. Its waiting calls of Pop form a line. Only the first watches the clock, and it is
// nudged whenever it may be waiting too long.
type schedule[K comparable] struct {
	keys   *keys[K, time.Time]
	line   list.List // of nudge
	alarm  time.Time // until when the first waits, if armed
	armed  bool
	closed bool
}

// nudge tells a waiting Pop to look again. It has room for one.
type nudge chan struct{}

// NewDelay returns an empty delay queue.
func NewDelay[K comparable]() *Delay[K] {
	keys := newKeys[K](quickheap.NewEntriesFunc(time.Time.Compare), time.Time.Compare)
	return &Delay[K]{batch.NewReadOptimized(&schedule[K]{keys: keys})}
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

func (q *Delay[K]) add(item keyed[K, time.Time], always bool) (changed bool, err error) {
	q.made().Update(func(s *schedule[K]) {
		switch {
		case s.closed:
			err = ErrClosed
		case always:
			s.keys.Push(item)
			changed = true
		default:
			_, changed = s.keys.offer(item)
		}
		if changed && (!s.armed || item.priority.Before(s.alarm)) {
			s.nudgeFirst()
		}
	})
	return changed, err
}

func (s *schedule[K]) nudgeFirst() {
	if first := s.line.Front(); first != nil {
		select {
		case first.Value.(nudge) <- struct{}{}:
		default:
		}
	}
}

// Get returns when key is due, and whether it is queued.
func (q *Delay[K]) Get(key K) (due time.Time, found bool) {
	item := newItem(key, due)
	q.made().Read(func(s *schedule[K]) { item, found = s.keys.get(item) })
	return item.priority, found
}

// Remove removes key, even from a closed queue, and reports whether it was queued.
func (q *Delay[K]) Remove(key K) (found bool) {
	item := newItem(key, time.Time{})
	q.made().Update(func(s *schedule[K]) { _, found = s.keys.remove(item) })
	return found
}

// TryPop removes and returns the earliest key and its time. It returns false if no key is due.
func (q *Delay[K]) TryPop() (K, time.Time, bool) {
	var item keyed[K, time.Time]
	var found bool
	q.made().Update(func(s *schedule[K]) { item, found = s.popDue() })
	return item.key, item.priority, found
}

func (s *schedule[K]) popDue() (item keyed[K, time.Time], found bool) {
	if first, queued := s.keys.Peek(); queued && time.Until(first.priority) <= 0 {
		return s.keys.Pop()
	}
	return item, false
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
			return w.item.key, w.item.priority, w.err
		}
		w.sleep(ctx)
	}
}

// sleeper is a call of Pop.
type sleeper[K comparable] struct {
	place *list.Element // in the line, once it has had to wait
	nudge nudge
	alarm time.Time
	armed bool

	done bool
	item keyed[K, time.Time]
	err  error
}

// poll ends w's call if it can, or if err is not nil. Otherwise it says how w should wait.
func (s *schedule[K]) poll(w *sleeper[K], err error) {
	first := s.line.Front() == w.place
	if w.err = err; err == nil && first {
		if w.item, w.done = s.popDue(); !w.done && s.closed {
			w.err = ErrClosed
		}
	}
	if w.done = w.done || w.err != nil; w.done {
		if w.place != nil {
			s.line.Remove(w.place)
		}
		if first {
			s.nudgeFirst()
		}
		return
	}
	if w.place == nil {
		w.nudge = make(nudge, 1)
		w.place = s.line.PushBack(w.nudge)
	}
	if first {
		earliest, queued := s.keys.Peek()
		s.alarm, s.armed = earliest.priority, queued
		w.alarm, w.armed = s.alarm, s.armed
	}
}

func (w *sleeper[K]) sleep(ctx context.Context) {
	var rung <-chan time.Time
	if w.armed {
		timer := time.NewTimer(time.Until(w.alarm))
		defer timer.Stop()
		rung = timer.C
	}
	select {
	case <-rung:
	case <-w.nudge:
	case <-ctx.Done():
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
	return pairs(func(yield func(keyed[K, time.Time]) bool) {
		var items []keyed[K, time.Time]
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
