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

// Update gives a key's new value, and whether to keep the key, from what Get would return for it.
type Update[V any] = func(value V, found bool) (V, bool)

// Edits is the changes of a bulk call, by index. It implements Changes. Values and Updates are each empty, or as long as
// Keys. A key is changed by its Update if it has one, or else set to its value if it has one, or else removed.
type Edits[K, V any] struct {
	Keys    []K
	Values  []V
	Updates []Update[V]
}

// Intent implements Changes.
func (all *Edits[K, V]) Intent(i int) Intent {
	switch {
	case len(all.Updates) > 0 && all.Updates[i] != nil:
		return PutsOrRemoves
	case len(all.Values) > 0:
		return Puts
	}
	return Removes
}

// Change implements Changes.
func (all *Edits[K, V]) Change(e *Editor[K, V], c Cursor[K], i int) {
	switch {
	case len(all.Updates) > 0 && all.Updates[i] != nil:
		e.Update(c, all.Keys[i], all.Updates[i])
	case len(all.Values) > 0:
		e.Put(c, all.Keys[i], all.Values[i])
	default:
		e.Remove(c)
	}
}

// Resize makes all n edits long, with values and updates only if asked. The edits are then unspecified.
func (all *Edits[K, V]) Resize(n int, values, updates bool) {
	all.Keys = scratch.Resize(all.Keys, n)
	all.Values = scratch.Resize(all.Values, n*one(values))
	all.Updates = scratch.Resize(all.Updates, n*one(updates))
}

// Clear clears the edits from lo to hi, so that scratch memory does not keep them alive.
func (all *Edits[K, V]) Clear(lo, hi int) {
	clear(all.Keys[lo:hi])
	if len(all.Values) > 0 {
		clear(all.Values[lo:hi])
	}
	if len(all.Updates) > 0 {
		clear(all.Updates[lo:hi])
	}
}

// SetAll is Set for each key, in order, with the value at its index.
func (t *Tree[K, V]) SetAll(loop par.Loop, keys []K, values []V) {
	t.EditAll(loop, &Edits[K, V]{Keys: keys, Values: values})
}

// DeleteAll is Delete for each key.
func (t *Tree[K, V]) DeleteAll(loop par.Loop, keys []K) { t.EditAll(loop, &Edits[K, V]{Keys: keys}) }

// EditAll makes the edits. Those at equal keys are made in order, and others may be made in parallel.
//
// It sorts the edits by piece, cuts the tree, changes the pieces in parallel, and
// joins them. It passes a batch that is too small for two pieces to ChangeEach.
func (t *Tree[K, V]) EditAll(loop par.Loop, all *Edits[K, V]) {
	count := min(len(all.Keys)/keysPerPiece, par.MaxParts)
	if count < 2 {
		t.ChangeEach(loop, all.Keys, all)
		return
	}
	e, bounds := t.Edit(), &chooseBounds[K, V](t.order, all.Keys, count).View
	if bounds.Len() == 0 {
		e.editInOrder(all, 0, len(all.Keys))
		return
	}
	pool := scratch.PoolOf[sortedEdits[K, V]]()
	sorted := pool.Get()
	starts := sorted.sort(loop, bounds, all)
	pieces := cutAt(loop, e, bounds)
	loop(len(pieces), func(lo, hi int) {
		for p := lo; p < hi; p++ {
			piece := e.with(pieces[p])
			piece.editInOrder(&sorted.edits, starts[p], starts[p+1])
			pieces[p] = piece.subtree
			sorted.edits.Clear(starts[p], starts[p+1])
		}
	})
	e.become(e.joinAll(loop, pieces))
	pool.Put(sorted)
}

// editInOrder makes the edits from lo up to hi, a group at a time. A group's keys descend together, unless most of the last
// group's were in the same leaf as the key before. Each is then sought from that leaf.
func (e *Editor[K, V]) editInOrder(all *Edits[K, V], lo, hi int) {
	buffer := make([]Cursor[K], min(groupSize, hi-lo))
	var last Cursor[K]
	for clustered := false; lo < hi; lo += groupSize {
		keys := all.Keys[lo:min(lo+groupSize, hi)]
		if !clustered {
			e.seekAll(buffer[:len(keys)], keys, -1)
			touchLeaves[V](buffer[:len(keys)])
		}
		repeats := 0
		for i, key := range keys {
			var c Cursor[K]
			if clustered {
				c = e.seekFrom(last, key)
			} else {
				c = e.refresh(buffer[i], key)
			}
			repeats += one(c.node == last.node)
			all.Change(e, c, lo+i)
			last = c
		}
		clustered = repeats > len(keys)/2
	}
}

// chooseBounds returns keys that divide a batch into at most count pieces: the least key of each piece but the first.
// It draws them from the batch, and not from the tree, so that a batch whose keys are close together is shared out as
// evenly as any. If they are all equal, there is only one piece. The values are unused. They have the type V only so that no other kind of tree is compiled.
func chooseBounds[K, V any](o *order[K], keys []K, count int) *Tree[K, V] {
	var unused V
	samples, chosen := newTree[K, V](o), newTree[K, V](o)
	for range count * samplesPerPiece {
		samples.Set(keys[rand.IntN(len(keys))], unused)
	}
	for p := 1; p < count && samples.Len() > 1; p++ {
		chosen.Set(samples.Select(p*samples.Len()/count).Key(), unused)
	}
	return chosen
}

// sortedEdits is the edits of a bulk call, sorted by piece.
type sortedEdits[K, V any] struct {
	edits   Edits[K, V]
	pieceOf []uint8
}

// sort fills r with the edits of all, sorted stably by piece. A key's piece is the number of bounds that are at most
// that key. sort returns the index at which each piece starts, followed by the number of edits.
func (r *sortedEdits[K, V]) sort(loop par.Loop, bounds *View[K, V], all *Edits[K, V]) (starts []int) {
	n := len(all.Keys)
	to := &r.edits
	to.Resize(n, len(all.Values) > 0, len(all.Updates) > 0)
	r.pieceOf = scratch.Resize(r.pieceOf, n)
	count := func(lo, hi int, counts *par.Counts) {
		bounds.eachGroup(all.Keys, lo, hi, func(first int, group []Cursor[K]) {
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
			to.Keys[at] = all.Keys[i]
			if len(all.Values) > 0 {
				to.Values[at] = all.Values[i]
			}
			if len(all.Updates) > 0 {
				to.Updates[at] = all.Updates[i]
			}
		}
	})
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
