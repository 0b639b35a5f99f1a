package pq

import (
	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/vet"
)

// witness returns what a new item is tested against; see package vet.
func (s *state[T]) witness() vet.Witness[T] {
	item, known := s.core.Any()
	return vet.Witness[T]{Compare: s.compare, Key: item, Known: known}
}

// accepts tests the item of a lone call, and refuses the call if the comparison cannot handle that.
func (s *state[T]) accepts(item T, out *response[T]) bool {
	out.refusal = vet.One(s.witness(), item)
	return out.refusal == nil
}

// vet refuses each request of a batch that adds an item which the comparison cannot handle.
func (s *state[T]) vet(loop batch.Loop, in []request[T], out []response[T]) {
	if s.compare == nil || s.closed {
		return
	}
	itemsOf := func(i int) (items vet.Keys[T]) {
		switch r := &in[i]; {
		case r.kind == pushAll:
			return vet.Keys[T]{Many: r.extra.items, Adds: true}
		case r.kind.adds():
			return vet.Keys[T]{One: &r.item, Adds: true}
		}
		return items
	}
	vet.Batch(loop, s.witness(), len(in), itemsOf, func(i int, cause *batch.PanicError) { out[i].refusal = cause })
}
