package bench

import (
	"cmp"
	"container/heap"
	"encoding/binary"
	"testing"

	"github.com/forkbatch/forkbatch/internal/lab/baseline"
	"github.com/forkbatch/forkbatch/internal/lab/driver"
	"github.com/forkbatch/forkbatch/internal/lab/workload"
	"github.com/forkbatch/forkbatch/structures/pq"
)

// job is what a scheduler would queue.
type job struct {
	due int64
	_   [3]int64
}

// stdItems is container/heap's usual client, but for Less, which each type below has for itself.
type stdItems[T any] struct{ items []T }

func (h *stdItems[T]) Len() int      { return len(h.items) }
func (h *stdItems[T]) Swap(i, j int) { h.items[i], h.items[j] = h.items[j], h.items[i] }
func (h *stdItems[T]) Push(item any) { h.items = append(h.items, item.(T)) }

func (h *stdItems[T]) Pop() any {
	last := len(h.items) - 1
	item := h.items[last]
	clear(h.items[last:])
	h.items = h.items[:last]
	return item
}

type (
	stdInts     struct{ stdItems[int64] }
	stdFloats   struct{ stdItems[float64] }
	stdStrings  struct{ stdItems[string] }
	stdJobs     struct{ stdItems[job] }
	stdPointers struct{ stdItems[*job] }
)

func (h *stdInts) Less(i, j int) bool     { return h.items[i] < h.items[j] }
func (h *stdFloats) Less(i, j int) bool   { return h.items[i] < h.items[j] }
func (h *stdStrings) Less(i, j int) bool  { return h.items[i] < h.items[j] }
func (h *stdJobs) Less(i, j int) bool     { return h.items[i].due < h.items[j].due }
func (h *stdPointers) Less(i, j int) bool { return h.items[i].due < h.items[j].due }

// stdQueue is a mutex around container/heap.
type stdQueue[T any] struct {
	mu   baseline.Mutex
	heap heap.Interface
}

func (q *stdQueue[T]) Push(item T) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	heap.Push(q.heap, item)
	return nil
}

func (q *stdQueue[T]) TryPop() (item T, ok bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.heap.Len() > 0 {
		item, ok = heap.Pop(q.heap).(T)
	}
	return item, ok
}

type queueOf[T any] interface {
	Push(T) error
	TryPop() (T, bool)
}

// itemType is a type of item, with both queues of it. Its order is that of the keys.
type itemType[T any] struct {
	item func(key int64) T
	key  func(item T) int64
	ours func() *pq.Queue[T]
	std  func() heap.Interface
}

// keyQueue lets a workload of keys drive a queue of items.
type keyQueue[T any] struct {
	itemType[T]
	queue queueOf[T]
}

func (q *keyQueue[T]) Push(key int64) error { return q.queue.Push(q.item(key)) }

func (q *keyQueue[T]) TryPop() (int64, bool) {
	item, ok := q.queue.TryPop()
	if !ok {
		return 0, false
	}
	return q.key(item), true
}

var itemCounts = []int{1000, 800_000, 8_000_000}

