package btree

// A large batch cuts the tree into pieces, changes each in parallel as a tree of its own, and joins them again. So
// its repairs are parallel too, however far up they reach, and it may fill an empty tree or empty a full one.

import (
	"math/bits"
	"math/rand/v2"

	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/scratch"
)

const (
	// keysPerPiece is the least mean number of a batch's keys for each piece. If it is smaller, cutting and joining a
	// piece costs more than changing it in parallel saves. If it is larger, a batch has fewer pieces to run in
	// parallel.
	keysPerPiece = 1024
	// samplesPerPiece is the number of keys that chooseBounds draws for each piece. If it is smaller, the pieces get
	// less equal shares of the batch. If it is larger, the sampling, which is serial, takes longer.
	samplesPerPiece = 8
)

// entries is the keys of a bulk call, and their values if it sets them.
type entries[K, V any] struct {
	keys   []K
	values []V
}

// Intent implements Changes.
func (all *entries[K, V]) Intent(int) Intent {
	if len(all.values) > 0 {
		return Puts
	}
	return Removes
}

// Change implements Changes.
func (all *entries[K, V]) Change(e *Editor[K, V], c Cursor[K], i int) {
	if len(all.values) > 0 {
		e.Put(c, all.keys[i], all.values[i])
	} else {
		e.Remove(c)
	}
}

// SetAll is Set for each key, in order, with the value at its index.
func (t *Tree[K, V]) SetAll(loop par.Loop, keys []K, values []V) {
	t.changeAll(loop, entries[K, V]{keys, values})
}

// DeleteAll is Delete for each key.
func (t *Tree[K, V]) DeleteAll(loop par.Loop, keys []K) { t.changeAll(loop, entries[K, V]{keys: keys}) }

// changeAll applies a bulk call. It sorts the entries by piece, cuts the tree, changes the pieces in parallel, and
// joins them. It passes a batch that is too small for two pieces to ChangeEach.
func (t *Tree[K, V]) changeAll(loop par.Loop, all entries[K, V]) {
	count := min(len(all.keys)/keysPerPiece, par.MaxParts)
	if count < 2 {
		t.ChangeEach(loop, all.keys, &all)
		return
	}
	pool := scratch.PoolOf[sortedEntries[K, V]]()
	bounds := &chooseBounds[K, V](t.order, all.keys, count).View
	sorted := pool.Get()
	starts := sorted.sort(loop, bounds, all)
	e := t.Edit()
	pieces := cutAt(loop, e, bounds)
	loop(len(pieces), func(lo, hi int) {
		for p := lo; p < hi; p++ {
			piece := e.with(pieces[p])
			piece.eachGroup(sorted.keys, starts[p], starts[p+1], func(first int, group []Cursor[K]) {
				touchLeaves[V](group)
				for i, c := range group {
					sorted.Change(&piece, piece.refresh(c, sorted.keys[first+i]), first+i)
				}
			})
			pieces[p] = piece.subtree
			sorted.forget(starts[p], starts[p+1])
		}
	})
	e.become(e.joinAll(loop, pieces))
	pool.Put(sorted)
}

// chooseBounds returns keys that divide a batch into at most count pieces: the least key of each piece but the first.
// It draws them from the batch, and not from the tree, so that a batch whose keys are close together is shared out as
// evenly as any. The values are unused. They have the type V only so that no other kind of tree is compiled.
func chooseBounds[K, V any](o *order[K], keys []K, count int) *Tree[K, V] {
	var unused V
	samples, chosen := newTree[K, V](o), newTree[K, V](o)
	for range count * samplesPerPiece {
		samples.Set(keys[rand.IntN(len(keys))], unused)
	}
	for p := 1; p < count; p++ {
		chosen.Set(samples.Select(p*samples.Len()/count).Key(), unused)
	}
	return chosen
}

// sortedEntries is the entries of a bulk call, sorted by piece.
type sortedEntries[K, V any] struct {
	entries[K, V]
	pieceOf []uint8
}

// sort fills r with the entries of all, sorted stably by piece. A key's piece is the number of bounds that are at most
// that key. sort returns the index at which each piece starts, followed by the number of entries.
func (r *sortedEntries[K, V]) sort(loop par.Loop, bounds *View[K, V], all entries[K, V]) (starts []int) {
	n := len(all.keys)
	r.keys = scratch.Resize(r.keys, n)
	r.values = scratch.Resize(r.values, len(all.values))
	r.pieceOf = scratch.Resize(r.pieceOf, n)
	count := func(lo, hi int, counts *par.Counts) {
		bounds.eachGroup(all.keys, lo, hi, func(first int, group []Cursor[K]) {
			for i, c := range group {
				piece := bounds.Rank(c.Skip())
				r.pieceOf[first+i] = uint8(piece)
				counts[piece]++
			}
		})
	}
	return par.Sort(loop, n, bounds.Len()+1, count, func(lo, hi int, next *par.Counts) {
		for i := lo; i < hi; i++ {
			at := next[r.pieceOf[i]]
			next[r.pieceOf[i]]++
			r.keys[at] = all.keys[i]
			if len(all.values) > 0 {
				r.values[at] = all.values[i]
			}
		}
	})
}

// forget clears the entries from lo to hi, so that scratch memory does not keep them alive.
func (r *sortedEntries[K, V]) forget(lo, hi int) {
	clear(r.keys[lo:hi])
	if len(r.values) > 0 {
		clear(r.values[lo:hi])
	}
}

// eachPair calls f(left, left+step) for each such pair of n pieces in which left is a multiple of twice the step.
func eachPair(loop par.Loop, n, step int, f func(left, right int)) {
	loop(par.Count(n-step, 2*step), func(lo, hi int) {
		for pair := lo; pair < hi; pair++ {
			f(2*step*pair, 2*step*pair+step)
		}
	})
}

// cutAt cuts e's tree before each key of bounds, and returns the pieces in order. It first cuts the tree in two, then
// cuts both results in parallel, and so on. The first step is the greatest power of two that is at most bounds.Len().
func cutAt[K, V any](loop par.Loop, e *Editor[K, V], bounds *View[K, V]) []subtree[K] {
	pieces := make([]subtree[K], bounds.Len()+1)
	pieces[0] = e.subtree
	for step := 1 << bits.Len(uint(bounds.Len())) / 2; step > 0; step /= 2 {
		eachPair(loop, len(pieces), step, func(left, right int) {
			piece := e.with(pieces[left])
			pieces[left], pieces[right] = piece.cut(piece.Seek(bounds.Select(right - 1).Key()))
		})
	}
	return pieces
}

// joinAll joins the pieces into one tree, in rounds. Each round joins pairs of neighbours in parallel.
func (e *Editor[K, V]) joinAll(loop par.Loop, pieces []subtree[K]) subtree[K] {
	for step := 1; step < len(pieces); step *= 2 {
		eachPair(loop, len(pieces), step, func(left, right int) { pieces[left] = e.join(pieces[left], pieces[right]) })
	}
	return pieces[0]
}
