package btree

// A tree may keep totals: for each node, the combination of all the values under it.
//
// Bringing them up to date would cost each change a few dozen combinations at each level, several times the change itself.
// So a change only forgets the totals on its path, and a query computes those that it needs and finds unknown. A node whose
// total is unknown has no ancestor whose total is known, so a change to such a leaf need not look at its path.
//
// Queries run in parallel, on nodes that clones may share. Each that finds a total unknown computes it, and one of them
// stores it. So a total is computed about once however many clones ask, and no query waits for another.

import "unsafe"

// The values of node.totalled.
const (
	unknown = iota
	storing
	known
)

// totalled is a node of a tree that keeps totals.
type totalled[K, T, V any] struct {
	block[K, T]
	total V // the zero value while it is unknown
}

// totalOf returns where the total of n is stored.
func totalOf[V, K any](n *node[K], level int) *V {
	if level == 0 {
		return &(*totalled[K, V, V])(unsafe.Pointer(n)).total
	}
	return &(*totalled[K, child[K], V])(unsafe.Pointer(n)).total
}

// forgetTotal comes before a change to n. It also clears the total, which may be a value that is about to be removed.
func forgetTotal[V, K any](n *node[K], level int) {
	*totalOf[V](n, level) = *new(V)
	n.totalled.Store(unknown)
}

// Total returns the combination of the values whose keys have the ranks from lo up to hi, of which there must be some. It
// counts as a query.
type Total[K, V any] = func(v *View[K, V], lo, hi int) V

// KeepTotals makes a new tree, and its clones, keep totals. combine must be associative. KeepTotals is not a method, so that a
// program that keeps no totals compiles none of their code.
func KeepTotals[K, V any](t *Tree[K, V], combine func(left, right V) V) Total[K, V] {
	o := *t.order
	o.newTotalled = func(inner bool) *node[K] {
		if inner {
			return &allocate[totalled[K, child[K], V]](o.text).node
		}
		return &allocate[totalled[K, V, V]](o.text).node
	}
	t.order = &o
	t.root = t.emptyLeaf()
	return func(v *View[K, V], lo, hi int) V {
		return totalWithin(combine, child[K]{v.root, v.size}, v.height, lo, hi)
	}
}

// totalWithin is Total for the subtree of c. The range may reach beyond that.
func totalWithin[K, V any](combine func(left, right V) V, c child[K], level, lo, hi int) (total V) {
	n, isWhole := c.node, lo <= 0 && hi >= c.size
	if isWhole && n.totalled.Load() == known {
		return *totalOf[V](n, level)
	}
	lo, hi = max(lo, 0), min(hi, c.size)
	if level == 0 {
		values := whole[V](n).items[lo:hi]
		total = values[0]
		for _, value := range values[1:] {
			total = combine(total, value)
		}
	} else {
		children := n.children()[:n.n]
		for ; lo >= children[0].size; children = children[1:] {
			lo, hi = lo-children[0].size, hi-children[0].size
		}
		total = totalWithin(combine, children[0], level-1, lo, hi)
		for hi > children[0].size {
			hi, children = hi-children[0].size, children[1:]
			total = combine(total, totalWithin(combine, children[0], level-1, 0, hi))
		}
	}
	if isWhole && n.totalled.CompareAndSwap(unknown, storing) {
		*totalOf[V](n, level) = total
		n.totalled.Store(known)
	}
	return total
}
