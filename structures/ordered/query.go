package ordered

// The calls that depend on the order of the keys.

// entry makes a call whose answer is a key and its value.
func (m *Map[K, V]) entry(k kind, key K, rank int) (K, V, bool) {
	x := m.newExtra()
	x.rank = rank
	r := m.call(request[K, V]{kind: k, key: key, more: withExtra(x)})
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

// Count returns the number of keys that are at least lo and less than hi. It takes O(log n) time, however many that is.
func (m *Map[K, V]) Count(lo, hi K) int { return m.onRange(countRange, lo, hi).n }

// onRange makes a call on the keys from lo up to hi.
func (m *Map[K, V]) onRange(k kind, lo, hi K) response[V] {
	x := m.newExtra()
	x.bounds = [2]K{lo, hi}
	x.keys = x.bounds[:]
	out := m.call(request[K, V]{kind: k, more: withExtra(x)})
	m.recycle(x)
	return out
}
