package ordered

import (
	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/btree"
	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/internal/vet"
)

// seekVetting is the Seek of a call that meets no batch. A search changes nothing, so it is its own test of the key: if
// the comparison panics, seekVetting refuses the call. It recovers by itself, since fault.Try would slow every such call
// on a small map by a twentieth.
func (s *state[K, V]) seekVetting(view *btree.View[K, V], key K, refusal **batch.PanicError) (c btree.Cursor[K]) {
	returned := false
	defer func() {
		if !returned {
			*refusal = fault.Capture(recover())
		}
	}()
	if view.Len() == 0 {
		s.family.compare(key, key)
	}
	c, returned = view.Seek(key), true
	return c
}

// vet refuses each request of a batch that has a key which the comparison cannot handle; see package vet.
func (s *state[K, V]) vet(loop batch.Loop, in []request[K, V], out []response[V]) {
	// Setting up the test allocates, which a lone call without a key, such as PopMin, must not.
	if k := in[0].kind; s.family.compare == nil || len(in) == 1 && !k.hasKey() && !k.hasKeys() {
		return
	}
	witness := vet.Witness[K]{Compare: s.family.compare}
	witness.Key, witness.Known = s.tree.Least()
	keysOf := func(i int) vet.Keys[K] {
		switch r := &in[i]; {
		case r.kind.isPost():
		case r.kind.hasKey():
			return vet.Keys[K]{One: &r.key, Adds: r.kind.adds()}
		case r.kind.hasKeys():
			return vet.Keys[K]{Many: r.extra().keys, Adds: r.kind.adds()}
		}
		return vet.Keys[K]{}
	}
	vet.Batch(par.OrSerial(loop), witness, len(in), keysOf, func(i int, cause *batch.PanicError) { out[i].refusal = cause })
}
