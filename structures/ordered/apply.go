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

// family is what a map shares with its clones, and with other maps that were made alike. It never changes.
type family[K, V any] struct {
	compare func(a, b K) int  // nil unless it is the user's
	hash    func(K) uint64    // nil unless the order is the natural one
	total   btree.Total[K, V] // nil unless the map keeps totals
	opts    []batch.Option
	extras  *scratch.Pool[extra[K, V]]
}

func (s *state[K, V]) applies() batch.Apply[request[K, V], response[V]] {
	apply := batch.FromLoops(s.apply)
	apply.Sequential = s.applySequential
	return apply
}

// applySequential gives the commonest lone calls a short cut.
func (s *state[K, V]) applySequential(in []request[K, V], out []response[V]) {
	switch r := &in[0]; {
	case len(in) == 1 && r.kind >= getAll:
		s.forgetPostedType()
		s.vet(nil, in, out)
		if out[0].refusal == nil {
			out[0] = s.applyOther(nil, *r)
		}
	case len(in) > 1 || !r.kind.onOneKey():
		s.apply(nil, in, out)
	case s.family.compare == nil || r.kind.isPost():
		change(s.tree.Edit(), s.tree.Seek(r.key), r, &out[0])
	default:
		s.forgetPostedType()
		if c := s.seekVetting(&s.tree.View, r.key, &out[0].refusal); out[0].refusal == nil {
			change(s.tree.Edit(), c, r, &out[0])
		}
	}
}

// apply works in parallel unless loop is nil.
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

// applyCalls linearizes a batch's queries first, then its calls on one key, and then the others.
func (s *state[K, V]) applyCalls(loop batch.Loop, p *picking[K, V]) {
	s.forgetPostedType()
	s.vet(loop, p.in, p.out)
	if p.pick(floor, totalRange) > 0 {
		par.OrSerial(loop)(len(p.indices), func(lo, hi int) {
			for _, i := range p.indices[lo:hi] {
				p.out[i] = s.read(p.in[i])
			}
		})
	}
	if p.pick(get, postUpdate) > 0 {
		s.changePicked(loop, p)
	}
	p.pick(getAll, clearAll)
	for _, i := range p.indices {
		p.out[i] = s.applyOther(loop, p.in[i])
	}
	p.pick(transact, transact)
	for _, i := range p.indices {
		p.out[i] = s.applyOther(loop, p.in[i])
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

// read answers any other query. The query changes nothing, so a panic of a function of the user's only refuses it.
func (s *state[K, V]) read(r request[K, V]) (out response[V]) {
	compares := s.family.compare != nil && (r.kind.hasKey() || r.kind.hasKeys())
	if !compares && r.kind != total && r.kind != totalRange {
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
		view, loan := t.Lend()
		r.extra().view, out.n = view, int(loan)
	case clone:
		r.extra().clone = t.Clone()
	case total:
		return s.totalOf(0, t.Len())
	case countRange, totalRange:
		lo, hi := t.Rank(t.Seek(r.extra().keys[0])), t.Rank(t.Seek(r.extra().keys[1]))
		if r.kind == totalRange {
			return s.totalOf(lo, hi)
		}
		out.n = max(0, hi-lo)
	default:
		t.GetAll(nil, r.extra().keys, r.extra().values, r.extra().found)
	}
	if c.Found() {
		return s.entryAt(c, r.extra())
	}
	return out
}

// entryAt answers with the key at c, if there is one, and its value.
func (s *state[K, V]) entryAt(c btree.Cursor[K], x *extra[K, V]) response[V] {
	value, found := s.tree.Value(c)
	if found {
		x.key = c.Key()
	}
	return response[V]{value: value, n: number(found)}
}

// totalOf answers with the total of the keys whose ranks are from lo up to hi.
func (s *state[K, V]) totalOf(lo, hi int) (out response[V]) {
	if lo < hi {
		out.value, out.n = s.family.total(&s.tree.View, lo, hi), 1
	}
	return out
}

// applyOther applies a request that is neither on one key nor an ordinary query.
func (s *state[K, V]) applyOther(loop batch.Loop, r request[K, V]) (out response[V]) {
	t, x, before := s.tree, r.extra(), s.tree.Len()
	switch r.kind {
	case getAll:
		t.GetAll(loop, x.keys, x.values, x.found)
	case setAll:
		t.SetAll(loop, x.keys, x.values)
	case removeAll:
		t.DeleteAll(loop, x.keys)
		out.n = before - t.Len()
	case removeRange:
		out.n = t.Edit().DeleteRange(x.keys[0], x.keys[1])
	case popLeast, popGreatest:
		c := t.Select((before - 1) * number(r.kind == popGreatest))
		out = s.entryAt(c, x)
		t.Edit().Remove(c)
	case clearAll:
		t.Edit().Clear()
	default:
		out.refusal = s.transact(x)
	}
	return out
}
