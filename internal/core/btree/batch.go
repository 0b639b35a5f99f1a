package btree

// A batch gains in two ways. Its keys descend in groups, level by level, so that their cache misses overlap. And it
// runs in parallel. A small batch finds the places of all its keys in parallel, and then changes them in order. A
// large one cuts the tree into pieces, changes each piece as a tree of its own, and joins them again.

import (
	"slices"
	"unsafe"

	"github.com/forkbatch/forkbatch/internal/core/par"
)

// groupSize is the keys that descend together.
const groupSize = 32

// seekAll sets each cursor to the place of its key. There are at most groupSize.
func (v *View[K, V]) seekAll(cursors []Cursor[K], keys []K) {
	for i := range cursors {
		cursors[i].node = v.root
	}
	for level := v.height; level > 0; level-- {
		v.order.searchAll(cursors, keys, level)
		for i := range cursors {
			c := &cursors[i]
			c.node = c.node.children()[c.path[level&maxHeight]].node
		}
	}
	v.order.searchAll(cursors, keys, 0)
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
		room := make([]Cursor[K], min(groupSize, hi-lo))
		for ; lo < hi; lo += groupSize {
			cursors := room[:min(groupSize, hi-lo)]
			v.seekAll(cursors, keys[lo:])
			for i := range cursors {
				values[lo+i], found[lo+i] = v.Value(&cursors[i])
			}
		}
	})
}

// Change is a batch's work on its key number i, whose place is c. It may make one change there, through e.
type Change[K, V any] func(e *Editor[K, V], c *Cursor[K], i int)

// ChangeInOrder calls change for each key, in order, on the caller. Only the searches run in parallel.
func (t *Tree[K, V]) ChangeInOrder(loop par.Loop, keys []K, change Change[K, V]) {
	e := t.Edit()
	for first := 0; first < len(keys); first += window {
		keys := keys[first:min(first+window, len(keys))]
		cursors := slices.Grow(t.cursors, len(keys))[:len(keys)]
		share(loop, len(keys), func(lo, hi int) {
			for ; lo < hi; lo += groupSize {
				e.seekAll(cursors[lo:min(lo+groupSize, hi)], keys[lo:])
			}
		})
		for i := range cursors {
			if i%groupSize == 0 {
				e.touchPlaces(cursors[i:min(i+groupSize, len(cursors))])
			}
			change(e, e.refresh(&cursors[i], keys[i]), first+i)
		}
		clear(cursors)
		t.cursors = cursors[:0]
	}
}

// window is the most keys whose places are found before any is changed. Their leaves fit the level-2 cache.
const window = 1024

// touchPlaces brings in what a change at each cursor would move.
func (v *View[K, V]) touchPlaces(cursors []Cursor[K]) {
	for i := range cursors {
		touch(unsafe.Pointer(cursors[i].node), min(unsafe.Sizeof(block[K, V]{}), 12*lineBytes))
	}
}

// refresh returns c, having found key's place again if a change may have moved it. It has not moved if the path
// still leads to the same leaf, and that is as it was.
func (v *View[K, V]) refresh(c *Cursor[K], key K) *Cursor[K] {
	n := v.root
	for level := v.height; level > 0 && n != nil; level-- {
		n = n.children()[c.path[level&maxHeight]].node
	}
	if n != c.node || n.version != c.version {
		v.Seek(c, key)
	}
	return c
}
