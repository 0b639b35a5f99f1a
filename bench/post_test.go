package bench

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/lab/driver"
	"github.com/forkbatch/forkbatch/structures/graph"
	"github.com/forkbatch/forkbatch/structures/ordered"
	"github.com/forkbatch/forkbatch/structures/pq"
	"github.com/forkbatch/forkbatch/wsruntime"
)

// loopItems is the items of one loop. It is many batches of posts, and short enough for several loops in a turn.
const loopItems = 200_000

// updates is a loop's calls on a structure, as a program would write them with and without posts.
type updates struct {
	wait, post func(i int)
	// setUp, which may be nil, runs untimed before each loop. end is a call that sees every post, and is timed.
	setUp, end func()
}

func parallelLoop(call func(i int)) {
	wsruntime.Run(func(w *worker) {
		wsruntime.For(w, 0, loopItems, func(_ *worker, lo, hi int) {
			for i := lo; i < hi; i++ {
				call(i)
			}
		})
	})
}

func serialLoop(call func(i int)) {
	for i := range loopItems {
		call(i)
	}
}

// in returns the contender that makes the given calls in a loop, each after some work of its own.
func (u updates) in(name string, loop func(func(int)), own driver.Work, call func(int)) contender {
	return timed(name, loopItems, u.setUp, func() {
		loop(func(i int) {
			own.Do()
			call(i)
		})
		u.end()
	})
}

// race reports the time an item for posts from a For, and for waiting calls on one goroutine and from a For.
func (u updates) race(b *testing.B) {
	each(b, "own", axis([]time.Duration{0, 200, 800}, 0), func(b *testing.B, cost time.Duration) {
		own := driver.Calibrate(cost)
		m := interleave(b, func() {}, u.in("posts", parallelLoop, own, u.post), u.in("serial", serialLoop, own, u.wait), u.in("waits", parallelLoop, own, u.wait))
		m.ratio("posts", "serial")
		m.ratio("posts", "waits")
	})
}

type gridKey struct{ x, y int32 }

func BenchmarkPostMap(b *testing.B) {
	b.Run("int64", func(b *testing.B) {
		postMap(b, ordered.New[int64, int64], axis([]int{1e6, 1e7}, 1e6), func(n int) int64 { return int64(n) })
	})
	b.Run("string", func(b *testing.B) {
		notQuick(b)
		postMap(b, ordered.New[string, int64], []int{1e6}, func(n int) string { return fmt.Sprintf("user:%09d", n) })
	})
	b.Run("struct", func(b *testing.B) {
		notQuick(b)
		byRow := func(a, b gridKey) int { return cmp.Or(cmp.Compare(a.x, b.x), cmp.Compare(a.y, b.y)) }
		build := func(opts ...batch.Option) *ordered.Map[gridKey, int64] {
			return ordered.NewFunc[gridKey, int64](byRow, opts...)
		}
		postMap(b, build, []int{1e6}, func(n int) gridKey { return gridKey{int32(n >> 10), int32(n & 1023)} })
	})
}

// keyDraws give the numbers of a loop's keys. A map of the given size has the even numbers below twice that.
var keyDraws = map[string]func(size int) func(i int) int{
	"uniform":   func(size int) func(int) int { return func(int) int { return rand.IntN(2 * size) } },
	"ascending": func(size int) func(int) int { return func(i int) int { return 2*size + i } },
	"zipf": func(size int) func(int) int {
		zipf := rand.NewZipf(rand.New(rand.NewPCG(rand.Uint64(), 0)), 1.01, 1, uint64(2*size-1))
		return func(int) int { return int(driver.Mix(zipf.Uint64()) % uint64(2*size)) }
	},
}

// filledMap returns a map that has the even keys below twice size, and which has grown in random order.
func filledMap[K any](build func(...batch.Option) *ordered.Map[K, int64], size int, keyOf func(int) K) *ordered.Map[K, int64] {
	m, keys := build(), make([]K, size)
	for i, n := range rand.Perm(size) {
		keys[i] = keyOf(2 * n)
	}
	m.SetAll(keys, make([]int64, size))
	runtime.GC()
	return m
}

