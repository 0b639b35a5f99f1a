// Package scratch is the one way to keep temporary memory between calls.
//
// Touching fresh memory can cost as much as the work that needs it. So a call borrows its memory from a pool, and puts
// it back when it ends. There is one pool for each type, which the whole program shares. So an idle structure holds no
// scratch memory, and the collector frees what two collections in a row have found unused.
package scratch

import "sync"

// Pool lends values of type T. Get one from [PoolOf].
type Pool[T any] struct{ idle sync.Pool }

// PoolOf returns the pool for T. That takes about as long as a small allocation, so a hot path keeps the result.
func PoolOf[T any]() *Pool[T] {
	return Shared(func() *Pool[T] { return new(Pool[T]) })
}

// Shared returns the one T that the whole program shares, and calls build if there is none yet. It stands in for a generic
// variable, which Go does not have.
func Shared[T any](build func() *T) *T {
	return lookUp((*T)(nil), func() any { return build() }).(*T)
}

// shared holds a *T for each T, under a nil *T.
var shared sync.Map

func lookUp(t any, build func() any) any {
	value, found := shared.Load(t)
	if !found {
		value, _ = shared.LoadOrStore(t, build())
	}
	return value
}

// Get returns a value as its last borrower left it, or else a zero one.
func (p *Pool[T]) Get() *T {
	if value, found := p.idle.Get().(*T); found {
		return value
	}
	return new(T)
}

// Put takes back a value from Get. The borrower must first clear every pointer in it that leads to a user's data, so
// that the pool keeps none of that alive. A borrower that panics may simply drop the value.
func (p *Pool[T]) Put(value *T) { p.idle.Put(value) }

const (
	// Resize gives up a slice that is over mostExcess times too long, so that small calls cannot keep the memory of
	// one large call in use for ever.
	mostExcess = 16
	// A slice of up to alwaysKept items is too small for that to matter.
	alwaysKept = 1 << 16
)

// Resize returns n items of unspecified value, in the memory of s if that suits them.
func Resize[T any](s []T, n int) []T {
	switch {
	case n > cap(s):
		return make([]T, n, n+min(n, cap(s))/4) // A size that creeps up must not allocate each time.
	case cap(s) > alwaysKept && cap(s)/mostExcess > n:
		return make([]T, n)
	}
	return s[:n]
}

// growth is how many times as large Append makes a full slice. If it is smaller, a slice that starts from nothing after each
// collection leaves more garbage on its way. If it is larger, more of a short slice is unused.
const growth = 4

// Append is append for scratch memory. The built-in grows a long slice by a quarter, and so allocates five times its size in all.
func Append[T any](s []T, x T) []T {
	if len(s) == cap(s) {
		s = append(make([]T, 0, max(2, growth*len(s))), s...)
	}
	return append(s, x)
}
