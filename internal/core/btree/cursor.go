package btree

// path records the slot that a search took at each level, in slotBits bits each. The last slot taken is in the lowest
// bits.
type path uint64

const (
	slotBits = 5
	// maxHeight is the greatest height whose path fits in 64 bits. A tree needs over 2·10^11 keys to exceed it.
	maxHeight = 64/slotBits - 1
)

// slot returns the slot that p takes at the given level. The "& 63" changes no valid shift, but lets the compiler omit
// its code for shifts of 64 or more.
func (p path) slot(level int) int { return int(p >> (slotBits * uint(level) & 63) & (1<<slotBits - 1)) }

// then returns p with a slot for the next level down.
func (p path) then(slot int) path { return p<<slotBits | path(slot) }

// Cursor is a place in a tree: that of a key, or where the key would go. A change to the tree may make it stale.
type Cursor[K any] struct {
	node    *node[K] // its leaf, once the search has ended
	path    path
	version version // of the leaf, at that time
	found   bool
}

// toward appends to c's path the slot of the child in which to seek a key. atMost is the number of keys in c's inner
// node that are at most that key. If there is none, the search goes to the first child.
func (c Cursor[K]) toward(atMost int) Cursor[K] {
	c.path = c.path.then(atMost - one(atMost > 0))
	return c
}

// down returns c moved to the child in its last slot.
func (c Cursor[K]) down() Cursor[K] {
	c.node = c.node.children()[c.path.slot(0)].node
	return c
}

// at returns c moved to a slot of its leaf, in which atMost keys are at most the key that is sought.
func (c Cursor[K]) at(atMost int, found bool) Cursor[K] {
	return Cursor[K]{c.node, c.path.then(atMost - one(found)), c.node.version, found}
}

// Found reports whether c is at a key.
func (c Cursor[K]) Found() bool { return c.found }

// Key returns the key at c, which must be at one.
func (c Cursor[K]) Key() K { return c.node.keys[c.path.slot(0)] }

// Skip returns the place after c's key, or c if it is at none.
func (c Cursor[K]) Skip() Cursor[K] {
	c.path += path(one(c.found))
	c.found = false
	return c
}

// Back returns the place of the key before c, if there is one. c must not be at the first slot of a later leaf,
// which Seek followed by Skip never is.
func (c Cursor[K]) Back() Cursor[K] {
	c.found = c.path.slot(0) > 0
	c.path -= path(one(c.found))
	return c
}

// one returns 1 if b is true, and otherwise 0. The compiler needs no branch for it, so arithmetic on its result
// replaces branches that the processor would mispredict.
func one(b bool) int {
	if b {
		return 1
	}
	return 0
}
