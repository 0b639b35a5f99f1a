package pq

import (
	"cmp"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/heap"
	"github.com/forkbatch/forkbatch/internal/core/quickheap"
)

// New returns an empty queue in the order of cmp.Compare, in which NaN is least.
func New[T cmp.Ordered](opts ...batch.Option) *Queue[T] {
	batch.CheckOptions("pq: New", opts...)
	q := newQueue(quickheap.New[T](), nil, opts)
	q.state.mayPost = true
	return q
}

// NewFunc returns an empty queue in the order of compare, which is as for slices.SortFunc. It panics if that is nil.
func NewFunc[T any](compare func(a, b T) int, opts ...batch.Option) *Queue[T] {
	batch.CheckOptions("pq: NewFunc", opts...)
	mustCompare("NewFunc", compare)
	return newQueue(quickheap.NewFunc(compare), compare, opts)
}

// NewBinary is [New] with the batched binary heap of "Parallel Combining: Benefits of Explicit Synchronization". It
// is slower, and is for studying that algorithm. Each call on one item makes O(log n) comparisons in
// the worst case.
func NewBinary[T cmp.Ordered](opts ...batch.Option) *Queue[T] {
	batch.CheckOptions("pq: NewBinary", opts...)
	return newBinary(heap.New(cmp.Compare[T]), nil, opts)
}

// NewBinaryFunc is [NewFunc] with the heap of [NewBinary].
func NewBinaryFunc[T any](compare func(a, b T) int, opts ...batch.Option) *Queue[T] {
	batch.CheckOptions("pq: NewBinaryFunc", opts...)
	mustCompare("NewBinaryFunc", compare)
	return newBinary(heap.New(compare), compare, opts)
}

func mustCompare[T any](caller string, compare func(a, b T) int) {
	if compare == nil {
		panic("pq: " + caller + " with a nil comparison")
	}
}

// newQueue takes a nil compare if the order cannot panic.
func newQueue[T any](c core[T], compare func(a, b T) int, opts []batch.Option) *Queue[T] {
	s := &state[T]{core: c, compare: compare}
	return &Queue[T]{combiner: batch.New(s.applies(), opts...), state: s}
}

func newBinary[T any](h *heap.Heap[T], compare func(a, b T) int, opts []batch.Option) *Queue[T] {
	b := &binary[T]{Heap: h}
	s := &state[T]{core: b, compare: compare}
	return &Queue[T]{batch.New(b.applies(s), opts...), s, &b.fallbacks}
}

// These instantiations let importers inline the cores' helpers; see "Compiler tricks" in docs/contributing.md.
var _, _, _ = New[int], NewKeyed[int, int], NewKeyedFunc[int, int]
