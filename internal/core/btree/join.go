package btree

// Taking a range out of a tree and joining two trees each take time in proportion to the height.

// with returns an editor of another subtree.
func (e *Editor[K, V]) with(s subtree[K]) Editor[K, V] {
	other := *e
	other.become(s)
	return other
}

// become makes s the editor's tree. An empty subtree may have no root, so become gives it one.
func (e *Editor[K, V]) become(s subtree[K]) {
	e.subtree = s
	if s.root == nil {
		e.root = e.emptyLeaf()
	}
}

// join returns a tree of the keys of left and then those of right.
func (e *Editor[K, V]) join(left, right subtree[K]) subtree[K] {
	if left.size == 0 {
		return right
	}
	if right.size == 0 {
		return left
	}
	// The shorter becomes a child at the near edge of the taller.
	tall, short, after := e.with(left), right, left.height >= right.height
	if !after {
		tall, short = e.with(right), left
	}
	level, even := short.height, tall.height == short.height
	if even {
		tall.raiseRoot()
	}
	var edge path
	if after {
		edge = tall.End().path
	}
	var nodes trail[K]
	parent := tall.open(&nodes, edge, level+1, short.size)
	slot := edge.slot(level+1) + one(after)
	before := parent.n
	whole[child[K]](parent).insert(e.order, slot, short.root.keys[0], child[K]{short.root, short.size})
	if even && left.root.n < right.root.n {
		slot = 0
	}
	tall.balance(parent, slot, level, true)
	tall.repair(&nodes, edge, level+1, repairs{least: !after, shrank: parent.n < before})
	return tall.subtree
}

// between returns a tree of the keys whose ranks are from lo up to hi. That tree takes over the subtrees that lie wholly in
// the range, and has copies of the nodes at its edges. So tasks may take ranges that do not overlap in parallel, and the
// editor's own tree is unfit for any other use afterwards.
func (e *Editor[K, V]) between(lo, hi int) subtree[K] {
	return e.within(child[K]{e.root, e.size}, e.height, lo, hi)
}

// within is between for the subtree of c. The range may reach beyond that.
func (e *Editor[K, V]) within(c child[K], level, lo, hi int) subtree[K] {
	lo, hi = max(lo, 0), min(hi, c.size)
	switch {
	case lo >= hi:
		return subtree[K]{}
	case hi-lo == c.size:
		return subtree[K]{c.node, level, c.size}
	case level == 0:
		return e.part(c.node, 0, lo, hi)
	}
	// The children from first up to end lie wholly in the range. The one on each side of them may lie partly in it.
	var left, right subtree[K]
	first, end := 0, 0
	for slot, start := 0, 0; start < hi; slot++ {
		below := c.node.children()[slot]
		switch {
		case start < lo:
			left = e.within(below, level-1, lo-start, hi-start)
			first, end = slot+1, slot+1
		case start+below.size > hi:
			right = e.within(below, level-1, 0, hi-start)
		default:
			end++
		}
		start += below.size
	}
	return e.join(e.join(left, e.part(c.node, level, first, end)), right)
}

// part returns a tree of n's entries from lo to hi.
func (e *Editor[K, V]) part(n *node[K], level, lo, hi int) subtree[K] {
	switch {
	case lo == hi:
		return subtree[K]{}
	case level > 0 && hi-lo == 1:
		only := n.children()[lo]
		return subtree[K]{only.node, level - 1, only.size}
	}
	root := e.copyOf(n, level, lo, hi)
	return subtree[K]{root, level, root.size(level)}
}

// fewKeys is the longest range that DeleteRange removes key by key. If it is larger, long ranges take time in
// proportion to their length. If it is smaller, short ranges pay for two cuts and a join, which copy nodes.
const fewKeys = 64

// DeleteRange removes the keys from lo up to, but not including, hi, and returns how many there were.
func (e *Editor[K, V]) DeleteRange(lo, hi K) int {
	first, to := e.Rank(e.Seek(lo)), e.Seek(hi)
	count := max(0, e.Rank(to)-first)
	if count <= fewKeys {
		for range count {
			e.Remove(e.Select(first))
		}
		return count
	}
	e.become(e.join(e.between(0, first), e.between(first+count, e.size)))
	return count
}
