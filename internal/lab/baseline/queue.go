package baseline

import (
	stdheap "container/heap"
	"slices"

	"github.com/forkbatch/forkbatch/internal/lab/driver"
)

// PlainHeap is a heap that is not safe for concurrent use.
type PlainHeap interface {
	Push(key int64)
	Pop() (int64, bool)
}

// Heap is a mutex around the queue's own core.
type Heap struct {
	mu   Mutex
	heap PlainHeap
}

// NewHeap puts a mutex around h.
func NewHeap(h PlainHeap) *Heap { return &Heap{heap: h} }

// Push adds a key.
func (q *Heap) Push(key int64) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.heap.Push(key)
	return nil
}

// TryPop removes the least key.
func (q *Heap) TryPop() (int64, bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.heap.Pop()
}

// StdHeap is a mutex around container/heap.
type StdHeap struct {
	mu   Mutex
	heap stdheap.Interface
}

// NewStdHeap returns a heap of keys. If cost is not nil, each comparison does the work that it points to.
func NewStdHeap(keys []int64, cost *driver.Work) *StdHeap {
	plain := stdKeys(slices.Clone(keys))
	q := &StdHeap{heap: &plain}
	if cost != nil {
		q.heap = &costlyKeys{plain, cost}
	}
	stdheap.Init(q.heap)
	return q
}

// Push adds a key.
func (q *StdHeap) Push(key int64) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	stdheap.Push(q.heap, key)
	return nil
}

// TryPop removes the least key.
func (q *StdHeap) TryPop() (key int64, ok bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.heap.Len() > 0 {
		key, ok = stdheap.Pop(q.heap).(int64)
	}
	return key, ok
}

// stdKeys is container/heap's usual client. That interface boxes each key, which is part of what its users pay.
type stdKeys []int64

func (h *stdKeys) Len() int           { return len(*h) }
func (h *stdKeys) Less(i, j int) bool { return (*h)[i] < (*h)[j] }
func (h *stdKeys) Swap(i, j int)      { (*h)[i], (*h)[j] = (*h)[j], (*h)[i] }
func (h *stdKeys) Push(key any)       { *h = append(*h, key.(int64)) }

func (h *stdKeys) Pop() any {
	last := len(*h) - 1
	key := (*h)[last]
	*h = (*h)[:last]
	return key
}

type costlyKeys struct {
	stdKeys
	cost *driver.Work
}

func (h *costlyKeys) Less(i, j int) bool {
	h.cost.Do()
	return h.stdKeys.Less(i, j)
}
