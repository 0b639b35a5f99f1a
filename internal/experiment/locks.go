package experiment

import (
	stdheap "container/heap"
	"slices"
	"sync"

	"github.com/forkbatch/forkbatch/internal/hdt"
	"github.com/forkbatch/forkbatch/internal/heap"
	"github.com/forkbatch/forkbatch/internal/hw"
)

// The locks are concrete types, so that no interface slows
// the baselines down.

// lockedHeap is a mutex around the queue's own core.
type lockedHeap struct {
	mu   sync.Mutex
	heap *heap.Heap[int64]
}

func (q *lockedHeap) Push(key int64) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.heap.Push(key)
	return nil
}

func (q *lockedHeap) TryPop() (int64, bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.heap.Pop()
}

// lockedStdHeap is a mutex around container/heap.
type lockedStdHeap struct {
	mu   sync.Mutex
	heap stdKeys
}

func newLockedStdHeap(keys []int64, c *comparer) *lockedStdHeap {
	q := &lockedStdHeap{heap: stdKeys{keys: slices.Clone(keys), comparer: c}}
	stdheap.Init(&q.heap)
	return q
}

func (q *lockedStdHeap) Push(key int64) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	stdheap.Push(&q.heap, key)
	return nil
}

func (q *lockedStdHeap) TryPop() (key int64, ok bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.heap.Len() > 0 {
		key, ok = stdheap.Pop(&q.heap).(int64)
	}
	return key, ok
}

// stdKeys is written as container/heap's documentation shows. That interface
// boxes each key, which is part of what its users pay.
type stdKeys struct {
	keys     []int64
	comparer *comparer
}

func (h *stdKeys) Len() int      { return len(h.keys) }
func (h *stdKeys) Swap(i, j int) { h.keys[i], h.keys[j] = h.keys[j], h.keys[i] }
func (h *stdKeys) Push(key any)  { h.keys = append(h.keys, key.(int64)) }

func (h *stdKeys) Less(i, j int) bool {
	h.comparer.cost.Do()
	return h.keys[i] < h.keys[j]
}

func (h *stdKeys) Pop() any {
	last := len(h.keys) - 1
	key := h.keys[last]
	h.keys = h.keys[:last]
	return key
}

// lockedGraph is a lock around the graph's core. The methods that it inherits
// unlocked are for the check, which runs alone.
type lockedGraph struct {
	*hdt.Graph
	shared bool // the lock is rw, which queries share, and not mu
	_      hw.Pad
	mu     sync.Mutex
	rw     sync.RWMutex
}

func (g *lockedGraph) update(apply func(*hdt.Graph, int, int) bool, u, v int) bool {
	if g.shared {
		g.rw.Lock()
		defer g.rw.Unlock()
	} else {
		g.mu.Lock()
		defer g.mu.Unlock()
	}
	return apply(g.Graph, u, v)
}

func (g *lockedGraph) AddEdge(u, v int) bool    { return g.update((*hdt.Graph).AddEdge, u, v) }
func (g *lockedGraph) RemoveEdge(u, v int) bool { return g.update((*hdt.Graph).RemoveEdge, u, v) }

func (g *lockedGraph) Connected(u, v int) bool {
	if g.shared {
		g.rw.RLock()
		defer g.rw.RUnlock()
	} else {
		g.mu.Lock()
		defer g.mu.Unlock()
	}
	return g.Graph.Connected(u, v)
}
