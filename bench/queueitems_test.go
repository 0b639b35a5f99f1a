package bench

import (
	"cmp"
	"container/heap"
	"encoding/binary"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"testing"
	"time"

	"github.com/forkbatch/forkbatch/internal/lab/baseline"
	"github.com/forkbatch/forkbatch/internal/lab/workload"
	"github.com/forkbatch/forkbatch/internal/wait"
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
}

func (t itemType[T]) spread(b *testing.B) {
	ours := func() workload.Queue { return &keyQueue[T]{t, t.ours()} }
	std := func() workload.Queue { return &keyQueue[T]{t, &stdQueue[T]{heap: t.std()}} }
	each(b, "load", axis([]string{"paper", "hold", "drain", "longest"}, "hold"), func(b *testing.B, name string) {
		each(b, "items", axis(itemCounts, itemCounts[:2]...), func(b *testing.B, size int) {
			load, ratio := workload.Uniform(size, 1), "Auto over container"
			using := func(label string, empty func() workload.Queue) contender {
				c, load := crowd{b: b, clients: 1}, queueLoads[name](size, 1)
				return c.queue(label, load, func() workload.Queue { return filled(b, empty(), load) })
			}
			switch name {
			case "drain":
				using = func(label string, empty func() workload.Queue) contender { return fillAndDrain(b, label, empty, load) }
			case "longest":
				using = func(label string, empty func() workload.Queue) contender { return longestCall(b, label, empty, load) }
				ratio += ", in the longest call"
			}
			sideBySide(b, using("Auto", ours), using("container", std)).namedRatio(ratio, "Auto", "container")
		})
	})
}

// fillAndDrain reports the time a call. Each filling has the keys in another order, which no branch predictor knows.
func fillAndDrain(b *testing.B, name string, empty func() workload.Queue, load workload.QueueLoad) contender {
	keys := slices.Clone(load.Keys)
	shuffle := func() { rand.Shuffle(len(keys), func(i, j int) { keys[i], keys[j] = keys[j], keys[i] }) }
	return timed(name, 2*len(keys), shuffle, func() {
		q := filled(b, empty(), workload.QueueLoad{Keys: keys})
		for range keys {
			q.TryPop()
		}
	})
}

// longestCall times each call of a filling, as many calls of hold, and a draining. The collector is off, since its
// pauses would be the longest calls of both queues.
func longestCall(b *testing.B, name string, empty func() workload.Queue, load workload.QueueLoad) contender {
	return contender{name, func() figures {
		defer debug.SetGCPercent(debug.SetGCPercent(-1))
		q, n, now := empty(), len(load.Keys), int64(0)
		var longest time.Duration
		for i, last := 0, wait.Now(); i < 3*n; i++ {
			if i < n || i < 2*n && i%2 == 1 {
				must(b, q.Push(now+load.Keys[i%n]))
			} else {
				now, _ = q.TryPop()
			}
			ended := wait.Now()
			longest, last = max(longest, ended-last), ended
		}
		return figures{"ns": float64(longest)}
	}}
}
