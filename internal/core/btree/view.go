package btree

import "unsafe"

// View is the keys and values of a tree, for reading.
type View[K, V any] struct {
	subtree[K]
	order *order[K]
}

// subtree is a root, which may be nearly empty. An inner one has at least two children.
type subtree[K any] struct {
	root   *node[K]
	height int // the root's level
	size   int
}

// Len returns the number of keys.
func (v *View[K, V]) Len() int { return v.size }

// Least returns the least key, without a descent. It returns false if there is none.
func (v *View[K, V]) Least() (K, bool) { return v.root.keys[0], v.size > 0 }

// Seek returns the place of key.
func (v *View[K, V]) Seek(key K) Cursor[K] {
	return v.order.seek(v.root, v.height, min(unsafe.Sizeof(block[K, V]{}), mostTouched), key)
}

// Select returns the place of the key that has rank keys before it. If there is none, that is the tree's end.
func (v *View[K, V]) Select(rank int) Cursor[K] {
	if uint(rank) >= uint(v.size) {
		return v.End()
	}
	c := Cursor[K]{node: v.root}
	for range v.height {
		children, slot := c.node.children(), 0
		for ; rank >= children[slot].size; slot++ {
			rank -= children[slot].size
		}
		c = c.toward(slot + 1).down()
	}
	return c.at(rank+1, true)
}

// End returns the place after the greatest key.
func (v *View[K, V]) End() Cursor[K] {
	c := Cursor[K]{node: v.root}
	for range v.height {
		c = c.toward(c.node.len()).down()
	}
	return c.at(c.node.len(), false)
}

// Rank returns the number of keys before c.
func (v *View[K, V]) Rank(c Cursor[K]) int { return v.rankAbove(c.path, 0) + c.path.slot(0) }

// rankAbove returns the number of keys before the node that p leads to at the given level.
func (v *View[K, V]) rankAbove(p path, level int) (rank int) {
	for n, l := v.root, v.height; l > level; l-- {
		rank += n.sizeBefore(p.slot(l))
		n = n.children()[p.slot(l)].node
	}
	return rank
}

// Forward returns the place of the first key at or after c, if there is one.
func (v *View[K, V]) Forward(c Cursor[K]) Cursor[K] {
	if c.path.slot(0) == c.node.len() {
		return v.Select(v.Rank(c))
	}
	c.found = true
	return c
}

// Value returns the value at c, and whether it is at a key.
func (v *View[K, V]) Value(c Cursor[K]) (value V, found bool) {
	if c.found {
		value = whole[V](c.node).items[c.path.slot(0)]
	}
	return value, c.found
}

// Get returns the value of key, and whether it is there.
func (v *View[K, V]) Get(key K) (V, bool) { return v.Value(v.Seek(key)) }

// Walk calls yield for the keys from one place up to another, or the same keys in reverse, until it returns false.
func (v *View[K, V]) Walk(from, to Cursor[K], backward bool, yield func(K, V) bool) {
	walk(v.root, v.height, &from.path, &to.path, backward, yield)
}

// walk is Walk for the subtree of n. from is nil if the range starts before that subtree, and to is nil if it ends
// after it. walk returns false once yield has.
func walk[K, V any](n *node[K], level int, from, to *path, backward bool, yield func(K, V) bool) bool {
	first, last := 0, n.len()-1
	if from != nil {
		first = from.slot(level)
	}
	if to != nil {
		last = to.slot(level) - one(level == 0)
	}
	slot, step := first, 1
	if backward {
		slot, step = last, -1
	}
	if level == 0 {
		for leaf := whole[V](n); first <= slot && slot <= last; slot += step {
			if !yield(leaf.keys[slot], leaf.items[slot]) {
				return false
			}
		}
		return true
	}
	for children := n.children(); first <= slot && slot <= last; slot += step {
		if next := slot + step; level == 1 && first <= next && next <= last {
			touchLeaves[K, V](children[next : next+1])
		}
		if !walk(children[slot].node, level-1, onlyIf(slot == first, from), onlyIf(slot == last, to), backward, yield) {
			return false
		}
	}
	return true
}

func onlyIf(within bool, p *path) *path {
	if within {
		return p
	}
	return nil
}
