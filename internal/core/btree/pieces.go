package btree

import (
	"math/bits"
	"math/rand/v2"

	"github.com/forkbatch/forkbatch/internal/core/par"
)

const (
	// pieceKeys is the fewest keys of a batch for which cutting and joining a piece, about 5 µs, pays.
	pieceKeys = 1024
	maxPieces = 64
	// samplesAPiece makes the pieces' shares of a batch equal to within about a third.
	samplesAPiece = 8
	// sortBlock is the keys that one task sorts into pieces.
	sortBlock = 4096
)

// ChangeAll calls change for each key. Equal keys are taken in order, and others may be taken in parallel.
func (t *Tree[K, V]) ChangeAll(loop par.Loop, keys []K, change Change[K, V]) {
	count := min(len(keys)/pieceKeys, maxPieces)
	if count < 2 {
		t.ChangeInOrder(loop, keys, change)
		return
	}
	bounds := chooseBounds(t.order, keys, count)
	order, starts := sortIntoPieces(loop, &bounds.View, keys)
	e := t.Edit()
	pieces := cutAt(loop, e, &bounds.View)
	loop(len(pieces), func(lo, hi int) {
		for p := lo; p < hi; p++ {
			piece := e.with(pieces[p])
			piece.changeInGroups(keys, order[starts[p]:starts[p+1]], change)
			pieces[p] = piece.subtree
		}
	})
	e.subtree = e.joinAll(loop, pieces)
}

// bounds is the least key of each piece but the first.
type bounds[K any] = View[K, struct{}]

// chooseBounds returns keys that divide a batch into at most count pieces. It draws them from the batch, and not
// from the tree, so that a batch whose keys are close together is shared out as evenly as any.
func chooseBounds[K any](o *order[K], keys []K, count int) *Tree[K, struct{}] {
	samples, chosen := newTree[K, struct{}](o, slots), newTree[K, struct{}](o, slots)
	for range count * samplesAPiece {
		samples.Set(keys[rand.IntN(len(keys))], struct{}{})
	}
	var c Cursor[K]
	for p := 1; p < count; p++ {
		samples.Select(&c, p*samples.Len()/count)
		chosen.Set(c.Key(), struct{}{})
	}
	return chosen
}

// sortIntoPieces is a stable counting sort. The keys of piece p are at the indices order[starts[p]:starts[p+1]].
func sortIntoPieces[K any](loop par.Loop, bounds *bounds[K], keys []K) (order, starts []int) {
	pieceOf, counts := make([]uint8, len(keys)), make([][maxPieces]int, par.Count(len(keys), sortBlock))
	par.Blocks(loop, len(keys), sortBlock, func(block, lo, hi int) {
		var c Cursor[K]
		for i := lo; i < hi; i++ {
			bounds.Seek(&c, keys[i])
			piece := bounds.Rank(&c) + one(c.found)
			pieceOf[i] = uint8(piece)
			counts[block][piece]++
		}
	})
	total := 0
	for piece := range bounds.Len() + 1 {
		starts = append(starts, total)
		for block := range counts {
			counts[block][piece], total = total, total+counts[block][piece]
		}
	}
	order = make([]int, len(keys))
	par.Blocks(loop, len(keys), sortBlock, func(block, lo, hi int) {
		next := &counts[block]
		for i := lo; i < hi; i++ {
			order[next[pieceOf[i]]] = i
			next[pieceOf[i]]++
		}
	})
	return order, append(starts, total)
}

// eachPair calls f(left, left+step) for each such pair of n pieces in which left is a multiple of twice the step.
func eachPair(loop par.Loop, n, step int, f func(left, right int)) {
	loop(par.Count(n-step, 2*step), func(lo, hi int) {
		for pair := lo; pair < hi; pair++ {
			f(2*step*pair, 2*step*pair+step)
		}
	})
}

// cutAt cuts e's tree in halves, then those in halves, and so on.
func cutAt[K, V any](loop par.Loop, e *Editor[K, V], bounds *bounds[K]) []subtree[K] {
	pieces := make([]subtree[K], bounds.Len()+1)
	pieces[0] = e.subtree
	for step := 1 << bits.Len(uint(bounds.Len())) / 2; step > 0; step /= 2 {
		eachPair(loop, len(pieces), step, func(left, right int) {
			var c Cursor[K]
			piece := e.with(pieces[left])
			bounds.Select(&c, right-1)
			piece.Seek(&c, c.Key())
			pieces[left], pieces[right] = piece.cut(&c)
		})
	}
	return pieces
}

func (e *Editor[K, V]) joinAll(loop par.Loop, pieces []subtree[K]) subtree[K] {
	for step := 1; step < len(pieces); step *= 2 {
		eachPair(loop, len(pieces), step, func(left, right int) { pieces[left] = e.join(pieces[left], pieces[right]) })
	}
	return pieces[0]
}

// changeInGroups calls change for the keys at the given indices, in that order.
func (e *Editor[K, V]) changeInGroups(keys []K, indices []int, change Change[K, V]) {
	room := new(struct {
		keys    [groupSize]K
		cursors [groupSize]Cursor[K]
	})
	for ; len(indices) > 0; indices = indices[min(groupSize, len(indices)):] {
		group := indices[:min(groupSize, len(indices))]
		for j, i := range group {
			room.keys[j] = keys[i]
		}
		cursors := room.cursors[:len(group)]
		e.seekAll(cursors, room.keys[:])
		e.touchPlaces(cursors)
		for j, i := range group {
			change(e, e.refresh(&cursors[j], room.keys[j]), i)
		}
	}
}
