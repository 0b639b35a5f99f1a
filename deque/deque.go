// Package deque is a growable Chase–Lev work-stealing deque.
//
// One goroutine, the owner, pushes and pops at the bottom of a [Deque]. Any
// number of thieves take from the top through a [Stealer]. No call waits for
// another. A Push synchronizes before the Pop or Steal that returns its item.
package deque

// The indices follow Chase and Lev, "Dynamic Circular Work-Stealing Deque". The
// storage does not. There a thief reads its item before it wins the index, which
// is a data race on any item wider than a pointer, and nobody can clear a stolen
// slot safely. Here a thief wins the index first, and then owns that index's
// cell until it hands the cell back. A ring holds pointers to cells, so a cell
// keeps its identity when the deque grows, and the owner replaces the ring
// instead of waiting for a slow thief.

import (
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/perturb"
)

// Deque is the owner's end. Only one goroutine at a time may call Push and Pop.
// The zero value is empty. A Deque must not be copied after first use.
//
// A taken item is not kept alive, but taking items frees no capacity.
type Deque[T any] struct {
	// The items have the indices top to bottom-1. Indices wrap, and are only
	// ever compared by their difference.
	top    hw.Uint64 // advanced by whoever takes the oldest item
	_      hw.Pad
	bottom hw.Uint64           // written by the owner
	ring   hw.Pointer[ring[T]] // written by the owner
}

// Push adds item at the bottom.
func (d *Deque[T]) Push(item T) {
	b := d.bottom.Load()
	r := d.ring.Load()
	if r == nil || !r.at(b).reclaim() {
		r = r.successor(d.top.Load(), b)
		perturb.Point()
		d.ring.Store(r)
	}
	c := r.at(b)
	c.item, c.lent = item, true
	perturb.Point()
	d.bottom.Store(b + 1)
}

// Pop takes the newest item. It returns false if there is none.
func (d *Deque[T]) Pop() (item T, ok bool) {
	b := d.bottom.Dec()
	perturb.Point()
	t := d.top.Load()
	if older := int64(b - t); older <= 0 {
		// The last item goes to whoever advances top.
		perturb.Point()
		won := older == 0 && d.top.CompareAndSwap(t, t+1)
		d.bottom.Store(b + 1)
		if !won {
			return item, false
		}
	}
	c := d.ring.Load().at(b)
	c.lent = false
	return c.take(), true
}

// Len returns the number of items. Any goroutine may call it. While others push
// or take, the answer is an estimate.
func (d *Deque[T]) Len() int {
	return max(0, int(d.bottom.Load()-d.top.Load()))
}

// Stealer returns the thieves' end of d.
func (d *Deque[T]) Stealer() Stealer[T] { return Stealer[T]{d} }

// This instantiation lets importers inline the helpers above; see "Compiler tricks" in docs/contributing.md.
var _ Deque[int]
