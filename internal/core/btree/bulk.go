package btree

import (
	"runtime"
	"unsafe"

	"github.com/forkbatch/forkbatch/internal/core/par"
)

// SetAll is Set for each key, in order, with the value at its index.
func (t *Tree[K, V]) SetAll(loop par.Loop, keys []K, values []V) {
	for len(keys) > 0 {
		n := min(len(keys), mostKeys)
		t.ChangeEach(loop, keys[:n], &setting[V]{values}, ShareQuick)
		keys, values = keys[n:], values[n:]
	}
}

// DeleteAll is Delete for each key.
func (t *Tree[K, V]) DeleteAll(loop par.Loop, keys []K) {
	for len(keys) > 0 {
		n := min(len(keys), mostKeys)
		t.ChangeEach(loop, keys[:n], deleting[V]{}, ShareQuick)
		keys = keys[n:]
	}
}

// setting is the changes of SetAll.
type setting[V any] struct{ values []V }

func (s *setting[V]) Decide(i int, _ V, _ bool) (V, Action) { return s.values[i], Put }

func (s *setting[V]) Removals(indices []int32) int {
	var sum byte
	for i := 0; i < len(indices) && unsafe.Sizeof(s.values[0]) > 0; i++ {
		sum += *(*byte)(unsafe.Pointer(&s.values[indices[i]]))
	}
	runtime.KeepAlive(sum)
	return 0
}

// deleting is the changes of DeleteAll.
type deleting[V any] struct{}

func (deleting[V]) Decide(_ int, value V, _ bool) (V, Action) { return value, Remove }

func (deleting[V]) Removals(indices []int32) int { return len(indices) }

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
