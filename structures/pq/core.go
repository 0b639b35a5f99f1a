package pq

import (
	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/heap"
	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/staticpram"
	"github.com/forkbatch/forkbatch/wsruntime"
)

// core is a sequential priority queue: a quickheap, the paper's heap, or a keyed queue.
type core[T any] interface {
	Len() int
	Push(T)
	Pop() (T, bool)
	Peek() (T, bool)
	// Exchange moves the count least items to the end of taken, in ascending order, and then inserts put.
	Exchange(loop batch.Loop, taken *[]T, count int, put []T)
	// Any returns some item, without a comparison.
	Any() (T, bool)
	// Items returns a copy of all the items. It writes nothing, and works even after a comparison has panicked.
	Items() []T
	// Reset replaces the items with the given ones. Of equal keyed items, the earlier then comes first.
	Reset([]T)
}

// keyedCore is what the core of a keyed queue can do besides. Its items are keys with priorities.
type keyedCore[T any] interface {
	Get(T) (T, bool)
	Offer(T) bool
	Remove(T) bool
}

// binary is the paper's heap. Its static and dynamic forms really differ, so it has applies of its own.
type binary[T any] struct {
	*heap.Heap[T]
	fallbacks hw.Uint64 // a copy of the heap's, for any goroutine to read
}

// Exchange implements core, on the caller alone.
func (b *binary[T]) Exchange(_ batch.Loop, taken *[]T, count int, put []T) {
	b.Sequential(taken, count, put)
}

func (b *binary[T]) applies(s *state[T]) batch.Apply[request[T], response[T]] {
	apply := s.applies()
	apply.Static = func(p *staticpram.Proc, in []request[T], out []response[T]) {
		if p.ID() > 0 {
			b.Static(p, nil, 0, nil)
			return
		}
		s.applyWith(par.Serial, in, out, func(taken *[]T, count int, put []T) { b.Static(p, taken, count, put) })
		b.fallbacks.Store(b.Fallbacks)
	}
	dynamic := heap.NewDynamic(b.Heap, wsruntime.Both[int, struct{}])
	apply.Dynamic = func(w *wsruntime.Worker, in []request[T], out []response[T]) {
		s.applyWith(par.Serial, in, out, func(taken *[]T, count int, put []T) { dynamic.Apply(w, taken, count, put) })
		b.fallbacks.Store(b.Fallbacks)
	}
	return apply
}
