package baseline

// PlainMap is a map that is not safe for concurrent use, except that Get writes nothing.
type PlainMap[K, V any] interface {
	Get(key K) (V, bool)
	Set(key K, value V)
	Delete(key K) bool
}

// Map is a lock around a map.
type Map[K, V any] struct {
	core PlainMap[K, V]
	lock eitherLock
}

// NewMap puts a sync.RWMutex around core if shared is true, and a sync.Mutex otherwise.
func NewMap[K, V any](core PlainMap[K, V], shared bool) *Map[K, V] {
	return &Map[K, V]{core, eitherLock{shared: shared}}
}

// Get asks under the lock.
func (m *Map[K, V]) Get(key K) (V, bool) {
	m.lock.beginRead()
	defer m.lock.endRead()
	return m.core.Get(key)
}

// Set sets a key under the lock.
func (m *Map[K, V]) Set(key K, value V) {
	m.lock.beginUpdate()
	defer m.lock.endUpdate()
	m.core.Set(key, value)
}

// Delete removes a key under the lock.
func (m *Map[K, V]) Delete(key K) bool {
	m.lock.beginUpdate()
	defer m.lock.endUpdate()
	return m.core.Delete(key)
}
