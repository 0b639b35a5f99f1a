package heap

// The clients' part of the paper's algorithm, as two supersteps. The paper has a process for
// each request. Here member i of a team of n plays the processes i, i+n, i+2n and so on, in
// an order in which each waits only for earlier ones. So the earliest unfinished process can
// always run, and the team cannot deadlock.

import (
	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/perturb"
)

// Process is one member of a team. A *staticpram.Proc is one, and documents the methods.
type Process interface {
	ID() int
	N() int
	Sync()
	Await(ready func() bool)
	Notify()
}

// handOff passes an insertSet to the process that starts at its node.
type handOff[T any] struct {
	set   insertSet[T] // written before ready is set
	ready atomic.Bool
}

// Static applies a batch as Sequential does, but on a team. Every member must call it, and only the arguments of member
// 0 are used. After the last synchronization step, only member 0 touches the heap.
func (h *Heap[T]) Static(p Process, taken *[]T, count int, put []T) {
	combiner := p.ID() == 0
	if combiner {
		put = h.prepareExtractMin(taken, count, put)
		h.lockHoles()
	}
	p.Sync()
	h.siftMember(p)
	p.Sync()
	if combiner {
		h.prepareInsert(put)
	}
	p.Sync()
	h.insertMember(p)
	p.Sync()
	if combiner {
		h.finish()
	}
}

// lock and unlock set and clear the bit of node v. They can add and subtract, because their caller always knows the
// bit's state. Neither waits.
func (h *Heap[T]) lock(v int)   { h.locked[v/32].Add(1 << (v % 32)) }
func (h *Heap[T]) unlock(v int) { h.locked[v/32].Sub(1 << (v % 32)) }

// lockHoles locks every hole before any sift starts, so that no sift reads a hole whose own sift has not moved on.
func (h *Heap[T]) lockHoles() {
	if words := cap(h.a)/32 + 1; len(h.locked) != words {
		h.locked = make([]atomic.Uint32, words)
	}
	for _, v := range h.plan.holes {
		h.lock(v)
	}
}

// siftMember runs this member's share of the ExtractMin phase. A sift waits only for sifts that began further down, so
// the member takes its holes from the last to the first. In the opposite order, it could wait for itself.
func (h *Heap[T]) siftMember(p Process) {
	for i := len(h.plan.holes) - 1 - p.ID(); i >= 0; i -= p.N() {
		h.siftHandOverHand(p, h.plan.holes[i])
	}
}

// siftHandOverHand sifts down from the locked node v. An unlocked node holds the least item
// of its subtree, and only the holder of its parent's lock can lock it.
func (h *Heap[T]) siftHandOverHand(p Process, v int) {
	a, x := h.a, h.a[v]
	for c := 2 * v; c < len(a); c = 2 * v {
		// c is even, so the bits of the children c and c+1 are adjacent in one word, and one load tests both.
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

// insertMember runs this member's share of the Insert phase. Process 0 starts at the root. Every other process waits
// until it is handed a set, at the right child of a split node. At each split node, a process hands the right set to
// the process that starts there, and continues with the left set.
func (h *Heap[T]) insertMember(p Process) {
	for i := p.ID(); i < len(h.plan.splits); i += p.N() {
		if ready := &h.plan.splits[i].ready; !ready.Load() {
			p.Await(ready.Load)
		}
		left, right, split := h.descend(h.plan.splits[i].set)
		for ; split; left, right, split = h.descend(left) {
			next := &h.plan.splits[right.process]
			next.set = right
			perturb.Point()
			next.ready.Store(true)
			p.Notify()
		}
	}
}
