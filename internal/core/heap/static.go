package heap

// The clients' part of the paper's algorithm, as two supersteps. The paper has a process for
// each request. Here member i of a team of n plays the processes i, i+n, i+2n and so on, in
// an order in which each waits only for earlier ones. So the earliest unfinished process can
// always run, and the team cannot deadlock.

import (
	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/staticpram"
)

type staticPlan[T any] struct {
	// locked has the paper's locked field, one bit a node. It is all zero between batches.
	locked []atomic.Uint32
	// splits has the paper's split field, indexed by the process that waits for it.
	splits []handOff[T]
}

// handOff passes an insertSet to the process that starts at its node.
type handOff[T any] struct {
	set   insertSet[T] // written before ready is set
	ready atomic.Bool
}

// Static is Sequential by a team. Every member calls it, and member 0's arguments are the batch. It ends in a
// synchronization step, after which only member 0 touches the heap.
func (h *Heap[T]) Static(p *staticpram.Proc, taken *[]T, count int, put []T) {
	combiner := p.ID() == 0
	if combiner {
		put = h.prepareExtractMin(taken, count, put)
		h.lockHoles()
	}
	p.Sync()
	h.siftMember(p)
	p.Sync()
	if combiner {
		h.handOverRoot(h.prepareInsert(put))
	}
	p.Sync()
	h.insertMember(p)
	p.Sync()
	if combiner {
		clear(h.splits)
		h.finish()
	}
}

func (h *Heap[T]) lock(v int)   { h.locked[v/32].Add(1 << (v % 32)) }
func (h *Heap[T]) unlock(v int) { h.locked[v/32].Sub(1 << (v % 32)) }

func (h *Heap[T]) lockHoles() {
	if words := cap(h.a)/32 + 1; len(h.locked) != words {
		h.locked = make([]atomic.Uint32, words)
	}
	for _, v := range h.holes {
		h.lock(v)
	}
}

// siftMember is the ExtractMin phase. A sift waits only for deeper ones, which come first.
func (h *Heap[T]) siftMember(p *staticpram.Proc) {
	for i := len(h.holes) - 1 - p.ID(); i >= 0; i -= p.N() {
		h.siftHandOverHand(p, h.holes[i])
	}
}

// siftHandOverHand sifts down from the locked node v. An unlocked node holds the least item
// of its subtree, and only the holder of its parent's lock can lock it.
func (h *Heap[T]) siftHandOverHand(p *staticpram.Proc, v int) {
	a, x := h.a, h.a[v]
	for c := 2 * v; c < len(a); c = 2 * v {
		word, both := &h.locked[c/32], uint32(3)<<(c%32)
		if word.Load()&both != 0 {
			p.Await(func() bool { return word.Load()&both == 0 })
		}
		if c+1 < len(a) && h.less(a[c+1], a[c]) {
			c++
		}
		if !h.less(a[c], x) {
			break
		}
		perturb.Point()
		a[v], a[c] = a[c], x
		h.lock(c)
		h.unlock(v)
		p.Notify()
		v = c
	}
	h.unlock(v)
	p.Notify()
}

func (h *Heap[T]) handOverRoot(root insertSet[T]) {
	if n := len(root.items); cap(h.splits) < n {
		h.splits = make([]handOff[T], n, 2*n)
	} else {
		h.splits = h.splits[:n]
	}
	if len(h.splits) > 0 {
		h.splits[0].set = root
		h.splits[0].ready.Store(true)
	}
}

// insertMember is the Insert phase. Process 0 starts at the root, and each other at the right
// child of a split node. A process keeps left, and hands the right part on.
func (h *Heap[T]) insertMember(p *staticpram.Proc) {
	for i := p.ID(); i < len(h.splits); i += p.N() {
		p.Await(h.splits[i].ready.Load)
		left, right, split := h.descend(h.splits[i].set)
		for ; split; left, right, split = h.descend(left) {
			next := &h.splits[right.process]
			next.set = right
			perturb.Point()
			next.ready.Store(true)
			p.Notify()
		}
	}
}
