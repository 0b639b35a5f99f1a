package btree

import (
	"runtime"
	"unsafe"

	"github.com/forkbatch/forkbatch/internal/core/par"
)

// SetAll is Set for each key, in order, with the value at its index. It works in parallel unless loop is nil.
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

// GetAll sets values[i] and found[i] as Get(keys[i]) would, in parallel unless loop is nil.
func (v *View[K, V]) GetAll(loop par.Loop, keys []K, values []V, found []bool) {
	if loop != nil {
		forRanges(loop, len(keys), func(lo, hi int) { v.GetAll(nil, keys[lo:hi], values[lo:], found[lo:]) })
		return
	}
	v.eachGroup(keys, func(first int, g *group[K]) { readAll(g, values[first:], found[first:]) })
}

// readAll stores the value of each key of g, or the zero value if it was not found. It first loads from every slot, and only
// then corrects the missing keys, because a mispredicted branch between loads would keep their cache misses from overlapping.
func readAll[K, V any](g *group[K], values []V, found []bool) {
	for i, leaf := range g.nodes[:g.len] {
		values[i] = whole[V](leaf).items[g.paths[i].slot(0)]
	}
	copy(found, g.found[:g.len])
	for i, isThere := range g.found[:g.len] {
		if !isThere {
			values[i] = *new(V)
		}
	}
}