// BenchmarkQueueItems is the spread over types and sizes, with one client.
func BenchmarkQueueItems(b *testing.B) {
	b.Run("int64", itemType[int64]{
		item: func(key int64) int64 { return key },
		key:  func(item int64) int64 { return item },
		ours: func() *pq.Queue[int64] { return pq.New[int64]() },
		std:  func() heap.Interface { return new(stdInts) },
	}.spread)
	b.Run("float64", itemType[float64]{
		item: func(key int64) float64 { return float64(key) },
		key:  func(item float64) int64 { return int64(item) },
		ours: func() *pq.Queue[float64] { return pq.New[float64]() },
		std:  func() heap.Interface { return new(stdFloats) },
	}.spread)
	b.Run("string", itemType[string]{
		item: func(key int64) string { return string(binary.BigEndian.AppendUint64(make([]byte, 0, 8), uint64(key))) },
		key:  func(item string) int64 { return int64(binary.BigEndian.Uint64([]byte(item))) },
		ours: func() *pq.Queue[string] { return pq.New[string]() },
		std:  func() heap.Interface { return new(stdStrings) },
	}.spread)
	b.Run("struct", itemType[job]{
		item: func(key int64) job { return job{due: key} },
		key:  func(item job) int64 { return item.due },
		ours: func() *pq.Queue[job] { return pq.NewFunc(func(a, b job) int { return cmp.Compare(a.due, b.due) }) },
		std:  func() heap.Interface { return new(stdJobs) },
	}.spread)
	b.Run("pointer", itemType[*job]{
		item: func(key int64) *job { return &job{due: key} },
		key:  func(item *job) int64 { return item.due },
		ours: func() *pq.Queue[*job] { return pq.NewFunc(func(a, b *job) int { return cmp.Compare(a.due, b.due) }) },
		std:  func() heap.Interface { return new(stdPointers) },
	}.spread)
	b.Run("Keyed", keyedSpread)
}

func (t itemType[T]) spread(b *testing.B) {
	each(b, "load", axis([]string{"paper", "hold"}, "hold"), func(b *testing.B, name string) {
		each(b, "items", axis(itemCounts, itemCounts[:2]...), func(b *testing.B, size int) {
			c, load := crowd{b: b, clients: 1}, queueLoads[name](size, 1)
			sideBySide(b,
				c.queue("Auto", load, func() workload.Queue { return filled(b, &keyQueue[T]{t, t.ours()}, load) }),
				c.queue("container", load, func() workload.Queue { return filled(b, &keyQueue[T]{t, &stdQueue[T]{heap: t.std()}}, load) }),
			).ratio("Auto", "container")
		})
	})
}

type keyedQueue interface {
	Set(key int, priority int64) error
	TryPop() (key int, priority int64, ok bool)
}

// keyedSpread pops a key and sets it again, as in hold, and then changes the priority of a random one.
func keyedSpread(b *testing.B) {
	each(b, "items", axis(itemCounts, 1000, 100_000), func(b *testing.B, size int) {
		c := crowd{b: b, clients: 1}
		using := func(name string, build func() keyedQueue) contender {
			return c.calling(name, func() func() {
				q, r := build(), driver.NewRand(1, 0)
				step := func() int64 { return int64(r.Uint64() >> 33) }
				for key := range size {
					must(b, q.Set(key, step()))
				}
				return func() {
					key, now, _ := q.TryPop()
					must(b, q.Set(key, now+step()))
					must(b, q.Set(r.IntN(size), now+step()))
				}
			})
		}
		sideBySide(b,
			using("Auto", func() keyedQueue { return pq.NewKeyed[int, int64]() }),
			using("container", func() keyedQueue { return &stdKeyed{byKey: map[int]*entry{}} }),
		).ratio("Auto", "container")
	})
}

type entry struct {
	key, index int
	priority   int64
}

// stdKeyed is a mutex around a map and container/heap, with heap.Fix for a change of priority.
type stdKeyed struct {
	stdItems[*entry]
	mu    baseline.Mutex
	byKey map[int]*entry
}

func (q *stdKeyed) Less(i, j int) bool { return q.items[i].priority < q.items[j].priority }

func (q *stdKeyed) Swap(i, j int) {
	q.items[i], q.items[j] = q.items[j], q.items[i]
	q.items[i].index, q.items[j].index = i, j
}

func (q *stdKeyed) Set(key int, priority int64) error {
	q.mu.Lock()
	defer q.mu.Unlock()
	if e := q.byKey[key]; e != nil {
		e.priority = priority
		heap.Fix(q, e.index)
		return nil
	}
	e := &entry{key, q.Len(), priority}
	q.byKey[key] = e
	heap.Push(q, e)
	return nil
}

func (q *stdKeyed) TryPop() (key int, priority int64, ok bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.Len() == 0 {
		return 0, 0, false
	}
	e := heap.Pop(q).(*entry)
	delete(q.byKey, e.key)
	return e.key, e.priority, true
}
