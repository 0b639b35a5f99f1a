package ordered

// The calls on one key. A batch of them, whether they wait or are posts, goes to the tree's own batch algorithm.

import (
	"slices"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/btree"
	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/internal/scratch"
)

// decide answers a call on one key, given what Get would return for that, and returns what to do there.
func decide[K, V any](r *request[K, V], out *response[V], value V, found bool) (V, btree.Action) {
	keep := false
	switch r.kind {
	case set, postSet:
		return r.value, btree.Put
	case get:
		out.value, out.n = value, number(found)
		return value, btree.Keep
	case remove:
		out.n = number(found)
	case postUpdate:
		value, keep = r.update()(value, found)
	case update:
		if refusal := fault.Try(func() { value, keep = r.update()(value, found) }); refusal != nil {
			out.refusal = refusal
			return value, btree.Keep
		}
		out.value, out.n = value, number(keep)
	}
	if keep {
		return value, btree.Put
	}
	return value, btree.Remove
}

// change applies a call on one key, whose place is c.
func change[K, V any](e *btree.Editor[K, V], c btree.Cursor[K], r *request[K, V], out *response[V]) {
	switch r.kind {
	case set, postSet:
		e.Put(c, r.key, r.value)
	case remove, postRemove:
		out.n = number(e.Remove(c))
	default:
		value, found := e.Value(c)
		value, action := decide(r, out, value, found)
		e.Do(action, c, r.key, value)
	}
}

// picking is the scratch memory of a batch: some of its requests, by index, and their keys. It implements
// btree.Changes for those.
type picking[K, V any] struct {
	in      []request[K, V]
	out     []response[V]
	indices []int // empty if every request is picked
	keys    []K
}

// pick picks the requests of the kinds first to last that have not been refused, and returns how many there are.
func (p *picking[K, V]) pick(first, last kind) int {
	p.indices = scratch.Resize(p.indices, len(p.in))[:0]
	for i := range p.in {
		if k := p.in[i].kind; first <= k && k <= last && p.out[i].refusal == nil {
			p.indices = append(p.indices, i)
		}
	}
	return len(p.indices)
}

// index returns the index in the batch of the nth picked request.
func (p *picking[K, V]) index(n int) int {
	if len(p.indices) == 0 {
		return n
	}
	return p.indices[n]
}

// Decide implements btree.Changes.
func (p *picking[K, V]) Decide(n int, value V, found bool) (V, btree.Action) {
	i := p.index(n)
	return decide(&p.in[i], &p.out[i], value, found)
}

// Removals implements btree.Changes.
func (p *picking[K, V]) Removals(picked []int32) (removals int) {
	for _, n := range picked {
		k := p.in[p.index(int(n))].kind
		removals += number(k == remove) + number(k == postRemove)
	}
	return removals
}

// changePicked applies the picked requests, which are calls on one key.
func (s *state[K, V]) changePicked(loop batch.Loop, p *picking[K, V]) {
	p.keys = scratch.Resize(p.keys, len(p.indices))
	sharing := btree.ShareQuick
	for n, i := range p.indices {
		p.keys[n] = p.in[i].key
		if p.in[i].kind == update {
			sharing = btree.ShareNever // Its function runs beside no other.
		}
	}
	s.tree.ChangeEach(loop, p.keys, p, sharing)
	clear(p.keys)
}

const (
	// postsPerBlock is the posts whose keys one task copies. That takes about as long as a steal.
	postsPerBlock = 1024
	// A batch with over postsPerKey posts for each of the map's keys is applied serially. So small a map is in the cache, and
	// each post takes less time to apply than to hand to a task.
	postsPerKey = 4
)

// applyPosts applies a batch, if all its requests are posts, and reports whether they were. They may have come as ordinary
// calls, and then share their batch with others.
func (s *state[K, V]) applyPosts(loop batch.Loop, p *picking[K, V]) bool {
	in := p.in
	if len(in) > postsPerKey*s.tree.Len() {
		return s.applyPostsInTurn(in)
	}
	p.keys, p.indices = scratch.Resize(p.keys, len(in)), p.indices[:0]
	var mixed atomic.Bool
	par.Blocks(par.OrSerial(loop), len(in), postsPerBlock, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			p.keys[i] = in[i].key
			if !in[i].kind.isPost() {
				mixed.Store(true)
			}
		}
	})
	sharing := btree.ShareQuick
	if len(in) < int(sharing) && slices.ContainsFunc(in, func(r request[K, V]) bool { return r.kind == postUpdate }) {
		sharing = btree.ShareSlow
	}
	if !mixed.Load() {
		s.tree.ChangeEach(loop, p.keys, p, sharing)
	}
	clear(p.keys)
	return !mixed.Load()
}

// applyPostsInTurn is applyPosts on one goroutine.
func (s *state[K, V]) applyPostsInTurn(in []request[K, V]) bool {
	if slices.ContainsFunc(in, func(r request[K, V]) bool { return !r.kind.isPost() }) {
		return false
	}
	var unused response[V]
	e := s.tree.Edit()
	for i := range in {
		change(e, e.Seek(in[i].key), &in[i], &unused)
	}
	return true
}
