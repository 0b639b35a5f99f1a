package wsruntime

import (
	"reflect"
	"sync"
)

// spares holds a *sync.Pool for each type of room that short sorts work in. Allocating that room would cost more
// than the sort, and Go has no generic variables.
var spares sync.Map

func sparesOf[T any]() *sync.Pool {
	key := reflect.TypeFor[*T]()
	pool, ok := spares.Load(key)
	if !ok {
		pool, _ = spares.LoadOrStore(key, &sync.Pool{New: func() any { return new(T) }})
	}
	return pool.(*sync.Pool)
}

// withSpare lends use a T, which is new or was left by an earlier call. use must leave none of its caller's
// pointers in it.
func withSpare[T any](use func(*T)) {
	pool := sparesOf[T]()
	room := pool.Get().(*T)
	use(room)
	pool.Put(room)
}
