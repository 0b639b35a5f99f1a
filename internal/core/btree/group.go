package btree

// The keys of a batch descend in groups, level by level, so that their cache misses overlap.

import (
	"math/bits"
	"unsafe"

	"github.com/forkbatch/forkbatch/internal/core/par"
)

// groupSize is the greatest number of keys that descend together. If it is smaller, fewer cache misses overlap. If it
// is larger, a group needs more scratch memory but gains little, since a core can wait for only so many misses at once.
const groupSize = 32

// seekGroup sets each cursor to the place of its key. There must be from 1 to groupSize of them. It reports whether the
// group is clustered, which is when many of its keys are in the same leaf as the one before.
//
// If the last group was clustered, this one probably is too. Its least and its greatest key then descend alone, and the
// others start at the node where the paths of those two part.
func (v *View[K, V]) seekGroup(cursors []Cursor[K], keys []K, clustered bool) bool {
	start, level := Cursor[K]{node: v.root}, v.height
	if clustered {
		least, greatest := v.order.extremes(keys[:len(cursors)])
		start, level = v.parting(v.Seek(keys[least]), v.Seek(keys[greatest]))
	}
	for i := range cursors {
		cursors[i] = start
	}
	for ; level >= 0; level-- {
		v.order.searchAll(cursors, keys, level)
		for i := 0; level > 0 && i < len(cursors); i++ {
			cursors[i].node = cursors[i].down().node
		}
	}
	repeats := 0
	for i := 1; i < len(cursors); i++ {
		repeats += one(cursors[i].node == cursors[i-1].node)
	}
	return repeats > len(cursors)/4 && v.height > 0
}

// extremes returns the indices of a least and a greatest key.
func (o *order[K]) extremes(keys []K) (least, greatest int) {
	for i := 1; i < len(keys); i++ {
		if o.compare(keys[i], keys[greatest]) >= 0 {
			greatest = i
		} else if o.compare(keys[i], keys[least]) < 0 {
			least = i
		}
	}
	return least, greatest
}

// parting returns a cursor at the lowest node that is on the paths of both a and b, and that node's level. If a and b are
// one place, it returns that, and -1.
func (v *View[K, V]) parting(a, b Cursor[K]) (c Cursor[K], level int) {
	if a == b {
		return a, -1
	}
	c, level = Cursor[K]{node: v.root}, max(0, bits.Len64(uint64(a.path^b.path))-1)/slotBits
	for l := v.height; l > level; l-- {
		c = c.toward(a.path.slot(l) + 1).down()
	}
	return c, level
}

// seekEach sets each cursor to the place of its key, in parallel unless loop is nil.
func (v *View[K, V]) seekEach(loop par.Loop, cursors []Cursor[K], keys []K) {
	if loop != nil {
		shared := *v
		forRanges(loop, len(keys), func(lo, hi int) { shared.seekEach(nil, cursors[lo:hi], keys[lo:hi]) })
		return
	}
	for lo, clustered := 0, false; lo < len(keys); lo += groupSize {
		clustered = v.seekGroup(cursors[lo:min(lo+groupSize, len(keys))], keys[lo:], clustered)
	}
}

// eachGroup seeks keys[lo:hi] a group at a time, and calls f with each group's first index and its places.
func (v *View[K, V]) eachGroup(keys []K, lo, hi int, f func(first int, group []Cursor[K])) {
	buffer := make([]Cursor[K], min(groupSize, hi-lo))
	for clustered := false; lo < hi; lo += groupSize {
		group := buffer[:min(groupSize, hi-lo)]
		clustered = v.seekGroup(group, keys[lo:], clustered)
		f(lo, group)
	}
}

// forRanges calls body, through loop, on ranges that cover [0, n). If n is at least four groups, the ranges start at
// multiples of groupSize. Fewer keys are still divided among tasks, because their comparisons may be slow.
func forRanges(loop par.Loop, n int, body func(lo, hi int)) {
	size := min(max(n/4, 1), groupSize)
	loop(par.Count(n, size), func(first, end int) { body(first*size, min(n, end*size)) })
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