func increment(value int64, _ bool) (int64, bool) { return value + 1, true }

// postMap undoes each loop's changes before the next, so that the map stays the same size.
func postMap[K any](b *testing.B, build func(...batch.Option) *ordered.Map[K, int64], sizes []int, keyOf func(int) K) {
	each(b, "keys", sizes, func(b *testing.B, size int) {
		m, keys := filledMap(build, size, keyOf), make([]K, loopItems)
		var added, removed []K
		each(b, "draw", axis([]string{"uniform", "zipf", "ascending"}, "uniform"), func(b *testing.B, draw string) {
			each(b, "call", axis([]string{"Set", "Delete", "Update", "half-Get"}, "Set"), func(b *testing.B, call string) {
				u, number := mapUpdates(m, keys, call), keyDraws[draw](size)
				u.setUp = func() {
					m.DeleteAll(added)
					m.SetAll(removed, make([]int64, len(removed)))
					added, removed = added[:0], removed[:0]
					for i := range keys {
						n := number(i)
						keys[i] = keyOf(n)
						if n%2 == 1 || n >= 2*size {
							added = append(added, keys[i])
						} else if call == "Delete" {
							removed = append(removed, keys[i])
						}
					}
					if call == "Delete" && draw == "ascending" {
						m.SetAll(keys, make([]int64, len(keys)))
					}
				}
				u.race(b)
			})
		})
	})
}

func mapUpdates[K any](m *ordered.Map[K, int64], keys []K, call string) updates {
	u := updates{wait: func(i int) { m.Set(keys[i], 1) }, post: func(i int) { m.PostSet(keys[i], 1) }, end: func() { m.Len() }}
	alternating := func(update func(int)) func(int) {
		return func(i int) {
			if i%2 == 0 {
				m.Get(keys[i])
			} else {
				update(i)
			}
		}
	}
	switch call {
	case "Delete":
		u.wait, u.post = func(i int) { m.Delete(keys[i]) }, func(i int) { m.PostDelete(keys[i]) }
	case "Update":
		u.wait, u.post = func(i int) { m.Update(keys[i], increment) }, func(i int) { m.PostUpdate(keys[i], increment) }
	case "half-Get":
		u.wait, u.post = alternating(u.wait), alternating(u.post)
	}
	return u
}

// BenchmarkPostQueue has the queue grow from 10⁶ items. A queue posts by itself, so its waiting pushes are on a queue
// that is asked for its length now and then, which keeps it from posting.
func BenchmarkPostQueue(b *testing.B) {
	q, items := pq.New[int64](), make([]int64, 1_000_000)
	for i := range items {
		items[i] = rand.Int64()
	}
	push := func(i int) { _ = q.Push(items[i] ^ int64(i)<<40) }
	updates{
		post: push,
		wait: func(i int) {
			if push(i); i%400 == 0 {
				q.Len()
			}
		},
		setUp: func() {
			q = pq.New[int64]()
			must(b, q.PushAll(items))
		},
		end: func() { q.Len() },
	}.race(b)
}

// BenchmarkPostGraph adds random edges to a graph of 10⁶ vertices that has 4·10⁶, or removes them again.
func BenchmarkPostGraph(b *testing.B) {
	const vertices = 1_000_000
	randomEdge := func(int) (u, v int) { return rand.IntN(vertices), rand.IntN(vertices) }
	edges := numberedEdges(4*vertices, randomEdge)
	g, ops := graph.FromEdges(vertices, edges), make([]graph.Op, loopItems)
	each(b, "call", axis([]string{"Add", "Remove"}, "Add"), func(b *testing.B, call string) {
		u := updates{
			wait: func(i int) { g.AddEdge(ops[i].U, ops[i].V) },
			post: func(i int) { g.PostAddEdge(ops[i].U, ops[i].V) },
			end:  func() { g.NumEdges() },
		}
		undo, draw := graph.OpRemoveEdge, randomEdge
		if call == "Remove" {
			u.wait, u.post = func(i int) { g.RemoveEdge(ops[i].U, ops[i].V) }, func(i int) { g.PostRemoveEdge(ops[i].U, ops[i].V) }
			undo, draw = graph.OpAddEdge, func(int) (u, v int) { e := edges[rand.IntN(len(edges))]; return e.U, e.V }
		}
		u.setUp = func() {
			g.Apply(ops)
			for i := range ops {
				ops[i].Kind = undo
				ops[i].U, ops[i].V = draw(i)
			}
		}
		u.race(b)
	})
}

