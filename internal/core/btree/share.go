package btree

// A view or a clone shares the tree's nodes. The first change after it begins a new epoch, and copies the nodes of
// earlier ones as it meets them. Once every view has been returned, only the nodes of clones need that.

import (
	"go.uber.org/atomic"
)

// views is the state through which readers tell the next editor that nodes are shared. Readers may write its atomic
// fields in parallel. Only the editor uses kept.
type views struct {
	out    atomic.Int32  // that have not been returned
	recent atomic.Uint32 // unshared, lent or cloned: the most that has happened since the last change
	kept   epoch         // Nodes from before this epoch may be in a clone.
}

// The values of views.recent.
const (
	unshared = iota
	lent
	cloned
)

// Lend returns a view that no change to the tree will affect, until it is given to Return. It counts as a query.
func (t *Tree[K, V]) Lend() View[K, V] {
	t.views.out.Inc()
	if t.views.recent.Load() == unshared {
		t.views.recent.CompareAndSwap(unshared, lent)
	}
	return t.View
}

// Return ends a view from Lend. Any goroutine may call it, at any time.
func (t *Tree[K, V]) Return() { t.views.out.Dec() }

// Clone returns a tree with the same keys and values, in constant time. It counts as a query.
func (t *Tree[K, V]) Clone() *Tree[K, V] {
	t.views.recent.Store(cloned)
	c := &Tree[K, V]{Editor: t.Editor}
	c.views.recent.Store(cloned)
	return c
}

// Edit returns the tree's editor, which may be used until the next query.
func (t *Tree[K, V]) Edit() *Editor[K, V] {
	if t.shared != t.views.kept || t.views.recent.Load() != unshared {
		t.findShared()
	}
	return &t.Editor
}

// findShared sets t.shared, the epoch before which nodes must be copied to be changed. If the tree has been cloned
// since the last change, or lent while a view is still out, it begins a new epoch, so that all existing nodes count as
// shared. If no view is out, only the nodes from before the last clone do.
func (t *Tree[K, V]) findShared() {
	v := &t.views
	recent, viewsOut := v.recent.Load(), v.out.Load() > 0
	if recent != unshared {
		v.recent.Store(unshared)
	}
	if recent == cloned || recent == lent && viewsOut {
		t.now++
	}
	if recent == cloned {
		v.kept = t.now
	}
	t.shared = v.kept
	if viewsOut {
		t.shared = t.now
	}
}
