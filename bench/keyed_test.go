package bench

import (
	"cmp"
	"container/heap"
	"math"
	"testing"

	"github.com/forkbatch/forkbatch/internal/lab/baseline"
	"github.com/forkbatch/forkbatch/internal/lab/driver"
	"github.com/forkbatch/forkbatch/structures/graph"
	"github.com/forkbatch/forkbatch/structures/pq"
)

type keyedQueue interface {
	Set(key int, priority int64) error
	Offer(key int, priority int64) (bool, error)
	TryPop() (key int, priority int64, ok bool)
}

// BenchmarkKeyed pops a key and sets it again, as in hold, and then changes the priority of a random one.
func BenchmarkKeyed(b *testing.B) {
	each(b, "items", axis(itemCounts, 1000), func(b *testing.B, size int) {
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
		m := sideBySide(b,
			using("Auto", func() keyedQueue { return pq.NewKeyed[int, int64]() }),
			using("Func", func() keyedQueue { return pq.NewKeyedFunc[int](cmp.Compare[int64]) }),
			using("container", func() keyedQueue { return &stdKeyed{byKey: map[int]*entry{}} }),
		)
		m.ratio("Auto", "container")
		m.ratio("Func", "container")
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
	q.set(key, priority, true)
	return nil
}

func (q *stdKeyed) Offer(key int, priority int64) (bool, error) {
	return q.set(key, priority, false), nil
}

func (q *stdKeyed) set(key int, priority int64, always bool) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	switch e := q.byKey[key]; {
	case e == nil:
		e = &entry{key, q.Len(), priority}
		q.byKey[key] = e
		heap.Push(q, e)
	case always || priority < e.priority:
		e.priority = priority
		heap.Fix(q, e.index)
	default:
		return false
	}
	return true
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

// BenchmarkDijkstra reports the time a vertex, on each graph file with random lengths.
func BenchmarkDijkstra(b *testing.B) {
	eachGraphFile(b, func(b *testing.B, vertices int, edges []graph.Edge) {
		type arc struct{ to, length int32 }
		arcs, r := make([][]arc, vertices), driver.NewRand(1, 0)
		for _, e := range edges {
			length := int32(1 + r.IntN(1000))
			arcs[e.U], arcs[e.V] = append(arcs[e.U], arc{int32(e.V), length}), append(arcs[e.V], arc{int32(e.U), length})
		}
		distance := make([]int64, vertices)
		using := func(name string, q keyedQueue) contender {
			return timed(name, vertices, nil, func() {
				for v := range distance {
					distance[v] = math.MaxInt64
				}
				source := edges[0].U
				distance[source] = 0
				for v, d, ok := source, int64(0), true; ok; v, d, ok = q.TryPop() {
					for _, a := range arcs[v] {
						if through := d + int64(a.length); through < distance[a.to] {
							distance[a.to] = through
							_, err := q.Offer(int(a.to), through)
							must(b, err)
						}
					}
				}
			})
		}
		sideBySide(b, using("Auto", pq.NewKeyed[int, int64]()), using("container", &stdKeyed{byKey: map[int]*entry{}})).ratio("Auto", "container")
	})
}
