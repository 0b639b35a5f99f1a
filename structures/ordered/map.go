// Package ordered is a concurrent map that keeps its keys in order, built by parallel combining.
//
// Every call is linearizable: it takes effect at one moment between its start and its return. That holds for a
// bulk call as a whole, and for an iteration, which sees the map as it was when the loop began. Any goroutine may
// call at any time. Queries run in parallel with each other.
//
// [Map.Atomically] makes several calls one step. [NewWithTotals] makes a map that can sum any range of its values. From a
// parallel loop, use [Map.PostSet] and the other posts, which do not wait.
//
// A call on one key takes O(log n) time in the worst case. Removed keys and values are not kept alive, and the
// map's memory follows its size.
//
// A comparison may be called from several goroutines at once, and must not call the map. Each key that is passed
// in is first compared with one in the map, or else with itself. If that panics, the call changes nothing, and it
// alone panics. In every mode, and for queries and iterators too, it does so with a *batch.PanicError, whose Value is
// what the comparison panicked with.
//
// If a comparison panics later, the map may be broken: that call and all others, waiting or later, then
// panic with a *batch.PanicError.
package ordered

import (
	"cmp"
	"slices"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/btree"
	"github.com/forkbatch/forkbatch/internal/scratch"
)

// Map is a concurrent ordered map. Create one with [New] or [NewFunc].
type Map[K, V any] struct {
	combiner *batch.Combiner[request[K, V], response[V]]
	state    *state[K, V]
	// tx is nil, except in the Map through which a Tx answers its queries. That one has no combiner.
	tx *Tx[K, V]
}

// New returns an empty map in the order of cmp.Compare, in which NaN is a key like any other, and the least.
func New[K cmp.Ordered, V any](opts ...batch.Option) *Map[K, V] {
	batch.CheckOptions("ordered: New", opts...)
	natural := func() *family[K, V] { return newFamily[K, V](nil, hashFor[K](), opts) }
	if len(opts) > 0 {
		return newMap(btree.New[K, V](), natural())
	}
	// Programs keep many small maps, so those that have no options share one family.
	return newMap(btree.New[K, V](), scratch.Shared(natural))
}

// NewFunc returns an empty map in the order of compare, which is as for slices.SortFunc. Keys that compare as
// equal are one key. It panics if compare is nil.
func NewFunc[K, V any](compare func(a, b K) int, opts ...batch.Option) *Map[K, V] {
	batch.CheckOptions("ordered: NewFunc", opts...)
	if compare == nil {
		panic("ordered: NewFunc with a nil comparison")
	}
	return newMap(btree.NewFunc[K, V](compare), newFamily[K, V](compare, nil, opts))
}

func newFamily[K, V any](compare func(a, b K) int, hash func(K) uint64, opts []batch.Option) *family[K, V] {
	return &family[K, V]{compare: compare, hash: hash, opts: slices.Clone(opts), extras: scratch.PoolOf[extra[K, V]]()}
}

func newMap[K, V any](tree *btree.Tree[K, V], f *family[K, V]) *Map[K, V] {
	s := &state[K, V]{tree: tree, family: f}
	return &Map[K, V]{combiner: batch.New(s.applies(), f.opts...), state: s}
}

func (m *Map[K, V]) newExtra() *extra[K, V] { return m.family().extras.Get() }

func (m *Map[K, V]) recycle(x *extra[K, V]) {
	*x = extra[K, V]{}
	m.state.family.extras.Put(x)
}

func (m *Map[K, V]) made() *batch.Combiner[request[K, V], response[V]] {
	m.family()
	return m.combiner
}

func (m *Map[K, V]) family() *family[K, V] {
	if m.state == nil {
		panic("ordered: zero Map; create one with New or NewFunc")
	}
	return m.state.family
}

// Get returns the value of key, and whether key is there.
func (m *Map[K, V]) Get(key K) (V, bool) {
	var r response[V]
	if c, s := m.made(), m.state; s.postedType.Load() != nil && s.family.hash != nil {
		r = c.DoReadOn(s.family.hash(key), request[K, V]{kind: get, key: key}, s.get)
	} else {
		r = c.DoRead(request[K, V]{kind: get, key: key}, s.get)
	}
	raise(r.refusal)
	return r.value, r.n != 0
}

// Set gives key a value. If an equal key is there, key replaces it.
func (m *Map[K, V]) Set(key K, value V) {
	raise(m.made().Do(request[K, V]{kind: set, key: key, value: value}).refusal)
}

// Delete removes key, and reports whether it was there.
func (m *Map[K, V]) Delete(key K) bool {
	r := m.made().Do(request[K, V]{kind: remove, key: key})
	raise(r.refusal)
	return r.n != 0
}

// Update reads and writes key in one step. It calls f once, with what Get would return. If f returns true, it sets
// key to f's value, and otherwise it deletes key. It returns what f did.
//
// f holds up every other call, may run on another caller's goroutine, and must not call the map. If f panics,
// the map is unchanged, and Update alone panics with a [*batch.PanicError]. Update panics if f is nil.
func (m *Map[K, V]) Update(key K, f func(value V, found bool) (V, bool)) (V, bool) {
	if f == nil {
		panic("ordered: Update with a nil function")
	}
	r := m.do(request[K, V]{kind: update, key: key, more: withUpdate(f)}, 1)
	return r.value, r.n != 0
}

// Len returns the number of keys.
func (m *Map[K, V]) Len() int { return m.ask(request[K, V]{kind: length}).n }

// do applies a request that stands for the given number of calls on one key.
func (m *Map[K, V]) do(r request[K, V], weight int) response[V] {
	out := m.made().DoWeighted(r, max(1, weight))
	raise(out.refusal)
	return out
}

// ask answers a query.
func (m *Map[K, V]) ask(r request[K, V]) (out response[V]) {
	if m.tx != nil {
		out = m.tx.open().read(r)
	} else {
		out = m.made().DoRead(r, m.state.read)
	}
	raise(out.refusal)
	return out
}

// call is ask or do, as r needs.
func (m *Map[K, V]) call(r request[K, V]) response[V] {
	if r.kind < getAll {
		return m.ask(r)
	}
	return m.do(r, 1)
}

// PopMin removes the least key, and returns it and its value. It returns false if the map is empty.
func (m *Map[K, V]) PopMin() (K, V, bool) { return m.entry(popLeast, *new(K), 0) }

// PopMax removes the greatest key, and returns it and its value. It returns false if the map is empty.
func (m *Map[K, V]) PopMax() (K, V, bool) { return m.entry(popGreatest, *new(K), 0) }

// Clear removes every key. It takes O(log n) time.
func (m *Map[K, V]) Clear() { m.do(request[K, V]{kind: clearAll}, 1) }

// Clone returns a snapshot: a map with the same keys, values and options, which is independent of m from then on.
// It takes constant time, and never holds up m's writers. The two share memory, and each copies only the parts
// that it changes: its first write near a key copies the nodes above that key, which are a few kilobytes. The copy is shallow,
// so what the keys and values point to stays shared.
func (m *Map[K, V]) Clone() *Map[K, V] {
	e := new(extra[K, V])
	m.ask(request[K, V]{kind: clone, more: withExtra(e)})
	return newMap(e.clone, m.state.family)
}

// Stats returns the counts so far. It does not wait for a batch in progress.
func (m *Map[K, V]) Stats() batch.Stats {
	return m.made().Stats()
}

// This instantiation lets importers inline the core's helpers; see "Compiler tricks" in docs/contributing.md.
var _ = New[int, int]
