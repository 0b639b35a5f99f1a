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
