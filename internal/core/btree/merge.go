package btree

// A merge takes a run of neighbouring leaves that have one parent, and the sorted changes to them. It writes the resulting
// entries to a list, and then deals those out evenly to as many leaves as they need. Runs are merged from the last to the
// first, since a change to a run then seldom moves the places that are still to come.

import "github.com/forkbatch/forkbatch/internal/scratch"

// entries is a list of keys and their values, in order.
type entries[K, V any] struct {
	keys   []K
	values []V
}

// mergeAll makes the window's changes. steps are all of them, sorted.
func (e *Editor[K, V]) mergeAll(a *agenda[K, V], steps []step) {
	for len(steps) > 0 {
		first, leaves := e.lastRun(a, steps)
		start := a.cursors[steps[first].position()]
		start.path = start.path >> slotBits << slotBits
		a.merged.keys = scratch.Resize(a.merged.keys, leaves*slots+len(steps)-first)
		a.merged.values = scratch.Resize(a.merged.values, len(a.merged.keys))
		n := a.merge(steps[first:])
		e.replaceLeaves(start, leaves, a.merged.keys[:n], a.merged.values[:n])
		clear(a.merged.keys[:n])
		clear(a.merged.values[:n])
		steps = steps[:first]
	}
}

// lastRun returns the index of the first step of the last run, and the number of that run's leaves. It refreshes the
// cursors of the run's steps, as far as their leaves and slots go, and the whole cursor of the first.
func (e *Editor[K, V]) lastRun(a *agenda[K, V], steps []step) (first, leaves int) {
	var last Cursor[K] // of the step after the one at hand
	for first = len(steps); first > 0; first-- {
		i := steps[first-1].position()
		c := a.cursors[i]
		if c.node == last.node && c.version == last.version {
			c.path = (last.path >> slotBits).then(c.path.slot(0))
		} else {
			c = e.refresh(c, a.keys[i])
		}
		a.cursors[i] = c
		if c.node != last.node {
			isNeighbour := last.path.slot(1) > 0 && c.path>>slotBits == last.path>>slotBits-1
			if leaves > 0 && !isNeighbour {
				break
			}
			leaves++
		}
		last = c
	}
	return first, leaves
}

// merge decides the changes of a run, writes its new entries to a.merged, and returns their number.
func (a *agenda[K, V]) merge(steps []step) (n int) {
	keys, values := a.merged.keys, a.merged.values
	leaf, next := whole[V](a.cursors[steps[0].position()].node), 0
	copyUpTo := func(end int) {
		for ; next < end; next, n = next+1, n+1 {
			keys[n], values[n] = leaf.keys[next], leaf.items[next]
		}
	}
	// The key at hand is the last of the n entries, if it is present.
	present := false
	for s, st := range steps {
		i := st.position()
		if c := a.cursors[i]; s == 0 || !a.repeats[i] || c.node != &leaf.node {
			if c.node != &leaf.node {
				copyUpTo(leaf.len())
				leaf, next = whole[V](c.node), 0
			}
			copyUpTo(c.path.slot(0) + one(c.found))
			present = c.found && n > 0
		}
		var value V
		if present {
			value = values[n-1]
		}
		switch value, action := a.changes.Decide(int(a.indices[i]), value, present); {
		case action == Put:
			n += one(!present)
			keys[n-1], values[n-1], present = a.keys[i], value, true
		case action == Remove && present:
			n--
			keys[n], values[n], present = *new(K), *new(V), false
		}
	}
	copyUpTo(leaf.len())
	return n
}

// replaceLeaves replaces a run of leaves, which starts at c, with leaves that hold the given entries.
func (e *Editor[K, V]) replaceLeaves(c Cursor[K], leaves int, keys []K, values []V) {
	rank, total, fill := e.Rank(c), len(keys), e.order.fill
	if total == 0 {
		// No leaf may be empty, so one entry stays until it can be removed in the ordinary way.
		old := whole[V](c.node)
		e.replaceLeaves(c, leaves, old.keys[:1], old.items[:1])
		e.Remove(e.Select(rank))
		return
	}
	count := leaves
	if total > count*(fill.full-1) || total < count*fill.low {
		count = (total + fill.target - 1) / fill.target
	}
	// Leaf i gets the entries from start(i) up to start(i+1).
	start := func(i int) int { return total * i / count }
	kept := min(count, leaves)
	e.refillLeaves(c, leaves, kept, keys[:start(kept)], values, start)
	for i := kept; i < count; i++ {
		leaf := newBlock[V](e.order, e.now)
		leaf.refill(e.order, keys[start(i):start(i+1)], values[start(i):])
		e.insertLeaf(e.Select(rank+start(i)-1), leaf)
	}
	if total < fill.low {
		var nodes trail[K]
		c = e.Select(rank)
		e.open(&nodes, c.path, 0, 0)
		e.repair(&nodes, c.path, 0, repairs{shrank: true})
	}
}

// refillLeaves gives the entries to the first kept leaves of a run, which starts at c, and drops the run's other leaves. It
// repairs the levels above the leaves.
func (e *Editor[K, V]) refillLeaves(c Cursor[K], leaves, kept int, keys []K, values []V, start func(leaf int) int) {
	if e.height == 0 {
		whole[V](e.own(&e.root, 0)).refill(e.order, keys, values)
		e.size = len(keys)
		return
	}
	var nodes trail[K]
	first := c.path.slot(1)
	parent, growth := whole[child[K]](e.open(&nodes, c.path, 1, 0)), len(keys)
	for _, old := range parent.items[first : first+leaves] {
		growth -= old.size
	}
	e.open(&nodes, c.path, 1, growth)
	if kept < leaves {
		parent.remove(e.order, first+kept, first+leaves)
	}
	for i := range kept {
		link := &parent.items[first+i]
		whole[V](e.own(&link.node, 0)).refill(e.order, keys[start(i):start(i+1)], values[start(i):])
		parent.keys[first+i], link.size = keys[start(i)], link.node.len()
	}
	e.order.replaced(&parent.node, first, first+kept)
	e.repair(&nodes, c.path, 1, repairs{least: first == 0, shrank: kept < leaves})
}

// insertLeaf puts a new leaf after that of c.
func (e *Editor[K, V]) insertLeaf(c Cursor[K], leaf *block[K, V]) {
	if e.height == 0 {
		e.raiseRoot()
	}
	var nodes trail[K]
	parent := whole[child[K]](e.open(&nodes, c.path, 1, leaf.len()))
	parent.insert(e.order, c.path.slot(1)+1, leaf.keys[0], child[K]{&leaf.node, leaf.len()})
	e.repair(&nodes, c.path, 1, repairs{})
}
