package ordered

import (
	"iter"

	"github.com/forkbatch/forkbatch/internal/core/btree"
)

// All returns an iterator over the keys and their values, in ascending order.
//
// Like the map's other iterators, it sees the map as it was when the loop began, and holds up no other call. So
// the loop's body may take its time, and may call the map.
func (m *Map[K, V]) All() iter.Seq2[K, V] { return m.iterate(span[K]{}) }

// Backward is [Map.All] in descending order.
func (m *Map[K, V]) Backward() iter.Seq2[K, V] { return m.iterate(span[K]{backward: true}) }

// Range is [Map.All] for the keys that are at least lo and less than hi.
func (m *Map[K, V]) Range(lo, hi K) iter.Seq2[K, V] {
	return m.iterate(span[K]{from: before(lo), to: before(hi)})
}

// RangeBackward is [Map.Range] in descending order.
func (m *Map[K, V]) RangeBackward(lo, hi K) iter.Seq2[K, V] {
	return m.iterate(span[K]{from: before(lo), to: before(hi), backward: true})
}

// Ascend is [Map.All] for the keys that are at least from.
func (m *Map[K, V]) Ascend(from K) iter.Seq2[K, V] { return m.iterate(span[K]{from: before(from)}) }

// Descend is [Map.Backward] for the keys that are at most from.
func (m *Map[K, V]) Descend(from K) iter.Seq2[K, V] {
	return m.iterate(span[K]{to: bound[K]{from, afterKey}, backward: true})
}

// span is what an iterator visits.
type span[K any] struct {
	from, to bound[K]
	backward bool
}

// bound is one end of a span.
type bound[K any] struct {
	key  K
	side side
}

type side uint8

const (
	unbounded side = iota
	beforeKey
	afterKey
)

func before[K any](key K) bound[K] { return bound[K]{key, beforeKey} }

func (m *Map[K, V]) iterate(s span[K]) iter.Seq2[K, V] {
	m.family()
	return func(yield func(K, V) bool) { m.walk(s, yield) }
}

func (m *Map[K, V]) walk(s span[K], yield func(K, V) bool) {
	x := m.newExtra()
	m.ask(request[K, V]{kind: lend, more: withExtra(x)})
	defer m.state.tree.Return()
	view := x.view
	m.recycle(x)

	var from, to btree.Cursor[K]
	if s.from.side == unbounded {
		from = view.Select(0)
	} else {
		from = m.state.seekOrRaise(&view, s.from.key)
	}
	switch s.to.side {
	case unbounded:
		to = view.End()
	case beforeKey:
		to = m.state.seekOrRaise(&view, s.to.key)
	default:
		to = m.state.seekOrRaise(&view, s.to.key).Skip()
	}
	view.Walk(from, to, s.backward, yield)
}
