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
	// topLevels is the number of levels that step 1 descends. If it is smaller, there may be only two subtrees to
	// divide among the tasks. If it is larger, step 3, which is serial, updates counts in more nodes, of which fewer
	// are cached.
	topLevels = 2
	// keysPerTask is the mean number of keys in a task of step 2. It is a little under groupSize, so that most tasks
	// need only one group. If it is larger, many need a second, nearly empty one. If it is smaller, fewer misses
	// overlap.
	keysPerTask = 26
)

// window is the greatest number of keys that go through the three steps together. If it is larger, their leaves, of up
// to about 1 KB each, leave the level-2 cache between steps 2 and 3. If it is smaller, a batch needs more loops.
var window = hw.FitL2(1024)

// Intent says what a change may do at its key.
type Intent uint8

// The intents. A change with the intent Anything is made on the batch's caller, and never beside another.
const (
	Reads Intent = iota
	Puts
	Removes
	Anything
	PutsOrRemoves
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
	e := t.Edit()
	a := pool.Get()
	for first := 0; first < len(keys); first += window {
		keys := keys[first:min(first+window, len(keys))]
		level := max(0, e.height-topLevels)
		a.tops = scratch.Resize(a.tops, len(keys))
		forRanges(loop, len(keys), func(lo, hi int) {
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

// hash maps p to a number below n. Multiplying by 2^32 divided by the golden ratio spreads similar paths over 32 bits.
// Multiplying that by n and dropping the low 32 bits scales it to [0, n) without a division.
func (p path) hash(n int) int { return int(uint64(uint32(p)*0x9e3779b1) * uint64(n) >> 32) }

// assign gives each key to a task by a hash of its subtree's path, so that no two tasks share a subtree. It sorts the
// keys stably by task, and returns the number of tasks. That must be at most 256, since taskOf holds bytes.
func (a *agenda[K, V]) assign(keys []K) int {
	n := len(keys)
	tasks := max(min(len(keys), 2), par.Count(len(keys), keysPerTask))
	a.taskOf = scratch.Resize(a.taskOf, n)
	a.starts = scratch.Resize(a.starts, tasks+1)
	a.cursors = scratch.Resize(a.cursors, n)
	a.keys = scratch.Resize(a.keys, n)
	a.notes = scratch.Resize(a.notes, n)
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
	// deferred is indexed by a hash of a leaf's path. Once the task leaves a change to step 3, it leaves all later
	// changes to that leaf too, so that changes at equal keys stay in order. A collision only defers more changes.
	var deferred [marks]bool
	sub := &a.editors[task]
	*sub = *e
	for lo, end := a.starts[task], a.starts[task+1]; lo < end; lo += groupSize {
		group := a.cursors[lo:min(lo+groupSize, end)]
		e.order.descend(group, a.keys[lo:], level, 0)
		touchLeaves[V](group)
		e.order.descend(group, a.keys[lo:], 0, -1)
		for j, c := range group {
			n := &a.notes[lo+j]
			mark := &deferred[(c.path >> slotBits).hash(marks)]
			i := first + int(n.index)
			*mark = *mark || !e.fitsInLeaf(c, changes.Intent(i))
			if !*mark {
				// The editor sees only this subtree, so it writes nothing in the top levels, which the tasks share. Its
				// size starts at zero, and so ends as the number of keys that the change added, or -1 if it removed
				// one.
				sub.subtree = subtree[K]{root: a.tops[n.index].node, height: level}
				changes.Change(sub, c, i)
				n.growth, n.done = int8(sub.size), true
			}
		}
	}
}

// fitsInLeaf reports whether a task may make a change at c in step 2. It may if c is still valid and the change alters
// only the leaf and the counts above it: the leaf must need no copy and no repair.
func (e *Editor[K, V]) fitsInLeaf(c Cursor[K], intent Intent) bool {
	switch leaf := c.node; {
	case intent == Anything || leaf.version != c.version:
		return false
	case intent == Reads || intent == Removes && !c.found:
		return true
	case leaf.epoch < e.shared || c.path.slot(0) == 0:
		return false
	case intent == PutsOrRemoves && c.found, intent == Removes:
		return leaf.len() > e.order.fill.low
	default:
		return c.found || leaf.len()+1 < e.order.fill.full
	}
}

// changeRest is step 3. It adds the growth from step 2 to the counts in the top levels, and then makes the changes that
// the tasks deferred, one at a time.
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
