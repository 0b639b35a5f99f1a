package heap

import (
	"math/bits"
	"slices"
)

// subtreeHeight makes a task of heapify about a thousand sifts, within the level-1 cache.
const subtreeHeight = 10

// insertBulk appends the items and heapifies, in O(len(items) + log² m) time. Unlike the paper's Insert
// phase it needs no sorted input, which at this size would be most of the work.
func (h *Heap[T]) insertBulk(items []T) {
	h.grow(len(items))
	h.heapify(items)
}

// heapify puts items into the last nodes, and then restores the heap by Floyd's construction: each bottom
// subtree that has such a node in parallel, and then their ancestors.
func (h *Heap[T]) heapify(items []T) {
	a, first, last := h.a, len(h.a)-len(items), h.size()
	if len(items) == 0 {
		return
	}
	depth := max(1, bits.Len(uint(last))-subtreeHeight) // of the subtrees' roots
	var roots []int
	for v := first; v < last+1<<(subtreeHeight-1); v += 1 << (subtreeHeight - 1) {
		u := min(v, last)
		if below := bits.Len(uint(u)) - depth; below >= 0 {
			roots = append(roots, u>>below)
		}
	}
	slices.Sort(roots)
	roots = slices.Compact(roots)

	place := func(lo, hi int) {
		if lo, hi = max(lo, first), min(hi, len(a)); lo < hi {
			copy(a[lo:hi], items[lo-first:])
		}
	}
	place(1, 1<<(depth-1))
	h.Runner.For(len(roots), func(lo, hi int) {
		for _, root := range roots[lo:hi] {
			for d := bits.Len(uint(last)) - depth; d >= 0; d-- {
				place(root<<d, (root+1)<<d)
				for v, end := root<<d, min((root+1)<<d, last/2+1); v < end; v++ {
					h.siftDown(a, v, a[v])
				}
			}
		}
	})
	for roots[0] > 1 {
		for i := range roots {
			roots[i] /= 2
		}
		roots = slices.Compact(roots)
		for _, v := range roots {
			h.siftDown(a, v, a[v])
		}
	}
}
