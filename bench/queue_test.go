package bench

import (
	"cmp"
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/Workiva/go-datastructures/queue"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/lab/baseline"
	"github.com/forkbatch/forkbatch/internal/lab/driver"
	"github.com/forkbatch/forkbatch/internal/lab/workload"
	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/structures/pq"
)

type workivaKey int64

func (k workivaKey) Compare(other queue.Item) int { return cmp.Compare(k, other.(workivaKey)) }

// neverEmptied is a size from which no workload empties a queue.
const neverEmptied = 100_000

// workiva needs that many keys, since its Get would block.
type workiva struct{ *queue.PriorityQueue }

func (q workiva) Push(key int64) error { return q.Put(workivaKey(key)) }

func (q workiva) TryPop() (int64, bool) {
	items, err := q.Get(1)
	if err != nil {
		return 0, false
	}
	return int64(items[0].(workivaKey)), true
}

func (c crowd) queue(name string, load workload.QueueLoad, build func() workload.Queue) contender {
	return contender{name, func() figures { return c.closedLoop(load.Start(build()).Client) }}
}

var queueLoads = map[string]func(size int, seed uint64) workload.QueueLoad{"paper": workload.Uniform, "hold": workload.Hold}

// BenchmarkQueue is the spread over loads, on integers.
func BenchmarkQueue(b *testing.B) {
	each(b, "load", []string{"paper", "hold"}, func(b *testing.B, name string) {
		each(b, "keys", axis(itemCounts, itemCounts[1]), func(b *testing.B, size int) {
			load := queueLoads[name](size, 1)
			each(b, "between", []time.Duration{0, 500}, func(b *testing.B, between time.Duration) {
				alone := 0.0
				eachCrowd(b, between, axis([]int{1, 2, 64, 1024}, 2, 1024), func(_ *testing.B, c crowd) {
					if rate := queuePeers(c, name, load); c.clients == 1 {
						alone = rate
					} else if c.clients >= 64 && between == 0 && alone > 0 {
						cell{b: c.b}.add("Auto over itself with one client", rate/alone)
					}
				})
			})
		})
	})
}

// queuePeers returns our speed.
func queuePeers(c crowd, name string, load workload.QueueLoad) float64 {
	contenders := []contender{
		c.queue("Auto", load, func() workload.Queue {
			q := pq.New[int64]()
			must(c.b, q.PushAll(load.Keys))
			return q
		}),
		c.queue("container", load, func() workload.Queue { return baseline.NewStdHeap(load.Keys, nil) }),
	}
	if !*quick && c.between == 0 {
		size := len(load.Keys)
		contenders = append(contenders, peer(c.b, "oneTBB", "M/s", "tbb", name, fmt.Sprint(size), fmt.Sprint(c.clients), fmt.Sprint(turn.Milliseconds())))
		if size >= neverEmptied {
			build := func() workload.Queue { return filled(c.b, workiva{queue.NewPriorityQueue(size, true)}, load) }
			contenders = append(contenders, c.queue("Workiva", load, build))
		}
	}
	m := sideBySide(c.b, contenders...)
	m.ratio("Auto", "container")
	m.ratio("Auto", "Workiva")
	m.ratio("Auto", "oneTBB")
	return m.speed("Auto")
}

func filled(b *testing.B, q workload.Queue, load workload.QueueLoad) workload.Queue {
	for _, key := range load.Keys {
		must(b, q.Push(key))
	}
	return q
}

// BenchmarkQueueCostlyComparison is hold, with 64 clients and a comparison of 1 µs.
func BenchmarkQueueCostlyComparison(b *testing.B) {
	notQuick(b)
	for _, size := range itemCounts {
		b.Run(fmt.Sprint("keys=", size), func(b *testing.B) {
			c, load := crowd{b: b, clients: 64}, workload.Hold(size, 1)
			var contenders []contender
			for _, mode := range []batch.Mode{batch.Sequential, batch.Static, batch.Dynamic, batch.Auto} {
				contenders = append(contenders, c.queue(mode.String(), load, func() workload.Queue {
					var cost driver.Work
					q := pq.NewFunc(func(a, b int64) int { cost.Do(); return cmp.Compare(a, b) }, batch.WithMode(mode))
					must(b, q.PushAll(load.Keys))
					cost = driver.Calibrate(time.Microsecond)
					return q
				}))
			}
			sideBySide(b, contenders...).ratio("Dynamic", "Sequential")
		})
	}
}

// BenchmarkQueueBulk reports the time a key, for calls of 10^5 keys.
func BenchmarkQueueBulk(b *testing.B) {
	const n = 100_000
	for _, size := range axis(itemCounts[1:], itemCounts[1]) {
		b.Run(fmt.Sprint("keys=", size), func(b *testing.B) {
			keys := workload.Uniform(size+n, 1).Keys
			var q *pq.Queue[int64]
			fresh := func() {
				q = pq.New[int64]()
				must(b, q.PushAll(keys[n:]))
				runtime.GC() // or collecting the last queue would take the second core
			}
			push := timed("PushAll", n, fresh, func() { must(b, q.PushAll(keys[:n])) })
			pop := timed("PopN", n, fresh, func() { q.PopN(n) })
			single := timed("TryPop", n, fresh, func() {
				for range n {
					q.TryPop()
				}
			})
			m := sideBySide(b, on(1, push), on(2, push), on(1, pop), on(2, pop), single)
			m.ratio("PushAll@2", "PushAll@1")
			m.ratio("PopN@2", "PopN@1")
		})
	}
}

// BenchmarkQueueMemory reports the largest ratio of the queue's bytes to its keys', as it fills and drains.
func BenchmarkQueueMemory(b *testing.B) {
	notQuick(b)
	sideBySide(b, once("Queue", func() figures {
		const size, steps = 8_000_000, 40
		before, q, worst := testkit.LiveBytes(), pq.New[int64](), 0.0
		for step := range 2*steps - 1 {
			for i := range size / steps {
				if step < steps {
					must(b, q.Push(int64(driver.Mix(uint64(step*size+i)))))
				} else {
					q.TryPop()
				}
			}
			worst = max(worst, float64(testkit.LiveBytes()-before)/float64(8*q.Len()))
		}
		return figures{"bytes/key-byte": worst}
	}))
}
