package btree

// Cutting a tree in two and joining two trees each take time in proportion to the height.

// with returns an editor of another subtree.
func (e *Editor[K, V]) with(s subtree[K]) Editor[K, V] {
	other := *e
	other.become(s)
	return other
}

// become makes s the editor's tree. A cut gives an empty subtree no root, so become gives it one.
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

// cut returns the keys before c and the rest, and leaves the editor's own tree unfit for use.
func (e *Editor[K, V]) cut(c Cursor[K]) (left, right subtree[K]) {
	return e.cutNode(e.root, e.height, c)
}

// cutNode cuts the subtree of n at c. It cuts the child on c's path, and joins each half to the entries on its side.
func (e *Editor[K, V]) cutNode(n *node[K], level int, c Cursor[K]) (left, right subtree[K]) {
	slot := c.path.slot(level)
	if level == 0 {
		return e.part(n, 0, 0, slot), e.part(n, 0, slot, n.len())
	}
	left, right = e.cutNode(n.children()[slot].node, level-1, c)
	return e.join(e.part(n, level, 0, slot), left), e.join(right, e.part(n, level, slot+1, n.len()))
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
	upTo, after := e.cut(to)
	e.become(upTo)
	before, _ := e.cut(e.Select(first))
	e.become(e.join(before, after))
	return count
}
