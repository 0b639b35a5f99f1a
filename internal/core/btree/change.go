package btree

// A small batch changes the tree where it stands, in three steps:
//
//  1. In parallel, its keys descend the top levels, to subtrees.
//  2. Each subtree is given to one task. In parallel, the tasks find their keys' places, and make each change that
//     its leaf can take without a repair. That is about nine in ten.
//  3. The caller counts those changes in the top levels, and makes the others.

import (
	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/scratch"
)

const (
	// topLevels has at least twenty subtrees under it, and is in every core's cache.
	topLevels = 2
	// taskKeys is a little under a group, so that most tasks are one.
	taskKeys = 26
)

// window is the most keys that take the three steps together. Their leaves, of up to about 1 KB each, must stay in the
// level-2 cache from step 2 to step 3.
var window = hw.FitL2(1024)

// Intent says what a change may do at its key.
type Intent uint8

// The intents. A change with the intent Anything is made on the batch's caller, and never beside another.
const (
	Reads Intent = iota
	Puts
	Removes
	Anything
)

// Changes is the work of a batch, by the index of each key.
type Changes[K, V any] interface {
	Intent(i int) Intent
	// Change is given the key's place, and may make one change there, through e.
	Change(e *Editor[K, V], c Cursor[K], i int)
}

// agenda is the scratch memory of a window. Apart from tops and taskOf, it is sorted by task.
type agenda[K, V any] struct {
	tops    []Cursor[K]
	taskOf  []uint8
	editors []Editor[K, V] // one for each task
	starts  []int          // where each task's keys start, and then the end
	cursors []Cursor[K]
	keys    []K
	notes   []note
}

// note is what step 2 did about a key.
type note struct {
	index  int32 // in the window
	growth int8
	done   bool
}

// ChangeEach makes a change at each key. Those at equal keys are made in order.
func (t *Tree[K, V]) ChangeEach(loop par.Loop, keys []K, changes Changes[K, V]) {
	pool := scratch.PoolOf[agenda[K, V]]()
	e, a := t.Edit(), pool.Get()
	for first := 0; first < len(keys); first += window {
		keys, level := keys[first:min(first+window, len(keys))], max(0, e.height-topLevels)
		a.tops = scratch.Resize(a.tops, len(keys))
		share(loop, len(keys), func(lo, hi int) {
			for ; lo < hi; lo += groupSize {
				e.seekAll(a.tops[lo:min(lo+groupSize, hi)], keys[lo:], level)
			}
		})
		loop(a.assign(keys), func(lo, hi int) {
			for task := lo; task < hi; task++ {
				e.changeLeaves(a, task, level, first, changes)
			}
		})
		e.changeRest(a, level, first, changes)
		clear(a.tops)
		clear(a.cursors)
		clear(a.keys)
		clear(a.editors)
	}
	pool.Put(a)
}

// hash returns a number below n, for a path.
func (p path) hash(n int) int { return int(uint64(uint32(p)*0x9e3779b1) * uint64(n) >> 32) }

// assign sorts the keys by task, stably, and returns the number of tasks.
func (a *agenda[K, V]) assign(keys []K) int {
	n, tasks := len(keys), max(min(len(keys), 2), par.Count(len(keys), taskKeys))
	a.taskOf, a.starts = scratch.Resize(a.taskOf, n), scratch.Resize(a.starts, tasks+1)
	a.cursors, a.keys, a.notes = scratch.Resize(a.cursors, n), scratch.Resize(a.keys, n), scratch.Resize(a.notes, n)
	a.editors = scratch.Resize(a.editors, tasks)
	clear(a.starts)
	for i, c := range a.tops {
		a.taskOf[i] = uint8(c.path.hash(tasks))
		a.starts[a.taskOf[i]]++
	}
	for task := range tasks {
		a.starts[task+1] += a.starts[task]
	}
	for i := n - 1; i >= 0; i-- {
		a.starts[a.taskOf[i]]--
		at := a.starts[a.taskOf[i]]
		a.cursors[at], a.keys[at], a.notes[at] = a.tops[i], keys[i], note{index: int32(i)}
	}
	return tasks
}

// changeLeaves is one task of step 2, whose subtrees' roots are at the given level.
func (e *Editor[K, V]) changeLeaves(a *agenda[K, V], task, level, first int, changes Changes[K, V]) {
	const marks = 512
	var waiting [marks]bool // by a hash of a leaf: one of its changes is left to step 3, and so must the later ones be
	sub := &a.editors[task]
	*sub = *e
	for lo, end := a.starts[task], a.starts[task+1]; lo < end; lo += groupSize {
		group := a.cursors[lo:min(lo+groupSize, end)]
		e.order.descend(group, a.keys[lo:], level, 0)
		touchLeaves[V](group)
		e.order.descend(group, a.keys[lo:], 0, -1)
		for j, c := range group {
			n, mark := &a.notes[lo+j], &waiting[(c.path>>slotBits).hash(marks)]
			i := first + int(n.index)
			*mark = *mark || !e.absorbs(c, changes.Intent(i))
			if !*mark {
				sub.subtree = subtree[K]{root: a.tops[n.index].node, height: level}
				changes.Change(sub, c, i)
				n.growth, n.done = int8(sub.size), true
			}
		}
	}
}

// absorbs reports whether a change at c would alter nothing but its leaf, and the counts above that.
func (e *Editor[K, V]) absorbs(c Cursor[K], intent Intent) bool {
	switch leaf := c.node; {
	case intent == Anything || leaf.version != c.version:
		return false
	case intent == Reads || intent == Removes && !c.found:
		return true
	case leaf.epoch < e.shared || c.path.slot(0) == 0:
		return false
	case intent == Removes:
		return leaf.len() > e.order.fill.low
	default:
		return c.found || leaf.len()+1 < e.order.fill.full
	}
}

// changeRest is step 3.
func (e *Editor[K, V]) changeRest(a *agenda[K, V], level, first int, changes Changes[K, V]) {
	var nodes trail[K]
	left := 0
	for at, n := range a.notes {
		if n.growth != 0 {
			e.open(&nodes, a.cursors[at].path, level, int(n.growth))
		}
		if !n.done {
			a.cursors[left], a.keys[left], a.notes[left] = a.cursors[at], a.keys[at], n
			left++
		}
	}
	for at, c := range a.cursors[:left] {
		if at%groupSize == 0 {
			touchLeaves[V](a.cursors[at:min(at+groupSize, left)])
		}
		changes.Change(e, e.refresh(c, a.keys[at]), first+int(a.notes[at].index))
	}
}
