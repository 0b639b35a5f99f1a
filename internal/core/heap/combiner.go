package heap

// The combiner's part of the paper's batched priority queue. The two parallel phases are in
// static.go and dynamic.go.

import (
	"slices"

	"github.com/forkbatch/forkbatch/internal/scratch"
)

// plan is what the combiner prepares for the parallel phases. It is scratch memory.
type plan[T any] struct {
	candidates []int // a heap of nodes, for selecting the smallest
	holes      []int // the nodes whose items were extracted, in ascending order

	inserting bool
	inserts   []T // while inserting, these and the nodes before firstNew are all the items
	firstNew  int // the first target node; the last is the last node

	// splits has the paper's split field: the set that each process carries down, by the number of that process.
	splits []handOff[T]
	// The holes that are children of holes[i] are holes[firstChild[i]:firstChild[i+1]]. Only Dynamic needs that.
	firstChild []int
}

// prepareExtractMin begins a batch, which finish must end. It appends the count least items to taken, and refills the
// holes, with items of put for as long as there are any. It returns the items of put that it did not use.
func (h *Heap[T]) prepareExtractMin(taken *[]T, count int, put []T) []T {
	h.plan = scratch.PoolOf[plan[T]]().Get()
	h.selectSmallest(count)
	for _, v := range h.plan.holes {
		*taken = append(*taken, h.a[v])
	}
	slices.Sort(h.plan.holes)
	paired := min(count, len(put))
	h.plan.holes = h.fill(h.plan.holes, put[:paired])
	return put[paired:]
}

// selectSmallest sets plan.holes to the nodes of the count least items, in ascending order of item. Those nodes form a
// subtree that contains the root. This is the paper's Dijkstra-like search: it repeatedly takes the least candidate
// from a second heap, and makes that node's children candidates.
func (h *Heap[T]) selectSmallest(count int) {
	a := h.a
	compare := func(u, v int) int { return h.compare(a[u], a[v]) }
	c, holes := append(h.plan.candidates[:0], 0, 1), h.plan.holes[:0]
	for range count {
		v := c[1]
		holes = append(holes, v)
		c[1] = 2 * v
		if 2*v >= len(a) {
			c[1], c = c[len(c)-1], c[:len(c)-1]
		}
		siftDown(c, 1, compare)
		if 2*v+1 < len(a) {
			c = append(c, 2*v+1)
			siftUp(c, compare)
		}
	}
	h.plan.candidates, h.plan.holes = c, holes
}

// fill puts the given items into the first holes. The heap shrinks by one node for each other hole, and the items of
// the dropped nodes fill those holes. A hole that is itself among the dropped nodes has no item to give and needs none.
// fill returns the holes that remain in the heap.
func (h *Heap[T]) fill(holes []int, items []T) []int {
	m := h.Len() - (len(holes) - len(items))
	staying, _ := slices.BinarySearch(holes, m+1)
	going, donor := holes[staying:], m+1
	for i, v := range holes[:staying] {
		if i < len(items) {
			h.a[v] = items[i]
			continue
		}
		for len(going) > 0 && going[0] == donor {
			going, donor = going[1:], donor+1
		}
		h.a[v] = h.a[donor]
		donor++
	}
	h.truncate(m)
	return holes[:staying]
}

// prepareInsert adds a target node for each item, and gives process 0 the set that must be carried down to them. There is
// one process for each item that is left to insert.
func (h *Heap[T]) prepareInsert(put []T) {
	if len(put) > h.Len() {
		// The paper's exception: target nodes must be children of existing ones.
		h.Fallbacks++
		h.Sequential(nil, 0, put)
		put = nil
	}
	h.plan.inserts = append(scratch.Resize(h.plan.inserts, len(put))[:0], put...)
	slices.SortFunc(h.plan.inserts, h.compare)
	h.plan.firstNew, h.plan.inserting = len(h.a), true
	h.grow(len(put))
	h.plan.splits = scratch.Resize(h.plan.splits, len(put))
	if len(put) > 0 {
		h.plan.splits[0].set = insertSet[T]{node: 1, items: h.plan.inserts}
		h.plan.splits[0].ready.Store(true)
	}
}

// finish ends a batch. It clears the plan's copies of items, so that they can be collected, and returns it to the pool.
func (h *Heap[T]) finish() {
	h.plan.inserting = false
	clear(h.plan.inserts)
	clear(h.plan.splits)
	scratch.PoolOf[plan[T]]().Put(h.plan)
	h.plan = nil
}
