package heap

// Large batches. The paper's combiner selects and sorts alone, which at this size would be
// most of the work. These algorithms are loops over one level at a time, whose nodes have
// disjoint subtrees, so one source serves every back end.

import (
	"math/bits"
	"slices"

	"github.com/forkbatch/forkbatch/internal/quick"
)

const (
	// BulkSize is the least number of extractions, or of inserts, that counts as large: from
	// there on, these algorithms beat single calls even on one core.
	BulkSize = 2048
	// samples puts a threshold within about 5% of its aim.
	samples = 1024
	// block is the nodes or items in one task of a selection or a sort: some 10 µs of work.
	block = 2048
	// minLevel is the narrowest level that is worth a parallel step.
	minLevel = 64
	// maxSearches bounds the tries at a threshold, which a broken order could make endless.
	maxSearches = 6
)

func (h *Heap[T]) forLevel(n int, body func(lo, hi int)) {
	if n < minLevel {
		body(0, n)
	} else {
		h.Runner.For(n, body)
	}
}

// insertBulk appends the items, and heapifies their ancestors, in O(len(items) + log² m).
func (h *Heap[T]) insertBulk(items []T) {
	first := len(h.a)
	h.grow(len(items))
	h.Runner.For(len(items), func(lo, hi int) { copy(h.a[first+lo:], items[lo:hi]) })
	h.heapify(first)
}

// heapify is Floyd's construction, for the ancestors of the nodes from first on.
func (h *Heap[T]) heapify(first int) {
	for lo, hi := max(1, first/2), h.size()/2; hi >= 1; lo, hi = max(1, lo/2), min(hi/2, lo-1) {
		// No node in (hi/2, hi] is an ancestor of another.
		for top := hi; top >= lo; top /= 2 {
			from := max(lo, top/2+1)
			h.forLevel(top-from+1, func(i, j int) {
				for v := from + i; v < from+j; v++ {
					h.siftDown(h.a, v, h.a[v])
				}
			})
		}
	}
}

// extractBulk fills take from the start, and returns the part that is left to fill.
//
// It extracts every node up to a sampled threshold. Any that are too many go straight back
// into their holes, and any shortfall is the next round's.
func (h *Heap[T]) extractBulk(take []T) []T {
	for len(take) >= BulkSize {
		holes := h.selectAbout(len(take))
		if len(holes) < BulkSize/4 {
			break
		}
		items := make([]T, len(holes))
		h.Runner.For(len(holes), func(lo, hi int) {
			for i := lo; i < hi; i++ {
				items[i] = h.a[holes[i]]
			}
		})
		h.sort(items)
		n := copy(take, items)
		take = take[n:]
		for holes = h.fill(holes, items[n:]); len(holes) > 0; {
			start, _ := slices.BinarySearch(holes, 1<<(bits.Len(uint(holes[len(holes)-1]))-1))
			level := holes[start:]
			h.forLevel(len(level), func(lo, hi int) {
				for _, v := range level[lo:hi] {
					h.siftDown(h.a, v, h.a[v])
				}
			})
			holes = holes[:start]
		}
	}
	return take
}

// selectAbout returns the nodes of roughly the k smallest items, in ascending order of node,
// or nil if it finds no good threshold.
func (h *Heap[T]) selectAbout(k int) []int {
	// In most heaps, the top 4k nodes hold nine in ten of the k smallest items.
	top := 4 * min(k, h.size()/4+1)
	threshold := h.quantile(k, min(top, h.size()), func(i int) int { return i + 1 })
	for range maxSearches {
		nodes, complete := h.nodesUpTo(threshold, 2*k)
		if complete {
			return nodes
		}
		threshold = h.quantile(k, len(nodes), func(i int) int { return nodes[i] })
	}
	return nil
}

// before orders nodes by item and then by number, so a parent comes before its children and
// equal items do not all fall on one side of a threshold.
func (h *Heap[T]) before(u, v int) bool {
	if u <= v {
		return !h.less(h.a[v], h.a[u])
	}
	return h.less(h.a[u], h.a[v])
}

// quantile returns a node whose rank is about k among node(0) to node(n-1).
func (h *Heap[T]) quantile(k, n int, node func(i int) int) int {
	sample := make([]int, samples)
	for i := range sample {
		sample[i] = node(int(int64(i) * int64(n) / samples))
	}
	slices.SortFunc(sample, func(u, v int) int {
		if h.before(v, u) {
			return 1
		}
		return -1
	})
	return sample[min(int64(k)*samples/int64(n), samples-1)]
}

// nodesUpTo returns, in ascending order, the root and the nodes that are not after threshold.
// It stops, incomplete, after the level at which they come to more than limit.
func (h *Heap[T]) nodesUpTo(threshold, limit int) (nodes []int, complete bool) {
	nodes = append(make([]int, 0, limit), 1)
	for start := 0; start < len(nodes); {
		if len(nodes) > limit {
			return nodes, false
		}
		level := nodes[start:]
		start = len(nodes)
		// Each block writes its children into its own part of the spare capacity.
		nodes = slices.Grow(nodes, 2*len(level))
		room, found := nodes[start:start+2*len(level)], make([][]int, (len(level)+block-1)/block)
		scan := func(lo, hi int) {
			for b := lo; b < hi; b++ {
				children := room[2*b*block:][:0]
				for _, v := range level[b*block : min((b+1)*block, len(level))] {
					for c := 2 * v; c < min(2*v+2, len(h.a)); c++ {
						if h.before(c, threshold) {
							children = append(children, c)
						}
					}
				}
				found[b] = children
			}
		}
		if len(found) == 1 {
			scan(0, 1)
		} else {
			h.Runner.For(len(found), scan)
		}
		for _, children := range found {
			nodes = append(nodes, children...)
		}
	}
	return nodes, true
}

// sort is a quicksort in rounds: each splits all the pieces of the round before.
func (h *Heap[T]) sort(items []T) {
	pieces := []quick.Piece[T]{quick.Whole(items)}
	for len(pieces)*block < len(items) {
		next := make([]quick.Piece[T], 2*len(pieces))
		h.Runner.For(len(pieces), func(lo, hi int) {
			for i := lo; i < hi; i++ {
				next[2*i], next[2*i+1] = h.sorter.Split(pieces[i])
			}
		})
		pieces = next
	}
	h.Runner.For(len(pieces), func(lo, hi int) {
		for _, p := range pieces[lo:hi] {
			h.sorter.Sort(p)
		}
	})
}
