package btree

// Splitting a full node in halves and merging at half full would let memory reach well over twice that of the keys
// and values. So a node first shares with its neighbours, which keeps nodes about four fifths full as a tree grows,
// and over three fifths as it shrinks.

// fill is the bounds on the entries of a node.
type fill struct {
	full   int // a node with this many is repaired at once
	target int // a repair aims to leave at most this many, so that the node does not fill again at once
	low    int // a node that shrinks below this is repaired, if it has two neighbours
	least  int // no node but the root has fewer
}

// fillFor returns the bounds for nodes that are full at width entries. width must be at least 5.
func fillFor(width int) fill {
	return fill{full: width, target: width - max(1, width/8), low: width * 3 / 5, least: max(2, width/3)}
}

// repairs says what may have happened to a node, besides becoming full.
type repairs struct {
	least  bool // it has a new least key
	shrank bool
}

// repair restores the invariants along a path, upward from a node that has changed.
func (e *Editor[K, V]) repair(nodes *trail[K], p path, level int, need repairs) {
	for ; level < e.height; level++ {
		n, parent, slot := nodes[level], nodes[level+1], p.slot(level+1)
		if need.least {
			parent.keys[slot] = n.keys[0]
			e.order.replaced(parent, slot, slot+1)
			need.least = slot == 0
		}
		before := parent.n
		e.balance(parent, slot, level, need.shrank)
		need.shrank = parent.n < before
		if parent.n == before && !need.least {
			return
		}
	}
	e.repairRoot()
}

// repairRoot adds a level if the root is full, and removes one if the root has a single child.
func (e *Editor[K, V]) repairRoot() {
	switch {
	case e.root.len() == e.order.fill.full:
		e.raiseRoot()
		e.balance(e.root, 0, e.height-1, false)
	case e.root.n == 1 && e.height > 0:
		e.root = e.root.children()[0].node
		e.height--
	}
}

// raiseRoot puts a new root above the old, which is its one child.
func (e *Editor[K, V]) raiseRoot() {
	top := newBlock[child[K]](e.order, e.now)
	top.insert(e.order, 0, e.root.keys[0], child[K]{e.root, e.size})
	e.root = &top.node
	e.height++
}

// balance repairs the child in the given slot, which is at the given level, if it is full or has shrunk too far.
// A full child shares its entries with its emptier neighbour if both then stay within fill.target, and otherwise splits
// in two. A child that has shrunk shares with up to two siblings, and they merge if fewer nodes can hold their entries.
func (e *Editor[K, V]) balance(parent *node[K], slot, level int, shrank bool) {
	children := parent.children()[:parent.n]
	lo, hi, count := slot, slot+1, 2
	switch n := children[slot].node.len(); {
	case n == e.order.fill.full:
		side := emptierSide(children, slot, level)
		if side != slot && n+occupied(children[side], level) <= 2*e.order.fill.target {
			lo, hi = min(slot, side), max(slot, side)+1
		}
	case shrank && (n < e.order.fill.least || n < e.order.fill.low && len(children) > 2):
		lo = max(0, min(slot-1, len(children)-3))
		hi = min(lo+3, len(children))
		total := 0
		for _, c := range children[lo:hi] {
			total += occupied(c, level)
		}
		count = min(hi-lo, (total+e.order.fill.target-1)/e.order.fill.target)
	default:
		return
	}
	for i := lo; i < hi; i++ {
		e.own(&children[i].node, level)
	}
	if level == 0 {
		spread[V](e, whole[child[K]](parent), lo, hi, count, level)
	} else {
		spread[child[K]](e, whole[child[K]](parent), lo, hi, count, level)
	}
}

// occupied returns the number of a child's entries. It does not read a leaf, which is probably not in the cache.
func occupied[K any](c child[K], level int) int {
	if level == 0 {
		return c.size
	}
	return c.node.len()
}

// emptierSide returns the slot of the neighbour with fewer entries, or slot itself if it has none.
func emptierSide[K any](children []child[K], slot, level int) int {
	best := slot
	for _, side := range [2]int{slot - 1, slot + 1} {
		if uint(side) < uint(len(children)) && occupied(children[side], level) < occupied(children[best], level) {
			best = side
		}
	}
	return best
}

// spread divides the entries of parent's children from lo up to hi evenly among count nodes, and updates parent. count
// is at most three. spread adds a node or drops nodes if count differs from hi-lo.
func spread[T, K, V any](e *Editor[K, V], parent *block[K, child[K]], lo, hi, count, level int) {
	var buffer [3]*block[K, T]
	nodes, total := buffer[:max(hi-lo, count)], 0
	for i := range nodes {
		if lo+i < hi {
			nodes[i] = whole[T](parent.items[lo+i].node)
			touchAll(nodes[i].keys[:])
			touchAll(nodes[i].items[:])
		} else {
			nodes[i] = newBlock[T](e.order, e.now)
		}
		total += nodes[i].len()
	}
	// One pass may not be enough: the middle node may be too full to take entries, or have too few to give, until it
	// has traded with its other neighbour.
	for settled := false; !settled; {
		settled = true
		held := 0
		for i, left := range nodes[:len(nodes)-1] {
			share := (total*min(i+1, count) + count - 1) / count
			shift(e.order, left, nodes[i+1], share-held-left.len())
			held += left.len()
			settled = settled && held == share
		}
	}
	if lo+count < hi {
		parent.remove(e.order, lo+count, hi)
	}
	for i, n := range nodes[:count] {
		c := child[K]{&n.node, n.size(level)}
		if lo+i < hi {
			parent.keys[lo+i], parent.items[lo+i] = n.keys[0], c
		} else {
			parent.insert(e.order, lo+i, n.keys[0], c)
		}
	}
	for i := lo + 1; i < min(hi, lo+count); i++ {
		e.order.replaced(&parent.node, i, i+1)
	}
}

// shift moves up to count entries from right to left, or the other way if count is negative.
func shift[K, T any](o *order[K], left, right *block[K, T], count int) {
	if n := min(count, right.len(), slots-left.len()); n > 0 {
		left.take(o, left.len(), right, 0, n)
	} else if n := min(-count, left.len(), slots-right.len()); n > 0 {
		right.take(o, 0, left, left.len()-n, left.len())
	}
}
