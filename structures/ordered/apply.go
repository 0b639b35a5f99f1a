package ordered

// The map's apply, which serves all three back ends. The tree and its batches are in internal/core/btree.

import (
	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/btree"
	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/fault"
)

// keptRequests is the largest batch whose room is kept for the next.
const keptRequests = 4096

// state is the sequential map.
type state[K, V any] struct {
	tree    *btree.Tree[K, V]
	compare func(a, b K) int // nil unless it is the user's

	// The batch in progress. Some of its requests are picked, by index, and have these keys.
	in     []request[K, V]
	out    []response[V]
	picked []int
	keys   []K
}

// applies gives a lone call on one key a short cut. It is not inlined, because the copy of its closure would lose its
// own inlining.
//
//go:noinline
func (s *state[K, V]) applies() batch.Apply[request[K, V], response[V]] {
	apply := batch.FromLoops(s.apply)
	general := apply.Sequential
	apply.Sequential = func(in []request[K, V], out []response[V]) {
		switch r := &in[0]; {
		case len(in) > 1 || !r.kind.onOneKey():
			general(in, out)
		case s.compare == nil:
			change(s.tree.Edit(), s.tree.Seek(r.key), r, &out[0])
		default:
			if c := s.seekVetting(r.key, &out[0]); out[0].refusal == nil {
				change(s.tree.Edit(), c, r, &out[0])
			}
		}
	}
	return apply
}

// apply linearizes a batch's queries first, then its calls on one key, and then its bulk calls.
func (s *state[K, V]) apply(loop batch.Loop, in []request[K, V], out []response[V]) {
	s.vet(loop, in, out)
	s.applyQueries(loop, in, out)
	s.applyOnOneKey(loop, in, out)
	for i := range in {
		if in[i].kind.isBulk() && out[i].refusal == nil {
			out[i].n = s.applyBulk(loop, in[i].kind, in[i].extra)
		}
	}
	if len(in) > keptRequests {
		s.picked, s.keys = nil, nil
	}
}

func (s *state[K, V]) applyQueries(loop batch.Loop, in []request[K, V], out []response[V]) {
	s.picked = s.picked[:0]
	for i := range in {
		if k := in[i].kind; !k.onOneKey() && !k.isBulk() && out[i].refusal == nil {
			s.picked = append(s.picked, i)
		}
	}
	if len(s.picked) == 0 {
		return
	}
	loop(len(s.picked), func(lo, hi int) {
		for _, i := range s.picked[lo:hi] {
			out[i] = s.query(in[i])
		}
	})
}

// query answers a request that changes nothing.
func (s *state[K, V]) query(r request[K, V]) (out response[V]) {
	var c btree.Cursor[K]
	switch t := s.tree; r.kind {
	case least:
		c = t.Select(0)
	case greatest:
		c = t.End().Back()
	case floor:
		c = t.Seek(r.key).Skip().Back()
	case ceiling:
		c = t.Forward(t.Seek(r.key))
	case atRank:
		c = t.Select(r.extra.rank)
	case rankOf:
		out.n = t.Rank(t.Seek(r.key))
	case length:
		out.n = t.Len()
	case lend:
		r.extra.view = t.Lend()
	case clone:
		r.extra.clone = t.Clone()
	default:
		t.GetAll(par.Serial, r.extra.keys, r.extra.values, r.extra.found)
	}
	if value, found := s.tree.Value(c); found {
		r.extra.key = c.Key()
		return response[V]{value: value, n: 1}
	}
	return out
}

func (s *state[K, V]) applyOnOneKey(loop batch.Loop, in []request[K, V], out []response[V]) {
	s.picked = s.picked[:0]
	for i := range in {
		if in[i].kind.onOneKey() && out[i].refusal == nil {
			s.picked, s.keys = append(s.picked, i), append(s.keys, in[i].key)
		}
	}
	if len(s.picked) == 0 {
		return
	}
	s.in, s.out = in, out
	s.tree.ChangeEach(loop, s.keys, s)
	clear(s.keys)
	s.keys, s.in, s.out = s.keys[:0], nil, nil
}

// Intent implements btree.Changes, for the picked requests.
func (s *state[K, V]) Intent(n int) btree.Intent { return btree.Intent(s.in[s.picked[n]].kind) }

// Change implements btree.Changes, for the picked requests.
func (s *state[K, V]) Change(e *btree.Editor[K, V], c btree.Cursor[K], n int) {
	change(e, c, &s.in[s.picked[n]], &s.out[s.picked[n]])
}

// change applies a call on one key, whose place is c.
func change[K, V any](e *btree.Editor[K, V], c btree.Cursor[K], r *request[K, V], out *response[V]) {
	switch r.kind {
	case set:
		e.Put(c, r.key, r.value)
	case remove:
		out.n = number(e.Remove(c))
	case get:
		out.value, _ = e.Value(c)
		out.n = number(c.Found())
	default:
		value, found := e.Value(c)
		keep := false
		out.refusal = fault.Try(func() { out.value, keep = r.extra.update(value, found) })
		out.n = number(keep)
		switch {
		case out.refusal != nil:
		case keep:
			e.Put(c, r.key, out.value)
		default:
			e.Remove(c)
		}
	}
}

// applyBulk returns the number of keys that the map lost.
func (s *state[K, V]) applyBulk(loop batch.Loop, k kind, x *extra[K, V]) int {
	t, before := s.tree, s.tree.Len()
	switch k {
	case getAll:
		t.GetAll(loop, x.keys, x.values, x.found)
	case setAll:
		t.SetAll(loop, x.keys, x.values)
	case removeAll:
		t.DeleteAll(loop, x.keys)
	default:
		t.Edit().DeleteRange(x.keys[0], x.keys[1])
	}
	return max(0, before-t.Len())
}
