package ordered

import (
	"iter"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/btree"
)

// All returns an iterator over the keys and their values, in ascending order.
//
// Like the map's other iterators, it sees the map as it was when the loop began, and holds up no other call. So
// the loop's body may take its time, and may call the map. Until the loop ends, it keeps alive all that the map held then,
// and updates copy the nodes that they change, as after [Map.Clone].
func (m *Map[K, V]) All() iter.Seq2[K, V] { return m.iterate(span[K]{}) }

// Backward is [Map.All] in descending order.
func (m *Map[K, V]) Backward() iter.Seq2[K, V] { return m.iterate(span[K]{backward: true}) }

// Range is [Map.All] for the keys that are at least lo and less than hi. The UTF-8 strings that begin with p are in
// Range(p, p+"\xff").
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

// iterate keeps the loop over a leaf in the function that it returns. The compiler inlines that into a range statement, and the
// statement's body into that loop, so an entry costs no call. A defer would prevent that. So a body that panics never returns
// its view, and the map is then as if it had been cloned.
func (m *Map[K, V]) iterate(s span[K]) iter.Seq2[K, V] {
	m.family()
	return func(yield func(K, V) bool) {
		var scan btree.Scan[K, V]
		tree, loan := m.startScan(&scan, s)
	leaves:
		for {
			keys, values, more := scan.Next()
			if !more {
				break
			}
			i, step := 0, 1
			if s.backward {
				i, step = len(keys)-1, -1
			}
			for values = values[:len(keys)]; uint(i) < uint(len(keys)); i += step {
				if !yield(keys[i], values[i]) {
					break leaves
				}
			}
		}
		tree.Return(loan)
	}
}

// startScan borrows a view of the map, and starts a scan of s in that.
func (m *Map[K, V]) startScan(scan *btree.Scan[K, V], s span[K]) (*btree.Tree[K, V], btree.Loan) {
	x := m.newExtra()
	loan := btree.Loan(m.ask(request[K, V]{kind: lend, more: withExtra(x)}).n)
	view := x.view
	m.recycle(x)

	var from, to btree.Cursor[K]
	var refusal *batch.PanicError
	seek := func(key K) btree.Cursor[K] {
		if m.state.family.compare == nil {
			return view.Seek(key)
		}
		return m.state.seekVetting(&view, key, &refusal)
	}
	if s.from.side == unbounded {
		from = view.Select(0)
	} else {
		from = seek(s.from.key)
	}
	switch {
	case s.to.side == unbounded:
		to = view.End()
	case s.to.side == afterKey:
		to = seek(s.to.key).Skip()
	case m.state.family.compare == nil:
		to = view.SeekEnd(from, s.to.key)
	default:
		to = seek(s.to.key)
	}
	if refusal != nil {
		m.state.tree.Return(loan)
		panic(refusal)
	}
	scan.Start(&view, from, to, s.backward)
	return m.state.tree, loan
}
