package btree

// A large batch is sorted into bins, each for a range of keys. A task takes some neighbouring bins, makes a tree of its own
// from the piece of the tree that they cover, and changes that. Last, the pieces are joined. So the batch's repairs are
// parallel too, however far up they reach, and it may fill an empty tree or empty a full one.

import (
	"math"
	"math/rand/v2"

	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/scratch"
)

const (
	// keysPerBin is the mean number of keys in a bin. If it is smaller, choosing the bounds, which is partly serial, takes too
	// large a share of the time. If it is larger, the longest piece takes longer.
	keysPerBin = 64
	// mostBins keeps the tree of bounds two levels high. If it is smaller, a large batch has too few pieces for 64 cores.
	mostBins = 750
	// samplesPerBin is the number of keys that are drawn for each bin. If it is smaller, the bins get less equal shares of the
	// batch. If it is larger, sorting the samples, which is serial, takes longer.
	samplesPerBin = 2
	// keysPerBlock is the least number of keys that one task sorts into bins. It is about ten steals' worth of work.
	keysPerBlock = 256
	// piecesPerJoin is the number of pieces that one task joins. If it is smaller, there are more rounds of tasks that are too
	// short to steal. If it is larger, each round takes longer.
	piecesPerJoin = 4
)

// Sharing is the least number of keys for which a batch shares its changes among tasks. A smaller batch shares only its
// searches, and decides its changes on the caller.
type Sharing int

const (
	// ShareSlow is for changes that may each take long to decide. It is the least batch that has keys enough to draw two bins.
	ShareSlow Sharing = 2 * samplesPerBin
	// ShareQuick is for changes that take no time to decide. If it is smaller, making and joining the pieces costs more than it
	// saves. If it is larger, more batches make their changes on one core.
	ShareQuick Sharing = 512
	// ShareNever is for changes that must not be decided at the same time.
	ShareNever Sharing = mostKeys
)

// ChangeEach makes a change at each key, in parallel unless loop is nil. Those at equal keys are made in order. There must be at
// most math.MaxInt32 keys.
func (t *Tree[K, V]) ChangeEach(loop par.Loop, keys []K, changes Changes[V], sharing Sharing) {
	switch e := t.Edit(); {
	case loop != nil && len(keys) >= int(sharing):
		e.changePieces(loop, keys, changes)
	case loop == nil && len(keys) > window:
		// Even on one core, pieces pay for a batch of several windows, since they bring each leaf's keys together.
		e.changePieces(par.Serial, keys, changes)
	case loop == nil && len(keys) < groupSize && e.size <= cachedKeys:
		// So few keys would not repay the steps of a window, and in so small a tree they have few cache misses to overlap.
		for i, key := range keys {
			e.change(e.Seek(key), key, changes, i)
		}
	default:
		e.changeInOrder(loop, keys, changes)
	}
}

// bins is the keys of a batch, and their indices, sorted stably by bin.
type bins[K any] struct {
	keys    []K
	indices []int32
	binOf   []uint16 // by index
}

func (e *Editor[K, V]) changePieces(loop par.Loop, keys []K, changes Changes[V]) {
	bounds, ranks := e.chooseBounds(loop, keys, binsFor(len(keys)))
	pool := scratch.PoolOf[bins[K]]()
	b := pool.Get()
	starts := bounds.sortIntoBins(loop, keys, b)
	pieces := par.Collect(loop, bounds.size+1, 1, func(lo, end int) (done subtree[K]) {
		a := borrowAgenda[K](changes)
		for hi := lo + 1; lo < end; lo, hi = hi, hi+1 {
			for hi < end && starts[hi+1]-starts[lo] <= window {
				hi++
			}
			piece := e.with(e.between(ranks[lo], ranks[hi]))
			piece.changeAll(nil, a, b.keys[starts[lo]:starts[hi]], b.indices[starts[lo]:])
			clear(b.keys[starts[lo]:starts[hi]])
			done = e.join(done, piece.subtree)
		}
		a.giveBack()
		return done
	})
	pool.Put(b)
	e.become(e.joinAll(loop, pieces))
}

// binsFor returns the number of bins for n keys. A small batch, which is shared out only if its changes are slow, gets more than
// keysPerBin would give it.
func binsFor(n int) int { return min(max(n/keysPerBin, int(math.Sqrt(float64(n)))/2, 2), mostBins) }

