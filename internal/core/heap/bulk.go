package heap

// Large extractions. The paper's combiner selects the smallest items alone, which at this size would be
// most of the work. Here the selection is a filter and a sort, both of them parallel loops.

import (
	"math/bits"
	"slices"

	"github.com/forkbatch/forkbatch/internal/quick"
	"github.com/forkbatch/forkbatch/wsruntime"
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

// extractBulk fills take from the start, and returns the part that is left to fill. It extracts every node
// up to a sampled threshold. Any that are too many go back, and any shortfall is the next round's.
func (h *Heap[T]) extractBulk(take []T) []T {
	for len(take) >= BulkSize {
		holes := h.selectAbout(len(take))
		if len(holes) < BulkSize/4 {
			break
		}
		items := make([]T, len(holes))
		for i, v := range holes {
			items[i] = h.a[v]
		}
		holes = h.fill(holes, nil)
		if w := h.Runner.Worker(); w != nil {
			w.Join(func(*wsruntime.Worker) { h.sort(items) }, func(w *wsruntime.Worker) {
				h.siftByLevel(holes, func(n int, body func(lo, hi int)) {
					wsruntime.For(w, 0, n, func(_ *wsruntime.Worker, lo, hi int) { body(lo, hi) })
				})
			})
		} else {
			h.sort(items)
			h.siftByLevel(holes, h.Runner.For)
		}
		n := copy(take, items)
		take = take[n:]
		h.insertBulk(items[n:])
	}
	return take
}

// siftByLevel repairs the holes a level at a time, from the deepest. Those of one level have disjoint
// subtrees, and so need no locks. At this size that is a third faster than the DAG of dynamic.go, since it
// goes through memory in order.
func (h *Heap[T]) siftByLevel(holes []int, loop loop) {
	for len(holes) > 0 {
		start, _ := slices.BinarySearch(holes, 1<<(bits.Len(uint(holes[len(holes)-1]))-1))
		level := holes[start:]
		loop.when(len(level) >= minLevel, len(level), func(lo, hi int) {
			for _, v := range level[lo:hi] {
				h.siftDown(h.a, v, h.a[v])
			}
		})
		holes = holes[:start]
	}
}

// loop calls body on ranges that cover [0, n), in parallel.
type loop func(n int, body func(lo, hi int))

// when runs the loop in parallel only if that is worth a step.
func (l loop) when(worth bool, n int, body func(lo, hi int)) {
	if worth {
		l(n, body)
	} else {
		body(0, n)
	}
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
	nodes = append(make([]int, 0, limit/4*3), 1)
	for start := 0; start < len(nodes); {
		if len(nodes) > limit {
			return nodes, false
		}
		level := nodes[start:]
		start = len(nodes)
		// Each block writes its children into its own part of the spare capacity.
		nodes = slices.Grow(nodes, 2*len(level))
		room, found := nodes[start:start+2*len(level)], make([][]int, (len(level)+block-1)/block)
		loop(h.Runner.For).when(len(found) > 1, len(found), func(lo, hi int) {
			for b := lo; b < hi; b++ {
				found[b] = h.childrenUpTo(h.a, level[b*block:min((b+1)*block, len(level))], threshold, room[2*b*block:])
			}
		})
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
				next[2*i], next[2*i+1] = quick.Split(h.sorter, pieces[i])
			}
		})
		pieces = next
	}
	h.Runner.For(len(pieces), func(lo, hi int) {
		for _, p := range pieces[lo:hi] {
			quick.Sort(h.sorter, p)
		}
	})
}
