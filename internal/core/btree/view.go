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

// Cursor is a place in a tree: that of a key, or where the key would go. A change to the tree may make it stale.
type Cursor[K any] struct {
	node    *node[K] // its leaf, once the search has ended
	version uint32   // of the leaf, at that time
	found   bool
	path    [maxHeight + 1]uint8 // the slot at each level
}

// Found reports whether the cursor is at a key.
func (c *Cursor[K]) Found() bool { return c.found }

// record takes in the search of the cursor's node, which is at the given level.
func (c *Cursor[K]) record(level, atMost int, equal bool) {
	// An inner node sends a key that is less than all to its first child.
	c.path[level&maxHeight] = uint8(atMost - one(equal || level > 0 && atMost > 0))
	c.found, c.version = equal, c.node.version
}

// Len returns the number of keys.
func (v *View[K, V]) Len() int { return v.size }

// Seek sets c to the place of key.
func (v *View[K, V]) Seek(c *Cursor[K], key K) {
	n, search := v.root, v.order.search
	for level := v.height; level > 0; level-- {
		atMost, _ := search(n, key)
		slot := max(atMost-1, 0)
		c.path[level&maxHeight] = uint8(slot)
		n = n.children()[slot].node
		if level == 1 {
			touch(unsafe.Pointer(n), min(unsafe.Sizeof(block[K, V]{}), 12*lineBytes))
		} else if level == 2 {
			touch(unsafe.Pointer(n), min(unsafe.Sizeof(block[K, child[K]]{}), 16*lineBytes))
		}
	}
	atMost, equal := search(n, key)
	c.node = n
	c.record(0, atMost, equal)
}

// Select sets c to the key that has rank keys before it, and reports whether there is one.
func (v *View[K, V]) Select(c *Cursor[K], rank int) bool {
	if uint(rank) >= uint(v.size) {
		return false
	}
	n := v.root
	for level := v.height; level > 0; level-- {
		children, slot := n.children(), 0
		for ; rank >= children[slot].size; slot++ {
			rank -= children[slot].size
		}
		c.path[level] = uint8(slot)
		n = children[slot].node
	}
	c.node = n
	c.record(0, rank+1, true)
	return true
}

// Start sets c to the least key, if there is one.
func (v *View[K, V]) Start(c *Cursor[K]) {
	*c = Cursor[K]{node: v.root}
	v.Select(c, 0)
}

// End sets c to the place after the greatest key.
func (v *View[K, V]) End(c *Cursor[K]) {
	n := v.root
	for level := v.height; level > 0; level-- {
		c.path[level] = uint8(n.n - 1)
		n = n.children()[n.n-1].node
	}
	c.node = n
	c.record(0, n.len(), false)
}

// Rank returns the number of keys before c.
func (v *View[K, V]) Rank(c *Cursor[K]) int {
	n, rank := v.root, int(c.path[0])
	for level := v.height; level > 0; level-- {
		rank += n.sizeBefore(int(c.path[level]))
		n = n.children()[c.path[level]].node
	}
	return rank
}

// Skip moves c to the place after its key, if it is at one.
func (c *Cursor[K]) Skip() {
	c.path[0] += uint8(one(c.found))
	c.found = false
}

// Back moves c to the key before its place, if there is one. c must not be at the first slot of a later leaf,
// which Seek followed by Skip never is.
func (c *Cursor[K]) Back() {
	c.found = c.path[0] > 0
	c.path[0] -= uint8(one(c.found))
}

// Forward moves c to the first key at or after its place, if there is one.
func (v *View[K, V]) Forward(c *Cursor[K]) {
	c.found = int32(c.path[0]) < c.node.n || v.Select(c, v.Rank(c))
}

// Key returns the key at c, which must be at one.
func (c *Cursor[K]) Key() K { return c.node.keys[c.path[0]] }

// Value returns the value at c, and whether it is at a key.
func (v *View[K, V]) Value(c *Cursor[K]) (value V, found bool) {
	if c.found {
		value = whole[V](c.node).items[c.path[0]]
	}
	return value, c.found
}

// Get returns the value of key, and whether it is there.
func (v *View[K, V]) Get(key K) (V, bool) {
	var c Cursor[K]
	v.Seek(&c, key)
	return v.Value(&c)
}

// Walk calls yield for the keys from one place up to another, or the same keys in reverse, until it returns false.
func (v *View[K, V]) Walk(from, to *Cursor[K], backward bool, yield func(K, V) bool) {
	walk(v.root, v.height, from, to, backward, yield)
}

// walk takes nil for a place that is beyond n.
func walk[K, V any](n *node[K], level int, from, to *Cursor[K], backward bool, yield func(K, V) bool) bool {
	first, last := 0, n.len()-1
	if from != nil {
		first = int(from.path[level])
	}
	if to != nil {
		last = int(to.path[level]) - one(level == 0)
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
			touch(unsafe.Pointer(children[next].node), min(unsafe.Sizeof(block[K, V]{}), 12*lineBytes))
		}
		if !walk(children[slot].node, level-1, onlyIf(slot == first, from), onlyIf(slot == last, to), backward, yield) {
			return false
		}
	}
	return true
}

func onlyIf[K any](within bool, c *Cursor[K]) *Cursor[K] {
	if within {
		return c
	}
	return nil
}
