package bench

import (
	"cmp"
	"fmt"
	"strconv"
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

// workiva relies on the workloads never emptying the queue, since its Get would block.
type workiva struct{ *queue.PriorityQueue }

func (q workiva) Push(key int64) error { return q.Put(workivaKey(key)) }

func (q workiva) TryPop() (int64, bool) {
	items, err := q.Get(1)
	if err != nil {
		return 0, false
	}
	return int64(items[0].(workivaKey)), true
}

func must(b *testing.B, err error) {
	if err != nil {
		b.Fatal(err)
	}
}

func (c crowd) queue(name string, load workload.QueueLoad, build func() workload.Queue) contender {
	return contender{name, func() figures { return closedLoop(c.b, c.clients, 0, load.Start(build()).Client) }}
}

func (c crowd) ours(mode batch.Mode, load workload.QueueLoad, build func(...batch.Option) *pq.Queue[int64]) contender {
	return c.queue(mode.String(), load, func() workload.Queue {
		q := build(batch.WithMode(mode))
		must(c.b, q.PushAll(load.Keys))
		return q
	})
}

var queueSizes = []int{800_000, 8_000_000}

func BenchmarkQueue(b *testing.B) {
	for _, name := range []string{"paper", "hold"} {
		for _, size := range queueSizes {
			b.Run(fmt.Sprintf("%s/keys=%d", name, size), func(b *testing.B) {
				load := map[string]func(int, uint64) workload.QueueLoad{"paper": workload.Uniform, "hold": workload.Hold}[name](size, 1)
				eachCrowd(b, 0, []int{1, 2, 64, 1024}, func(b *testing.B, c crowd) {
					sideBySide(b,
						c.ours(batch.Auto, load, pq.New[int64]),
						c.queue("container", load, func() workload.Queue { return baseline.NewStdHeap(load.Keys, nil) }),
						c.queue("Workiva", load, func() workload.Queue {
							q := workiva{queue.NewPriorityQueue(size, true)}
							for _, key := range load.Keys {
								must(b, q.Push(key))
							}
							return q
						}),
						peer(b, "oneTBB", "M/s", "tbb", name, strconv.Itoa(size), strconv.Itoa(c.clients), fmt.Sprint(turn.Milliseconds())),
					)
				})
			})
		}
	}
}

// BenchmarkQueueCostlyComparison is hold, with 64 clients and a comparison of 1 µs.
func BenchmarkQueueCostlyComparison(b *testing.B) {
	for _, size := range queueSizes {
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
			sideBySide(b, contenders...)
		})
	}
}

// BenchmarkQueueBulk reports the time a key, for calls of 10^5 keys.
func BenchmarkQueueBulk(b *testing.B) {
	const n = 100_000
	for _, size := range queueSizes {
		b.Run(fmt.Sprint("keys=", size), func(b *testing.B) {
			keys := workload.Uniform(size+n, 1).Keys
			var q *pq.Queue[int64]
			fresh := func() {
				q = pq.New[int64]()
				must(b, q.PushAll(keys[n:]))
			}
			push := timed("PushAll", n, fresh, func() { must(b, q.PushAll(keys[:n])) })
			pop := timed("PopN", n, fresh, func() { q.PopN(n) })
			single := timed("TryPop", n, fresh, func() {
				for range n {
					q.TryPop()
				}
			})
			sideBySide(b, on(1, push), on(2, push), on(1, pop), on(2, pop), single)
		})
	}
}

// BenchmarkQueueMemory reports the largest ratio of the queue's bytes to its keys', as it fills and drains.
func BenchmarkQueueMemory(b *testing.B) {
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
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(worst, "bytes/key-byte")
}
