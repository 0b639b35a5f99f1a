package btree

// A batch changes a tree a window of keys at a time, in two steps. First the keys find their places, in groups. Then, if
// the keys are far apart, each is changed as a single call would change it. If they crowd into few leaves, they are sorted,
// and merged with those leaves (merge.go). A large batch is first divided among pieces of the tree (pieces.go).

import (
	"math"

	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/scratch"
)

// Action is what a change does at its key.
type Action uint8

// The actions.
const (
	Keep Action = iota
	Put
	Remove
)

// Changes is the work of a batch, by the index of each key.
type Changes[V any] interface {
	// Decide is given what Get would return for the key with index i. It returns what to do there, and for Put the value.
	Decide(i int, value V, found bool) (V, Action)
	// Removals estimates how many of the given changes remove their keys. Each is about to be decided, so Removals should
	// also read what Decide will need: its cache misses overlap, and those of Decide do not.
	Removals(indices []int32) int
}

// window is the greatest number of keys that go through the two steps together. If it is larger, their leaves, of up to
// about 1 KB each, leave the level-2 cache between the steps. If it is smaller, a merge has fewer keys for each leaf.
var window = hw.FitL2(512)

// cachedKeys is the greatest size of a tree in which a search seldom waits long for memory. If it is larger, tiny batches wait
// for their cache misses one after another. If it is smaller, more of them take longer than single calls would.
var cachedKeys = hw.FitL2(8)

// mostKeys is the greatest number of keys in a batch, whose indices must fit in an int32.
const mostKeys = math.MaxInt32

// agenda is the work of a window, and its scratch memory.
type agenda[K, V any] struct {
	changes Changes[V]
	keys    []K
	indices []int32
	cursors []Cursor[K]

	counting []int32 // 0, 1, 2 and so on: the indices of keys that are in the batch's own order
	sorting[K]
	merged entries[K, V]
}

func borrowAgenda[K, V any](changes Changes[V]) *agenda[K, V] {
	a := scratch.PoolOf[agenda[K, V]]().Get()
	a.changes = changes
	return a
}

func (a *agenda[K, V]) giveBack() {
	a.changes, a.keys, a.indices = nil, nil, nil
	scratch.PoolOf[agenda[K, V]]().Put(a)
}

// changeInOrder is changeAll for a whole batch.
func (e *Editor[K, V]) changeInOrder(loop par.Loop, keys []K, changes Changes[V]) {
	a := borrowAgenda[K](changes)
	for len(a.counting) < len(keys) {
		a.counting = append(a.counting, int32(len(a.counting)))
	}
	e.changeAll(loop, a, keys, a.counting)
	a.giveBack()
}

// changeAll makes the changes that have the given keys and indices, a window at a time. It seeks the keys in parallel unless
// loop is nil.
func (e *Editor[K, V]) changeAll(loop par.Loop, a *agenda[K, V], keys []K, indices []int32) {
	for len(keys) > 0 {
		n := min(len(keys), window)
		if e.order.asRadix == nil {
			// The tree's own keys sort a window's at less cost than sortGap does. So a small tree takes a small window.
			n = min(n, max(e.size, 2*groupSize))
		}
		a.keys, a.indices, a.cursors = keys[:n], indices[:n], scratch.Resize(a.cursors, n)
		e.seekEach(loop, a.cursors, a.keys)
		if a.isCrowded() && e.height <= tallestMerged {
			e.mergeAll(a, a.sort(e.order, a.cursors, a.keys))
		} else {
			e.changeEach(a)
		}
		clear(a.cursors)
		keys, indices = keys[n:], indices[n:]
	}
}

// isCrowded reports whether over half of the window's changes are likely to add or remove a key in a leaf in which an
// earlier one has. Each of those would have to be sought again if the changes were made one by one.
func (a *agenda[K, V]) isCrowded() bool {
	const leafBits = 14 // A window's leaves seldom collide in so many bits.
	var seen [1 << leafBits / 64]uint64
	removing, repeats := a.changes.Removals(a.indices) > len(a.indices)/2, 0
	for _, c := range a.cursors {
		// Multiplying by 2^32 divided by the golden ratio spreads similar paths over the top bits.
		leaf := uint32(c.path>>slotBits) * 0x9e3779b1 >> (32 - leafBits)
		moves := uint64(one(c.found == removing))
		repeats += int(seen[leaf/64] >> (leaf % 64) & moves)
		seen[leaf/64] |= moves << (leaf % 64)
	}
	return repeats > len(a.cursors)/2
}

// changeEach makes the window's changes one by one.
func (e *Editor[K, V]) changeEach(a *agenda[K, V]) {
	for i, key := range a.keys {
		if i%groupSize == 0 && e.height >= cachedLevels {
			touchLeaves[K, V](a.cursors[i:min(i+groupSize, len(a.cursors))])
		}
		e.change(e.refresh(a.cursors[i], key), key, a.changes, int(a.indices[i]))
	}
}

// change decides and makes the change with index i, at key, whose place is c.
func (e *Editor[K, V]) change(c Cursor[K], key K, changes Changes[V], i int) {
	value, found := e.Value(c)
	value, action := changes.Decide(i, value, found)
	e.Do(action, c, key, value)
}

// Do takes an action at key, whose place is c.
func (e *Editor[K, V]) Do(action Action, c Cursor[K], key K, value V) {
	switch action {
	case Put:
		e.Put(c, key, value)
	case Remove:
		e.Remove(c)
	}
}
