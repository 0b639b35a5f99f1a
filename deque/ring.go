package deque

import "go.uber.org/atomic"

// minCells is the size of a first ring. Sizes are powers of two.
const minCells = 4

// cell stores one item.
type cell[T any] struct {
	item     T           // belongs to whoever has won the cell's index
	lent     bool        // owner only: pushed, and not popped by the owner
	returned atomic.Bool // set by a thief that has finished with the cell
}

// take removes the item, so that the collector can free it.
func (c *cell[T]) take() T {
	var zero T
	item := c.item
	c.item = zero
	return item
}

// reclaim reports whether the owner may fill the cell.
func (c *cell[T]) reclaim() bool {
	return !c.lent || c.returned.CompareAndSwap(true, false)
}

// ring maps indices to cells. It never changes once published.
type ring[T any] struct{ cells []*cell[T] }

func (r *ring[T]) at(i uint64) *cell[T] { return r.cells[i&uint64(len(r.cells)-1)] }

// successor returns a ring that shares the cells of the indices top to bottom-1
// with r, and has at least as many fresh ones. r may be nil if there are none.
func (r *ring[T]) successor(top, bottom uint64) *ring[T] {
	live := int(bottom - top)
	size := minCells
	for size < 2*live {
		size *= 2
	}
	next := &ring[T]{cells: make([]*cell[T], size)}
	fresh := make([]cell[T], size-live)
	for n := range size {
		i := top + uint64(n)
		if slot := &next.cells[i&uint64(size-1)]; n < live {
			*slot = r.at(i)
		} else {
			*slot = &fresh[n-live]
		}
	}
	return next
}
