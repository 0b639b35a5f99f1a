package ordered

import (
	"cmp"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/btree"
)

// NewWithTotals is [New] for a map that also answers [Map.Total] and [Map.TotalRange]. It panics if combine is nil.
//
// combine must be associative, as a sum, the least or the greatest of two values is. It need not be commutative: left comes
// from lesser keys than right. To keep several totals, make V a struct. combine must not change its arguments or call the
// map, and may be called from several goroutines at once.
func NewWithTotals[K cmp.Ordered, V any](combine func(left, right V) V, opts ...batch.Option) *Map[K, V] {
	batch.CheckOptions("ordered: NewWithTotals", opts...)
	return newMapWithTotals("NewWithTotals", btree.New[K, V](), newFamily[K, V](nil, hashFor[K](), opts), combine)
}

// NewFuncWithTotals is [NewFunc] for a map that keeps totals; see [NewWithTotals]. It panics if compare or combine is nil.
func NewFuncWithTotals[K, V any](compare func(a, b K) int, combine func(left, right V) V, opts ...batch.Option) *Map[K, V] {
	batch.CheckOptions("ordered: NewFuncWithTotals", opts...)
	if compare == nil {
		panic("ordered: NewFuncWithTotals with a nil comparison")
	}
	return newMapWithTotals("NewFuncWithTotals", btree.NewFunc[K, V](compare), newFamily[K, V](compare, nil, opts), combine)
}

// newMapWithTotals is newMap for a new tree and a new family, both of which it changes to keep totals.
func newMapWithTotals[K, V any](constructor string, tree *btree.Tree[K, V], f *family[K, V], combine func(left, right V) V) *Map[K, V] {
	if combine == nil {
		panic("ordered: " + constructor + " with a nil function to combine values")
	}
	f.total = btree.KeepTotals(tree, combine)
	return newMap(tree, f)
}

// Total returns the combination of all the values, in the order of their keys. It returns false if the map is empty. It
// panics unless the map, or the one that it was cloned from, came from [NewWithTotals] or [NewFuncWithTotals].
//
// An update only marks the totals that it outdates, and the next query that needs them computes them. So Total takes
// O(log n) time, and O(log n) more for each update since the last, but never more than one pass over the values. If combine
// panics, Total alone panics, with a [*batch.PanicError].
func (m *Map[K, V]) Total() (V, bool) {
	m.mustKeepTotals()
	r := m.ask(request[K, V]{kind: total})
	return r.value, r.n != 0
}

// TotalRange is [Map.Total] for the keys that are at least lo and less than hi. It returns the zero value and false if
// there are none.
func (m *Map[K, V]) TotalRange(lo, hi K) (V, bool) {
	m.mustKeepTotals()
	r := m.onRange(totalRange, lo, hi)
	return r.value, r.n != 0
}

func (m *Map[K, V]) mustKeepTotals() {
	if m.family().total == nil {
		panic("ordered: a total of a map that keeps none; create it with NewWithTotals or NewFuncWithTotals")
	}
}
