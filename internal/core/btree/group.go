package btree

// The keys of a batch descend in groups, level by level, so that their cache misses overlap. change.go and bulk.go
// build on that.

import (
	"unsafe"

	"github.com/forkbatch/forkbatch/internal/core/par"
)

// groupSize is the greatest number of keys that descend together. If it is smaller, fewer cache misses overlap. If it
// is larger, a group needs more scratch memory but gains little, since a core can wait for only so many misses at once.
const groupSize = 32

// descend moves each cursor from its node at level from to the node at level to that covers its key. If to is -1, the
// cursors end at their keys' places in the leaves. There must be at most groupSize cursors.
func (o *order[K]) descend(cursors []Cursor[K], keys []K, from, to int) {
	for level := from; level > to; level-- {
		o.searchAll(cursors, keys, level)
		for i := 0; level > 0 && i < len(cursors); i++ {
			cursors[i].node = cursors[i].down().node
		}
	}
}

// seekAll starts cursors at the root, and has them descend to the given level.
func (v *View[K, V]) seekAll(cursors []Cursor[K], keys []K, level int) {
	for i := range cursors {
		cursors[i] = Cursor[K]{node: v.root}
	}
	v.order.descend(cursors, keys, v.height, level)
}

// eachGroup seeks keys[lo:hi] a group at a time, and calls f with each group's first index and its places.
func (v *View[K, V]) eachGroup(keys []K, lo, hi int, f func(first int, group []Cursor[K])) {
	buffer := make([]Cursor[K], min(groupSize, hi-lo))
	for ; lo < hi; lo += groupSize {
		group := buffer[:min(groupSize, hi-lo)]
		v.seekAll(group, keys[lo:], -1)
		f(lo, group)
	}
}

// forRanges calls body, through loop, on ranges that cover [0, n). If n is at least four groups, the ranges start at
// multiples of groupSize. Fewer keys are still divided among tasks, because their comparisons may be slow.
func forRanges(loop par.Loop, n int, body func(lo, hi int)) {
	size := min(max(n/4, 1), groupSize)
	loop(par.Count(n, size), func(first, end int) { body(first*size, min(n, end*size)) })
}

// GetAll sets values[i] and found[i] as Get(keys[i]) would.
func (v *View[K, V]) GetAll(loop par.Loop, keys []K, values []V, found []bool) {
	forRanges(loop, len(keys), func(lo, hi int) {
		v.eachGroup(keys, lo, hi, func(first int, group []Cursor[K]) { readAll(group, values[first:], found[first:]) })
	})
}

// readAll stores the value at each cursor, or the zero value if the cursor is at no key. It first loads from every
// slot, and only then corrects the missing keys, because a mispredicted branch between loads would keep their cache
// misses from overlapping.
func readAll[K, V any](cursors []Cursor[K], values []V, found []bool) {
	for i, c := range cursors {
		values[i], found[i] = whole[V](c.node).items[c.path.slot(0)], c.found
	}
	for i, c := range cursors {
		if !c.found {
			values[i] = *new(V)
		}
	}
}

// touchLeaves brings in what a change at each cursor would move.
func touchLeaves[V, K any](cursors []Cursor[K]) {
	touchEach(cursors, 0, int(min(unsafe.Sizeof(block[K, V]{}), mostTouched)))
}

// refresh returns the current place of key, given a cursor c that was found before some changes. c is still valid if
// its path leads to the same leaf and that leaf's version is unchanged. Otherwise refresh seeks key again.
func (v *View[K, V]) refresh(c Cursor[K], key K) Cursor[K] {
	n := v.root
	for level := v.height; level > 0 && n != nil; level-- {
		n = n.children()[c.path.slot(level)].node
	}
	if n != c.node || n.version != c.version {
		return v.Seek(key)
	}
	return c
}

// seekFrom is Seek for a key that is probably in the same leaf as an earlier cursor, c, which may be stale. It searches the
// leaf that c's path now leads to. The place that it finds there is right if it is not at an edge with another leaf.
func (v *View[K, V]) seekFrom(c Cursor[K], key K) Cursor[K] {
	n, isLast := v.root, true
	for level := v.height; level > 0; level-- {
		slot := c.path.slot(level)
		if slot >= n.len() {
			return v.Seek(key)
		}
		isLast = isLast && slot == n.len()-1
		n = n.children()[slot].node
	}
	if n != c.node {
		return v.Seek(key)
	}
	in := v.order.seek(n, 0, 0, key)
	if slot := in.path.slot(0); !in.found && (slot == 0 || slot == n.len() && !isLast) {
		return v.Seek(key)
	}
	in.path |= c.path >> slotBits << slotBits
	return in
}
