package btree

import (
	"cmp"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/scratch"
)

// Tree is an ordered map. Create one with [New] or [NewFunc].
type Tree[K, V any] struct {
	Editor[K, V]
	loans hw.Pointer[loans] // nil until the first view or clone
	kept  epoch             // Nodes from before this epoch may be in a clone. Only the editor uses it.
}

// Editor changes a tree, or one piece of it during a batch.
type Editor[K, V any] struct {
	View[K, V]
	// New nodes are of the epoch now. Those from before shared may be in a view, and are copied to be changed.
	now, shared epoch
}

// New returns an empty tree in the order of cmp.Compare.
func New[K cmp.Ordered, V any]() *Tree[K, V] { return newTree[K, V](scratch.Shared(naturalOrder[K])) }

// NewFunc returns an empty tree in the order of compare. If that is inconsistent, keys may not be found, but the
// tree stays whole.
func NewFunc[K, V any](compare func(a, b K) int) *Tree[K, V] {
	return newTree[K, V](customOrder(compare))
}

func newTree[K, V any](o *order[K]) *Tree[K, V] {
	t := new(Tree[K, V])
	t.order = o
	t.root = t.emptyLeaf()
	return t
}

func (e *Editor[K, V]) emptyLeaf() *node[K] { return &newBlock[V](e.order, e.now).node }

// Set gives key a value.
func (t *Tree[K, V]) Set(key K, value V) { t.Edit().Put(t.Seek(key), key, value) }

// Delete removes key, and reports whether it was there.
func (t *Tree[K, V]) Delete(key K) bool { return t.Edit().Remove(t.Seek(key)) }

// trail is the nodes on a cursor's path, by level.
type trail[K any] [maxHeight + 1]*node[K]

// isOwn reports whether n may be changed as it is.
func (e *Editor[K, V]) isOwn(n *node[K]) bool {
	return n.epoch >= e.shared && n.totalled.Load() == unknown
}

// own returns the node that link points to, ready to be changed. If a view or a clone may share the node, own first
// replaces it with a copy. Either way, the node's total is then unknown.
func (e *Editor[K, V]) own(link **node[K], level int) *node[K] {
	if (*link).epoch < e.shared {
		*link = e.copyOf(*link, level, 0, (*link).len())
	} else if (*link).totalled.Load() != unknown {
		forgetTotal[V](*link, level)
	}
	return *link
}

func (e *Editor[K, V]) copyOf(n *node[K], level, lo, hi int) *node[K] {
	if level == 0 {
		return &whole[V](n).copyOf(e.order, e.now, lo, hi).node
	}
	return &whole[child[K]](n).copyOf(e.order, e.now, lo, hi).node
}

// open prepares for a change at the end of p. From the root down to the given level, it copies any shared node on p and
// records each node in nodes. It adds more to the tree's size and to each count on the way, and returns the last node.
func (e *Editor[K, V]) open(nodes *trail[K], p path, level, more int) *node[K] {
	e.size += more
	link := &e.root
	for l := e.height; ; l-- {
		n := *link
		if !e.isOwn(n) {
			n = e.own(link, l)
		}
		nodes[l] = n
		if l == level {
			return n
		}
		next := &n.children()[p.slot(l)]
		next.size += more
		link = &next.node
	}
}

// Put gives key a value. c is its place.
func (e *Editor[K, V]) Put(c Cursor[K], key K, value V) {
	slot := c.path.slot(0)
	if c.found && slot > 0 && e.isOwn(c.node) {
		c.node.keys[slot], whole[V](c.node).items[slot] = key, value
		return
	}
	var nodes trail[K]
	leaf := whole[V](e.open(&nodes, c.path, 0, one(!c.found)))
	if c.found {
		leaf.keys[slot], leaf.items[slot] = key, value
	} else {
		leaf.insert(e.order, slot, key, value)
	}
	if slot == 0 || leaf.len() == e.order.fill.full {
		e.repair(&nodes, c.path, 0, repairs{least: slot == 0})
	}
}

// Remove removes the key at c, and reports whether there was one.
func (e *Editor[K, V]) Remove(c Cursor[K]) bool {
	if !c.found {
		return false
	}
	var nodes trail[K]
	slot := c.path.slot(0)
	leaf := whole[V](e.open(&nodes, c.path, 0, -1))
	leaf.remove(e.order, slot, slot+1)
	if slot == 0 || leaf.len() < e.order.fill.low {
		e.repair(&nodes, c.path, 0, repairs{least: slot == 0, shrank: true})
	}
	return true
}

// Clear removes every key. It keeps the first leaf, unless a view or a clone may share that.
func (e *Editor[K, V]) Clear() {
	first := e.Select(0).node
	e.subtree = subtree[K]{root: first}
	whole[V](e.own(&e.root, 0)).refill(e.order, nil, nil)
}
