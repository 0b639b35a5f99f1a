package btree

// A batch gains in two ways. Its keys descend in groups, level by level, so that their cache misses overlap. And it
// runs in parallel. A small batch finds the places of all its keys in parallel, and then changes them in order. A
// large one cuts the tree into pieces, changes each piece as a tree of its own, and joins them again.

import (
	"slices"
	"unsafe"

	"github.com/forkbatch/forkbatch/internal/core/par"
)

// groupSize is the keys that descend together. Twice as many measured alike.
const groupSize = 32

// seekAll sets each cursor to the place of its key. There are at most groupSize.
func (v *View[K, V]) seekAll(cursors []Cursor[K], keys []K) {
	for i := range cursors {
		cursors[i] = Cursor[K]{node: v.root}
	}
	for level := v.height; level > 0; level-- {
		v.order.searchAll(cursors, keys, level)
		for i := range cursors {
			cursors[i].node = cursors[i].down().node
		}
	}
	v.order.searchAll(cursors, keys, 0)
}

// eachGroup seeks keys[lo:hi] a group at a time, and calls f with each group's first index and its places.
func (v *View[K, V]) eachGroup(keys []K, lo, hi int, f func(first int, group []Cursor[K])) {
	room := make([]Cursor[K], min(groupSize, hi-lo))
	for ; lo < hi; lo += groupSize {
		group := room[:min(groupSize, hi-lo)]
		v.seekAll(group, keys[lo:])
		f(lo, group)
	}
}

// share calls body on ranges that cover [0, n). They are whole groups if there are enough. A few keys are still
// shared out, since their comparisons may be slow.
func share(loop par.Loop, n int, body func(lo, hi int)) {
	size := min(max(n/4, 1), groupSize)
	loop(par.Count(n, size), func(first, end int) { body(first*size, min(n, end*size)) })
}

// GetAll sets values[i] and found[i] as Get(keys[i]) would.
func (v *View[K, V]) GetAll(loop par.Loop, keys []K, values []V, found []bool) {
	share(loop, len(keys), func(lo, hi int) {
		v.eachGroup(keys, lo, hi, func(first int, group []Cursor[K]) {
			values, found := values[first:][:len(group)], found[first:][:len(group)]
			// The loads come first, since a branch between them would keep their misses apart.
			for i, c := range group {
				values[i], found[i] = whole[V](c.node).items[c.path.slot(0)], c.found
			}
			for i, c := range group {
				if !c.found {
					values[i] = *new(V)
				}
			}
		})
	})
}

// Change is a batch's work on its key number i, whose place is c. It may make one change there, through e.
type Change[K, V any] func(e *Editor[K, V], c Cursor[K], i int)

// window is the most keys whose places are found before any is changed. Their leaves fit the level-2 cache.
const window = 1024

// ChangeEach calls change for each key, in order, on the caller. The searches run in parallel.
func (t *Tree[K, V]) ChangeEach(loop par.Loop, keys []K, change Change[K, V]) {
	e := t.Edit()
	for first := 0; first < len(keys); first += window {
		keys := keys[first:min(first+window, len(keys))]
		cursors := slices.Grow(t.cursors, len(keys))[:len(keys)]
		share(loop, len(keys), func(lo, hi int) {
			for ; lo < hi; lo += groupSize {
				e.seekAll(cursors[lo:min(lo+groupSize, hi)], keys[lo:])
			}
		})
		for lo := 0; lo < len(keys); lo += groupSize {
			e.changeGroup(cursors[lo:min(lo+groupSize, len(keys))], keys[lo:], first+lo, change)
		}
		clear(cursors)
		t.cursors = cursors[:0]
	}
}

// changeGroup calls change for keys whose places were the cursors. They are numbered from first.
func (e *Editor[K, V]) changeGroup(cursors []Cursor[K], keys []K, first int, change Change[K, V]) {
	touchEach(cursors, 0, int(min(unsafe.Sizeof(block[K, V]{}), mostTouched)))
	for i, c := range cursors {
		change(e, e.refresh(c, keys[i]), first+i)
	}
}

// refresh returns c, having found key's place again if a change may have moved it. It has not moved if the path
// still leads to the same leaf, and that is as it was.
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
