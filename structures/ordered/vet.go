package ordered

// A comparison that panics halfway through a batch breaks the map. So each key is first compared with a witness: a
// key of the map, or else one that the batch adds. If that panics, only the key's own call fails.

import (
	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/btree"
	"github.com/forkbatch/forkbatch/internal/fault"
)

// seekVetting is the Seek of a lone call. That changes nothing, so it is its own test. It recovers by itself, since
// fault.Try costs an update of a small map 5%.
func (s *state[K, V]) seekVetting(key K, out *response[V]) (c btree.Cursor[K]) {
	returned := false
	defer func() {
		if !returned {
			out.refusal = fault.Capture(recover())
		}
	}()
	if s.tree.Len() == 0 {
		s.compare(key, key)
	}
	c, returned = s.tree.Seek(key), true
	return c
}

// vet refuses each request of a batch that has a key which the comparison cannot handle.
func (s *state[K, V]) vet(loop batch.Loop, in []request[K, V], out []response[V]) {
	if s.compare == nil {
		return
	}
	witness, known := s.tree.Least()
	for i := 0; !known && i < len(in); i++ {
		if key, found := in[i].someKey(); found && in[i].kind.adds() {
			witness, known = key, s.refusal(loop, &in[i], key) == nil
		}
	}
	loop(len(in), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			against := witness
			if !known {
				against, _ = in[i].someKey()
			}
			out[i].refusal = s.refusal(loop, &in[i], against)
		}
	})
}

func (r *request[K, V]) someKey() (K, bool) {
	if r.kind.isBulk() && len(r.extra.keys) > 0 {
		return r.extra.keys[0], true
	}
	return r.key, r.kind.hasKey()
}

// refusal compares r's keys with witness.
func (s *state[K, V]) refusal(loop batch.Loop, r *request[K, V], witness K) *batch.PanicError {
	switch {
	case r.kind.hasKey():
		return fault.Try(func() { s.compare(r.key, witness) })
	case r.kind.isBulk():
		return fault.Try(func() {
			loop(len(r.extra.keys), func(lo, hi int) {
				for _, key := range r.extra.keys[lo:hi] {
					s.compare(key, witness)
				}
			})
		})
	}
	return nil
}