// BenchmarkPostWorst is the programs in which posts have least to gain, beside the same programs with waiting calls.
func BenchmarkPostWorst(b *testing.B) {
	loops := map[string]func(func(int)){"one": serialLoop, "For": parallelLoop, "1024": func(call func(int)) {
		var wg sync.WaitGroup
		for first := range 1024 {
			wg.Go(func() {
				for i := first; i < loopItems; i += 1024 {
					call(i)
				}
			})
		}
		wg.Wait()
	}}
	each(b, "program", []string{"Len", "hot-key", "100-keys", "uniform"}, func(b *testing.B, program string) {
		size, keys := 100_000, make([]int64, loopItems)
		if program == "100-keys" {
			size = 100
		}
		for i := 0; program != "hot-key" && i < len(keys); i++ {
			keys[i] = 2 * rand.Int64N(int64(size))
		}
		each(b, "call", axis([]string{"Set", "Update"}, "Set"), func(b *testing.B, call string) {
			each(b, "goroutines", axis([]string{"one", "For", "1024"}, "For"), func(b *testing.B, loop string) {
				// Each contender has its own map, so that the waiting calls pay nothing for posts.
				form := func(name string, pick func(updates) func(int)) contender {
					m := filledMap(ordered.New[int64, int64], size, func(n int) int64 { return int64(n) })
					u := mapUpdates(m, keys, call)
					update := pick(u)
					if program == "Len" {
						return u.in(name, loops[loop], 0, func(i int) { update(i); m.Len() })
					}
					return u.in(name, loops[loop], 0, update)
				}
				sideBySide(b,
					form("posts", func(u updates) func(int) { return u.post }),
					form("waits", func(u updates) func(int) { return u.wait }),
				).ratio("posts", "waits")
			})
		})
	})
}

// BenchmarkPostStall is how long a call waits for posts: a Len every 2 ms, beside a goroutine that posts without a pause.
func BenchmarkPostStall(b *testing.B) {
	notQuick(b)
	const size = 1_000_000
	m := filledMap(ordered.New[int64, int64], size, func(n int) int64 { return int64(n) })
	g := graph.New(size)
	for name, u := range map[string]updates{
		"map":   {post: func(int) { m.PostSet(rand.Int64N(2*size), 1) }, end: func() { m.Len() }},
		"graph": {post: func(int) { g.PostAddEdge(rand.IntN(size), rand.IntN(size)) }, end: func() { g.NumEdges() }},
	} {
		b.Run(name, func(b *testing.B) {
			var wg sync.WaitGroup
			var done atomic.Bool
			wg.Go(func() {
				for !done.Load() {
					u.post(0)
				}
			})
			waits := make([]time.Duration, 300)
			for i := range waits {
				time.Sleep(2 * time.Millisecond)
				start := time.Now()
				u.end()
				waits[i] = time.Since(start)
			}
			done.Store(true)
			wg.Wait()
			slices.Sort(waits)
			b.ReportMetric(float64(waits[len(waits)/2].Microseconds()), "median-µs")
			b.ReportMetric(float64(waits[len(waits)*99/100].Microseconds()), "p99-µs")
			b.ReportMetric(float64(waits[len(waits)-1].Microseconds()), "longest-µs")
		})
	}
}