// chooseBounds returns keys that divide a batch into at most count bins: the least key of each bin but the first. It also
// returns the rank in the tree at which each bin starts, followed by the tree's size.
//
// It draws the bounds from the batch, so that keys that are close together are shared out as evenly as any. The values of
// the bounds are unused. They have the type V only so that no other kind of tree is compiled.
func (v *View[K, V]) chooseBounds(loop par.Loop, keys []K, count int) (bounds *Tree[K, V], ranks []int) {
	drawn := v.draw(keys, count)
	places := make([]Cursor[K], len(drawn))
	v.seekEach(loop, places, drawn)
	ranks = make([]int, len(drawn)+1)
	for i := 1; i < len(drawn); i++ {
		// The ranks rise anyway, unless the order is inconsistent.
		ranks[i] = max(ranks[i-1], v.roundBound(&drawn[i], places[i-1], places[i]))
	}
	bounds = v.treeOf(drawn[1:])
	return bounds, append(ranks[:bounds.size+1], v.size)
}

// draw returns up to count distinct keys of a batch, in order, with about as many of its keys between any two.
func (v *View[K, V]) draw(keys []K, count int) (drawn []K) {
	samples := make([]K, count*samplesPerBin)
	for i, stride := 0, len(keys)/len(samples); i < len(samples); i++ {
		samples[i] = keys[i*stride+rand.IntN(stride)]
	}
	a := borrowAgenda[K, V](nil)
	a.cursors = scratch.Resize(a.cursors, len(samples)) // These are zero, so all the samples are in one gap.
	drawn, isNew := make([]K, 0, count), false
	for i, s := range a.sort(v.order, a.cursors, samples) {
		isNew = isNew || !a.repeats[s.position()]
		if isNew && i%samplesPerBin == 0 {
			drawn, isNew = append(drawn, samples[s.position()]), false
		}
	}
	a.giveBack()
	return drawn
}

// roundBound moves a bound, whose place is c, back to the start of the largest subtree that holds c but not the place of the
// bound before. Pieces that begin there need few copies of nodes, and few joins. It returns the bound's rank.
func (v *View[K, V]) roundBound(bound *K, before, c Cursor[K]) int {
	if fork, level := v.parting(before, c); level > 0 {
		*bound = fork.node.keys[c.path.slot(level)]
		return v.rankAbove(c.path, level-1)
	}
	return v.Rank(c)
}

// treeOf returns a new tree of the given keys, in v's order.
func (v *View[K, V]) treeOf(keys []K) *Tree[K, V] {
	t := newTree[K, V](v.order)
	t.changeInOrder(nil, keys, adding[V]{})
	return t
}

// adding is the changes of treeOf.
type adding[V any] struct{}

func (adding[V]) Decide(_ int, value V, _ bool) (V, Action) { return value, Put }

func (adding[V]) Removals([]int32) int { return 0 }

// sortIntoBins fills b with the keys. A key's bin is the number of keys of v that are at most that key. sortIntoBins returns
// the index at which each bin starts, followed by the number of keys.
func (v *View[K, V]) sortIntoBins(loop par.Loop, keys []K, b *bins[K]) (starts []int) {
	n := len(keys)
	b.keys, b.indices, b.binOf = scratch.Resize(b.keys, n), scratch.Resize(b.indices, n), scratch.Resize(b.binOf, n)
	// A table of the rank at which each leaf starts is faster than Rank.
	leafRanks := make([]uint16, v.End().path>>slotBits+1)
	for rank := 0; rank < v.size; {
		c := v.Select(rank)
		leafRanks[c.path>>slotBits] = uint16(rank)
		rank += c.node.len()
	}
	count := func(lo, hi int, counts *par.Counts) {
		v.eachGroup(keys[lo:hi], func(first int, g *group[K]) {
			for i, p := range g.paths[:g.len] {
				bin := leafRanks[p>>slotBits] + uint16(p.slot(0)+one(g.found[i]))
				b.binOf[lo+first+i] = bin
				counts[bin]++
			}
		})
	}
	return par.Sort(loop, n, keysPerBlock, v.size+1, count, func(lo, hi int, next *par.Counts) {
		for i := lo; i < hi; i++ {
			at := &next[b.binOf[i]]
			b.keys[*at], b.indices[*at] = keys[i], int32(i)
			*at++
		}
	})
}

// joinAll joins the pieces into one tree, in parallel rounds.
func (e *Editor[K, V]) joinAll(loop par.Loop, pieces []subtree[K]) subtree[K] {
	for len(pieces) > 1 {
		pieces = par.Collect(loop, len(pieces), piecesPerJoin, func(lo, hi int) (joined subtree[K]) {
			for _, piece := range pieces[lo:hi] {
				joined = e.join(joined, piece)
			}
			return joined
		})
	}
	return pieces[0]
}
