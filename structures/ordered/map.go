// Package ordered is a concurrent map that keeps its keys in order, built by parallel combining.
//
// Every call is linearizable: it takes effect at one moment between its start and its return. That holds for a
// bulk call as a whole, and for an iteration, which sees the map as it was when the loop began. Any goroutine may
// call at any time. Queries run in parallel with each other.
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
	"fmt"
	"slices"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/btree"
	"github.com/forkbatch/forkbatch/internal/scratch"
)

// Map is a concurrent ordered map. Create one with [New] or [NewFunc].
type Map[K, V any] struct {
	combiner *batch.Combiner[request[K, V], response[V]]
	state    *state[K, V]
}

// New returns an empty map in the order of cmp.Compare, in which NaN is a key like any other, and the least.
func New[K cmp.Ordered, V any](opts ...batch.Option) *Map[K, V] {
	return newMap(btree.New[K, V](), newFamily[K, V](nil, hashOf[K], opts))
}

// NewFunc returns an empty map in the order of compare, which is as for slices.SortFunc. Keys that compare as
// equal are one key. It panics if compare is nil.
func NewFunc[K, V any](compare func(a, b K) int, opts ...batch.Option) *Map[K, V] {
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
	return &Map[K, V]{batch.New(s.applies(), f.opts...), s}
}

func (m *Map[K, V]) newExtra() *extra[K, V] {
	m.made()
	return m.state.family.extras.Get()
}

func (m *Map[K, V]) recycle(x *extra[K, V]) {
	*x = extra[K, V]{}
	m.state.family.extras.Put(x)
}

func (m *Map[K, V]) made() *batch.Combiner[request[K, V], response[V]] {
	if m.combiner == nil {
		panic("ordered: zero Map; create one with New or NewFunc")
	}
	return m.combiner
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

func (m *Map[K, V]) ask(r request[K, V]) response[V] {
	out := m.made().DoRead(r, m.state.read)
	raise(out.refusal)
	return out
}

// entry asks a query whose answer is a key and its value.
func (m *Map[K, V]) entry(k kind, key K, rank int) (K, V, bool) {
	x := m.newExtra()
	x.rank = rank
	r := m.ask(request[K, V]{kind: k, key: key, more: withExtra(x)})
	key = x.key
	m.recycle(x)
	return key, r.value, r.n != 0
}

// Min returns the least key and its value. It returns false if the map is empty.
func (m *Map[K, V]) Min() (K, V, bool) { return m.entry(least, *new(K), 0) }

// Max returns the greatest key and its value. It returns false if the map is empty.
func (m *Map[K, V]) Max() (K, V, bool) { return m.entry(greatest, *new(K), 0) }

// Floor returns the greatest key that is at most key, and its value. It returns false if there is none.
func (m *Map[K, V]) Floor(key K) (K, V, bool) { return m.entry(floor, key, 0) }

// Ceiling returns the least key that is at least key, and its value. It returns false if there is none.
func (m *Map[K, V]) Ceiling(key K) (K, V, bool) { return m.entry(ceiling, key, 0) }

// Rank returns the number of keys that are less than key.
func (m *Map[K, V]) Rank(key K) int {
	return m.ask(request[K, V]{kind: rankOf, key: key}).n
}

// Select returns the key that has rank keys before it, and its value. It returns false unless rank is from 0 to
// Len()-1.
func (m *Map[K, V]) Select(rank int) (K, V, bool) { return m.entry(atRank, *new(K), rank) }

// sharedGets is the most keys that GetAll looks up as an ordinary query, beside others. It is less work than waking
// a core.
const sharedGets = 256

// GetAll returns what Get would for each of keys, all at one moment, and in parallel if they are many. On a large
// map it is several times as fast as a loop.
func (m *Map[K, V]) GetAll(keys []K) ([]V, []bool) {
	e := &extra[K, V]{keys: keys, values: make([]V, len(keys)), found: make([]bool, len(keys))}
	if r := (request[K, V]{kind: getAll, more: withExtra(e)}); len(keys) <= sharedGets {
		m.ask(r)
	} else {
		m.do(r, len(keys))
	}
	return e.values, e.found
}

// SetAll sets each of keys to the value at its index, in one step, and in parallel if they are many. Of equal keys
// the last wins. It does not change or keep the slices. It panics unless they have the same length.
func (m *Map[K, V]) SetAll(keys []K, values []V) {
	if len(keys) != len(values) {
		panic(fmt.Sprintf("ordered: SetAll with %d keys and %d values", len(keys), len(values)))
	}
	m.do(request[K, V]{kind: setAll, more: withExtra(&extra[K, V]{keys: keys, values: values})}, len(keys))
}

// DeleteAll removes keys in one step, in parallel if they are many, and returns how many keys the map lost.
func (m *Map[K, V]) DeleteAll(keys []K) int {
	return m.do(request[K, V]{kind: removeAll, more: withExtra(&extra[K, V]{keys: keys})}, len(keys)).n
}

// DeleteRange removes the keys that are at least lo and less than hi, and returns how many there were. It takes
// O(log n) time, however many that is.
func (m *Map[K, V]) DeleteRange(lo, hi K) int {
	keys := []K{lo, hi}
	return m.do(request[K, V]{kind: removeRange, more: withExtra(&extra[K, V]{keys: keys})}, 1).n
}

// Clone returns a snapshot: a map with the same keys, values and options, which is independent of m from then on.
// It takes constant time, and never holds up m's writers. The two share memory, and each copies only the parts
// that it changes.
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
