package ordered

// The map's apply, which serves all three back ends. The tree and its batches are in internal/core/btree.

import (
	"reflect"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/btree"
	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/scratch"
)

// state is the sequential map.
type state[K, V any] struct {
	tree   *btree.Tree[K, V]
	family *family[K, V]
	// postedType is the type of the last posted key, or nil before the first. Until then, Get need not hash its own key. If the
	// order is the user's, it is set only for a K that is an interface type; see post.
	postedType hw.Pointer[reflect.Type]
}

// family is what a map shares with its clones. It never changes.
type family[K, V any] struct {
	compare func(a, b K) int // nil unless it is the user's
	hash    func(K) uint64   // nil unless the order is the natural one
	opts    []batch.Option
	extras  *scratch.Pool[extra[K, V]]
}

func (s *state[K, V]) applies() batch.Apply[request[K, V], response[V]] {
	apply := batch.FromLoops(s.apply)
	apply.Sequential = s.applySequential
	return apply
}

// applySequential gives a lone call on one key a short cut.
func (s *state[K, V]) applySequential(in []request[K, V], out []response[V]) {
	switch r := &in[0]; {
	case len(in) > 1 || !r.kind.onOneKey():
		s.apply(par.Serial, in, out)
	case s.family.compare == nil || r.kind.isPost():
		change(s.tree.Edit(), s.tree.Seek(r.key), r, &out[0])
	default:
		s.forgetPostedType()
		if c := s.seekVetting(&s.tree.View, r.key, &out[0].refusal); out[0].refusal == nil {
			change(s.tree.Edit(), c, r, &out[0])
		}
	}
}

func (s *state[K, V]) apply(loop batch.Loop, in []request[K, V], out []response[V]) {
	pool := scratch.PoolOf[picking[K, V]]()
	p := pool.Get()
	p.in, p.out = in, out
	if !in[0].kind.isPost() || !s.applyPosts(loop, p) {
		s.applyCalls(loop, p)
	}
	p.in, p.out = nil, nil
	pool.Put(p)
}

// applyCalls linearizes a batch's queries first, then its calls on one key, and then its bulk calls.
func (s *state[K, V]) applyCalls(loop batch.Loop, p *picking[K, V]) {
	s.forgetPostedType()
	s.vet(loop, p.in, p.out)
	if p.pick(floor, clone) > 0 {
		loop(len(p.indices), func(lo, hi int) {
			for _, i := range p.indices[lo:hi] {
				p.out[i] = s.query(p.in[i])
			}
		})
	}
	if p.pick(get, postUpdate) > 0 {
		s.changePicked(loop, p)
	}
	p.pick(getAll, removeRange)
	for _, i := range p.indices {
		p.out[i].n = s.applyBulk(loop, p.in[i].kind, p.in[i].extra())
	}
}

// get answers a Get outside any batch.
func (s *state[K, V]) get(r request[K, V]) (out response[V]) {
	var c btree.Cursor[K]
	if s.family.compare == nil {
		c = s.tree.Seek(r.key)
	} else {
		c = s.seekVetting(&s.tree.View, r.key, &out.refusal)
	}
	value, found := s.tree.Value(c)
	return response[V]{value, number(found), out.refusal}
}

// read answers any other query outside a batch. The query changes nothing, so a panic of the comparison only refuses it.
func (s *state[K, V]) read(r request[K, V]) (out response[V]) {
	if s.family.compare == nil || !r.kind.hasKey() && !r.kind.isBulk() {
		return s.query(r)
	}
	if refusal := fault.Try(func() { out = s.query(r) }); refusal != nil {
		return response[V]{refusal: refusal}
	}
	return out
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
		c = t.Select(r.extra().rank)
	case rankOf:
		out.n = t.Rank(t.Seek(r.key))
	case length:
		out.n = t.Len()
	case lend:
		r.extra().view = t.Lend()
	case clone:
		r.extra().clone = t.Clone()
	default:
		t.GetAll(par.Serial, r.extra().keys, r.extra().values, r.extra().found)
	}
	if value, found := s.tree.Value(c); found {
		r.extra().key = c.Key()
		return response[V]{value: value, n: 1}
	}
	return out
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
