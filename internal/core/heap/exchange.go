package heap

// The combiner's part of the paper's batched priority queue. The two parallel phases are in
// static.go and dynamic.go.

import (
	"slices"

	"github.com/forkbatch/forkbatch/internal/quick"
)

// plan is what the combiner prepares for the parallel phases. It is reused between batches.
type plan[T any] struct {
	candidates []int // a heap of nodes, for selecting the smallest
	holes      []int // the nodes whose items were extracted, in ascending order
	firstNew   int   // the first target node; the last is the last node
	staticPlan[T]
	dynamicPlan[T]
}

func (h *Heap[T]) bindSteps() {
	h.siftStep, h.insertStep = h.siftMember, h.insertMember
	h.repairTask, h.insertTask = h.repair, h.insertSubtree
}

// Exchange applies a batch on the back end that h.Runner is in. It extracts the len(take)
// smallest items into take, in ascending order, and then inserts put, which it may
// overwrite unless take is empty and put has BulkSize items or more. There must be enough items.
func (h *Heap[T]) Exchange(take, put []T) {
	if !h.Runner.Parallel() {
		h.Sequential(take, put)
		return
	}
	h.flushFront()
	if len(take) >= BulkSize {
		take = h.extractBulk(take)
	}
	if len(take) > 0 {
		put = h.extractMinPhase(take, put)
	}
	switch {
	case len(put) == 0:
	case len(put) >= BulkSize:
		h.insertBulk(put)
	case len(put) > h.size():
		// The paper's exception: target nodes must be children of existing ones.
		h.Fallbacks++
		h.PushAll(put)
	default:
		h.insertPhase(put)
	}
	if cap(h.holes) > 2*BulkSize {
		h.holes, h.candidates, h.firstChild = nil, nil, nil
	}
}

// extractMinPhase returns the inserts that were not paired with an extraction.
func (h *Heap[T]) extractMinPhase(take, put []T) []T {
	h.selectSmallest(take)
	paired := min(len(take), len(put))
	h.holes = h.fill(h.holes, put[:paired])
	switch {
	case len(h.holes) == 0:
	case h.Runner.InTeam():
		h.siftStatic()
	default:
		h.siftDynamic()
	}
	return put[paired:]
}

// selectSmallest is the paper's Dijkstra-like search. It copies the smallest items into take,
// and makes their nodes the holes, which form a subtree at the root.
func (h *Heap[T]) selectSmallest(take []T) {
	a := h.a
	less := func(u, v int) bool { return h.less(a[u], a[v]) }
	c, holes := append(h.candidates[:0], 0, 1), h.holes[:0]
	for i := range take {
		v := c[1]
		take[i], holes = a[v], append(holes, v)
		next := 2 * v
		if next >= len(a) {
			next, c = c[len(c)-1], c[:len(c)-1]
		}
		if len(c) > 1 {
			siftDownBy(less)(c, 1, next)
		}
		if 2*v+1 < len(a) {
			c = append(c, 0)
			siftUpBy(less)(c, 2*v+1)
		}
	}
	slices.Sort(holes)
	h.candidates, h.holes = c, holes
}

// fill puts items into the first holes, and the items of the last nodes into the others. It
// returns the holes that are still nodes: one among the last nodes goes with them.
func (h *Heap[T]) fill(holes []int, items []T) []int {
	m := h.size() - (len(holes) - len(items))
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

// insertPhase adds a target node for each item, and carries the items down to them.
func (h *Heap[T]) insertPhase(put []T) {
	quick.Sort(h.sorter, quick.Whole(put))
	h.firstNew = len(h.a)
	h.grow(len(put))
	if root := (insertSet[T]{node: 1, items: put}); h.Runner.InTeam() {
		h.insertStatic(root)
	} else {
		h.insertSubtree(h.Runner.Worker(), root)
	}
}
