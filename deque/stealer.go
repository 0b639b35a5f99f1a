package deque

import "github.com/forkbatch/forkbatch/internal/perturb"

// Outcome says how a steal ended.
type Outcome uint8

const (
	// Empty means that the deque held no item.
	Empty Outcome = iota
	// Lost means that another goroutine took the oldest item first. There may
	// be more, so it is worth trying again.
	Lost
	// Stolen means that the steal returned an item.
	Stolen
)

// Stealer is the thieves' end of a deque; get one from [Deque.Stealer]. It may
// be copied, and used by any number of goroutines at once.
type Stealer[T any] struct{ d *Deque[T] }

// Steal tries once to take the oldest item.
func (s Stealer[T]) Steal() (item T, outcome Outcome) {
	d := s.d
	if d == nil {
		panic("deque: zero Stealer; get one from Deque.Stealer")
	}
	t := d.top.Load()
	perturb.Point()
	if int64(d.bottom.Load()-t) <= 0 {
		return item, Empty
	}
	// If top is still t below, then this ring has t's cell, however new it is.
	c := d.ring.Load().at(t)
	perturb.Point()
	if !d.top.CompareAndSwap(t, t+1) {
		return item, Lost
	}
	perturb.Point()
	item = c.take()
	c.returned.Store(true)
	return item, Stolen
}
