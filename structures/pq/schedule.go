package pq

import (
	"container/list"
	"context"
	"time"

	"github.com/forkbatch/forkbatch/internal/core/keyed"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// schedule is the sequential Delay. Its waiting calls of Pop form a line. Only the first watches the clock, and it is
// nudged whenever it may be waiting too long.
type schedule[K comparable] struct {
	keys   *keyed.Queue[K, time.Time]
	line   list.List // of nudge
	alarm  time.Time // until when the first waits, if armed
	armed  bool
	closed bool
	// onWallClock says that some time has had no monotonic reading, and so may fall due when the wall clock is set.
	onWallClock bool
}

// clockCheck is the longest that a Pop sleeps while the wall clock matters. Timers follow the monotonic clock, so none
// rings when the wall clock is set.
const clockCheck = time.Second

// added nudges the first waiting Pop if a key that is due at the given time could make it sleep too long.
func (s *schedule[K]) added(due time.Time) {
	// In a synctest bubble no time has a monotonic reading, and nobody can set the clock.
	firstOnWallClock := !s.onWallClock && !wait.IsMonotonic(due) && !wait.Bubbled()
	s.onWallClock = s.onWallClock || firstOnWallClock
	if s.line.Len() > 0 && (firstOnWallClock || !s.armed || keyed.CompareTimes(due, s.alarm) < 0) {
		s.nudgeFirst()
	}
}

// nudge tells a waiting Pop to look again. It has room for one.
type nudge chan struct{}

func (s *schedule[K]) nudgeFirst() {
	if first := s.line.Front(); first != nil {
		select {
		case first.Value.(nudge) <- struct{}{}:
		default:
		}
	}
}

func (s *schedule[K]) popDue() (item keyed.Item[K, time.Time], found bool) {
	// If the wall clock is set just now, Pop may take another key than Peek found. That one is then due sooner still.
	if first, queued := s.keys.Peek(); queued && time.Until(first.Priority) <= 0 {
		return s.keys.Pop()
	}
	return item, false
}

// sleeper is a call of Pop.
type sleeper[K comparable] struct {
	place *list.Element // in the line, once it has had to wait
	nudge nudge
	alarm time.Time
	armed bool

	done bool
	item keyed.Item[K, time.Time]
	err  error
}

// poll ends w's call if it can, or if err is not nil. Otherwise it says how w should wait.
func (s *schedule[K]) poll(w *sleeper[K], err error) {
	first := s.line.Front() == w.place
	if w.err = err; err == nil && first {
		w.item, w.done = s.popDue()
		if !w.done && s.closed {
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
		s.alarm, s.armed = earliest.Priority, queued
		w.alarm, w.armed = s.alarm, s.armed
		if s.onWallClock && time.Until(w.alarm) > clockCheck {
			w.alarm = time.Now().Add(clockCheck)
		}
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
