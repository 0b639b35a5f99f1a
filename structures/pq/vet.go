package pq

// A comparison that panics halfway through a batch breaks the queue. So each new item is first compared with a
// witness: one that is queued already, or else itself. If that panics, only the item's own call fails.

import (
	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/fault"
)

// witness is an item that the comparison has accepted, if there is one yet.
type witness[T any] struct {
	item  T
	known bool
}

func (w witness[T]) test(compare func(a, b T) int, item T) {
	if w.known {
		compare(item, w.item)
	} else {
		compare(item, item)
	}
}

func (s *state[T]) witness() (w witness[T]) {
	w.item, w.known = s.core.Any()
	return w
}

// accepts vets the item of a lone call.
func (s *state[T]) accepts(item T, out *response[T]) bool {
	out.refusal = fault.Try(func() { s.witness().test(s.compare, item) })
	return out.refusal == nil
}

// vet refuses each request of a batch that adds an item which the comparison cannot handle.
func (s *state[T]) vet(loop batch.Loop, in []request[T], out []response[T]) {
	if s.compare == nil || s.closed {
		return
	}
	// An empty queue has no witness until a request has been accepted.
	w, first := s.witness(), 0
	for ; !w.known && first < len(in); first++ {
		if items := added(&in[first]); len(items) > 0 {
			out[first].refusal = s.refusal(loop, witness[T]{items[0], true}, items)
			w = witness[T]{items[0], out[first].refusal == nil}
		}
	}
	loop(len(in)-first, func(lo, hi int) {
		for i := first + lo; i < first+hi; i++ {
			if r := &in[i]; r.kind == pushAll {
				out[i].refusal = s.refusal(loop, w, r.extra.items)
			} else if r.kind.adds() {
				out[i].refusal = fault.Try(func() { w.test(s.compare, r.item) })
			}
		}
	})
}

func added[T any](r *request[T]) []T {
	switch {
	case r.kind == pushAll:
		return r.extra.items
	case r.kind.adds():
		return []T{r.item}
	default:
		return nil
	}
}

func (s *state[T]) refusal(loop batch.Loop, w witness[T], items []T) *batch.PanicError {
	return fault.Try(func() {
		loop(len(items), func(lo, hi int) {
			for _, item := range items[lo:hi] {
				w.test(s.compare, item)
			}
		})
	})
}
