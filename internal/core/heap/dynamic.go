package heap

// This file does the work of static.go by fork-join. It needs no locks or hand-offs: a task sifts down from a hole only
// after it has joined the tasks of the holes below, and it stores an insertSet before it forks the task that reads it.

import "slices"

// Both calls task on a and on b, perhaps in parallel, as wsruntime.Both does. W is a handle for forking.
type Both[W any] = func(w W, task func(W, int) struct{}, a, b int) (struct{}, struct{})

// Dynamic applies a heap's batches by fork-join. Create one with [NewDynamic].
type Dynamic[T, W any] struct {
	heap *Heap[T]
	both Both[W]
	// These are the methods repair and insert. They are made once, so that a fork allocates nothing.
	repairTask, insertTask func(W, int) struct{}
}

// NewDynamic returns the dynamic form of h, which forks with both.
func NewDynamic[T, W any](h *Heap[T], both Both[W]) *Dynamic[T, W] {
	d := &Dynamic[T, W]{heap: h, both: both}
	d.repairTask, d.insertTask = d.repair, d.insert
	return d
}

// Apply is [Heap.Sequential] by fork-join.
func (d *Dynamic[T, W]) Apply(w W, taken *[]T, count int, put []T) {
	h := d.heap
	put = h.prepareExtractMin(taken, count, put)
	if len(h.plan.holes) > 0 {
		h.findChildren()
		d.repair(w, 0)
	}
	h.prepareInsert(put)
	if len(h.plan.splits) > 0 {
		d.insert(w, 0)
	}
	h.finish()
}

// findChildren fills plan.firstChild. The holes are in ascending order, so their children are too, and one pass finds
// all.
func (h *Heap[T]) findChildren() {
	n, child := len(h.plan.holes), 1
	h.plan.firstChild = slices.Grow(h.plan.firstChild[:0], n+1)
	for _, v := range h.plan.holes {
		h.plan.firstChild = append(h.plan.firstChild, child)
		for child < n && h.plan.holes[child]/2 == v {
			child++
		}
	}
	h.plan.firstChild = append(h.plan.firstChild, n)
}

// repair is the ExtractMin phase for the subtree of holes[i]. It first repairs the children that are holes, in parallel
// if there are two. Both subtrees are then heaps, so it sifts the hole's own item down.
func (d *Dynamic[T, W]) repair(w W, i int) struct{} {
	h := d.heap
	switch child := h.plan.firstChild[i]; h.plan.firstChild[i+1] - child {
	case 1:
		d.repair(w, child)
	case 2:
		d.both(w, d.repairTask, child, child+1)
	}
	siftDown(h.a, h.plan.holes[i], h.compare)
	return struct{}{}
}

// insert is the Insert phase for the set of one process: it carries the set down, and forks at each split node.
func (d *Dynamic[T, W]) insert(w W, process int) struct{} {
	h := d.heap
	if left, right, split := h.descend(h.plan.splits[process].set); split {
		h.plan.splits[left.process].set, h.plan.splits[right.process].set = left, right
		d.both(w, d.insertTask, left.process, right.process)
	}
	return struct{}{}
}
