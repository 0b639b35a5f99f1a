package heap

// The work of static.go as a DAG. Joins order what locks and hand-offs order there.

import (
	"slices"

	"github.com/forkbatch/forkbatch/wsruntime"
)

type dynamicPlan[T any] struct {
	// The holes that are children of holes[i] are holes[firstChild[i]:firstChild[i+1]].
	firstChild []int
	repairTask func(*wsruntime.Worker, int) struct{}
	insertTask func(*wsruntime.Worker, insertSet[T]) struct{}
}

// Dynamic is Sequential by fork-join.
func (h *Heap[T]) Dynamic(w *wsruntime.Worker, taken *[]T, count int, put []T) {
	put = h.prepareExtractMin(taken, count, put)
	if len(h.holes) > 0 {
		h.findChildren()
		h.repair(w, 0)
	}
	if root := h.prepareInsert(put); len(root.items) > 0 {
		h.insertSubtree(w, root)
	}
	h.finish()
}

func (h *Heap[T]) findChildren() {
	n, child := len(h.holes), 1
	h.firstChild = slices.Grow(h.firstChild[:0], n+1)
	for _, v := range h.holes {
		h.firstChild = append(h.firstChild, child)
		for child < n && h.holes[child]/2 == v {
			child++
		}
	}
	h.firstChild = append(h.firstChild, n)
}

// repair is the ExtractMin phase under holes[i]: repair the children in parallel, join, sift.
func (h *Heap[T]) repair(w *wsruntime.Worker, i int) struct{} {
	switch child := h.firstChild[i]; h.firstChild[i+1] - child {
	case 1:
		h.repair(w, child)
	case 2:
		wsruntime.Both(w, h.repairTask, child, child+1)
	}
	siftDown(h.a, h.holes[i], h.compare)
	return struct{}{}
}

// insertSubtree is the Insert phase: it forks at each split node.
func (h *Heap[T]) insertSubtree(w *wsruntime.Worker, s insertSet[T]) struct{} {
	if left, right, split := h.descend(s); split {
		wsruntime.Both(w, h.insertTask, left, right)
	}
	return struct{}{}
}
