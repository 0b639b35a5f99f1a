package ordered

// The calls on many keys.

import "fmt"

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
	m.changeAll(setAll, keys, values)
}

// DeleteAll removes keys in one step, in parallel if they are many, and returns how many keys the map lost.
func (m *Map[K, V]) DeleteAll(keys []K) int { return m.changeAll(removeAll, keys, nil) }

func (m *Map[K, V]) changeAll(k kind, keys []K, values []V) int {
	x := m.newExtra()
	x.keys, x.values = keys, values
	out := m.do(request[K, V]{kind: k, more: withExtra(x)}, len(keys))
	m.recycle(x)
	return out.n
}

// DeleteRange removes the keys that are at least lo and less than hi, and returns how many there were. It takes
// O(log n) time, however many that is.
func (m *Map[K, V]) DeleteRange(lo, hi K) int { return m.onRange(removeRange, lo, hi).n }
