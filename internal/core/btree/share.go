package btree

// A view or a clone shares the tree's nodes. The first change after it begins a new epoch, and copies the nodes of
// earlier ones as it meets them. Once every view has been returned, only the nodes of clones need that.
//
// A view that is never returned costs about what a clone does. It makes later changes copy the nodes that it saw, but only the
// views that are lent after the latest epoch began can begin another.

import (
	"sync/atomic"
)

// loans is the state through which readers tell the next editor that nodes are shared. They may write it in parallel.
type loans struct {
	// recent has the low half of the tree's epoch in its top half. Below that is the bit cloned, and then the number of views
	// that were lent in this epoch and are still out.
	recent atomic.Uint64
	older  atomic.Int32 // the views of earlier epochs that are still out
}

const (
	epochShift = 32
	cloned     = 1 << (epochShift - 1)
)

// Loan is what Return needs to know of a view.
type Loan uint32

// lender returns t.loans, and makes that if it is nil.
func (t *Tree[K, V]) lender() *loans {
	if t.loans.Load() == nil {
		l := new(loans)
		l.recent.Store(uint64(t.now) << epochShift)
		t.loans.CompareAndSwap(nil, l)
	}
	return t.loans.Load()
}

// Lend returns a view that no change to the tree will affect, until its loan is given to Return. It counts as a query.
func (t *Tree[K, V]) Lend() (View[K, V], Loan) {
	return t.View, t.lender().begin()
}

// Return ends a view from Lend. Any goroutine may call it, at any time.
func (t *Tree[K, V]) Return(loan Loan) { t.loans.Load().end(loan) }

func (l *loans) begin() Loan { return Loan(l.recent.Add(1) >> epochShift) }

func (l *loans) end(loan Loan) {
	for recent := l.recent.Load(); Loan(recent>>epochShift) == loan; recent = l.recent.Load() {
		if l.recent.CompareAndSwap(recent, recent-1) {
			return
		}
	}
	l.older.Add(-1)
}

// Clone returns a tree with the same keys and values, in constant time. It counts as a query.
func (t *Tree[K, V]) Clone() *Tree[K, V] {
	t.lender().recent.Or(cloned)
	c := &Tree[K, V]{Editor: t.Editor}
	c.now++
	c.shared, c.kept = c.now, c.now
	return c
}

// Edit returns the tree's editor, which may be used until the next query.
func (t *Tree[K, V]) Edit() *Editor[K, V] {
	if l := t.loans.Load(); l != nil && (uint32(l.recent.Load()) != 0 || t.shared != t.kept) {
		t.findShared(l)
	}
	return &t.Editor
}

// findShared sets t.shared, the epoch before which nodes must be copied to be changed. If the tree has been cloned in this
// epoch, or lent to a view that is still out, it begins a new one, so that all existing nodes count as shared. If no view is
// out, only the nodes from before the last clone do.
func (t *Tree[K, V]) findShared(l *loans) {
	if uint32(l.recent.Load()) != 0 {
		t.now++
		recent := l.recent.Swap(uint64(t.now) << epochShift)
		l.older.Add(int32(recent % cloned))
		if recent&cloned != 0 {
			t.kept = t.now
		}
	}
	t.shared = t.kept
	if l.older.Load() > 0 {
		t.shared = t.now
	}
}
