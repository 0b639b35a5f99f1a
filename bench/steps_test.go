package bench

import (
	"math/rand/v2"
	"sync"
	"testing"

	"github.com/forkbatch/forkbatch/structures/graph"
	"github.com/forkbatch/forkbatch/structures/ordered"
)

const steps = 10_000

// movingKeys is a map of n keys, each of which moves between a number and that number plus n.
type movingKeys struct {
	*ordered.Map[int, int]
	keys []int
}

func newMovingKeys(m *ordered.Map[int, int], n int) movingKeys {
	keys := rand.Perm(n)
	for _, key := range keys {
		m.Set(key, 1)
	}
	return movingKeys{m, keys}
}

// moves is a contender that calls move for random keys.
func moves(name string, of func() movingKeys, move func(m *ordered.Map[int, int], from, to int)) contender {
	return timed(name, steps, func() { of() }, func() {
		m := of()
		for range steps {
			key := &m.keys[rand.IntN(len(m.keys))]
			to := (*key + len(m.keys)) % (2 * len(m.keys))
			move(m.Map, *key, to)
			*key = to
		}
	})
}

func deleteAndSet(m *ordered.Map[int, int], from, to int) {
	m.Delete(from)
	m.Set(to, 1)
}

// BenchmarkOrderedSteps reports the time to move a key: in two calls, in a transaction, and in a map that keeps totals.
func BenchmarkOrderedSteps(b *testing.B) {
	each(b, "keys", axis([]int{100, 100_000, 3 * million}, 100_000), func(b *testing.B, n int) {
		plain := sync.OnceValue(func() movingKeys { return newMovingKeys(ordered.New[int, int](), n) })
		totalled := sync.OnceValue(func() movingKeys {
			return newMovingKeys(ordered.NewWithTotals[int](func(left, right int) int { return left + right }), n)
		})
		totals := moves("totals", totalled, deleteAndSet)
		interleave(b, func() {},
			moves("calls", plain, deleteAndSet),
			moves("Atomically", plain, func(m *ordered.Map[int, int], from, to int) {
				must(b, m.Atomically(func(tx *ordered.Tx[int, int]) error {
					value, _ := tx.Get(from)
					tx.Delete(from)
					tx.Set(to, value)
					return nil
				}))
			}),
			// Each turn begins with every total known, which is when an update has the most to forget.
			contender{totals.name, func() figures { totalled().Total(); return totals.run() }},
			moves("thenTotalRange", totalled, func(m *ordered.Map[int, int], from, to int) {
				deleteAndSet(m, from, to)
				total, _ := m.TotalRange(min(from, to), max(from, to))
				sink += total
			}),
		).eachRatio("calls", "Atomically", "totals")
	})
}

// BenchmarkGraphWeights reports the time to cut a path near its middle, to read both totals or sizes, and to link it again.
func BenchmarkGraphWeights(b *testing.B) {
	each(b, "vertices", axis([]int{10_000, 100_000, million}, 10_000), func(b *testing.B, n int) {
		cuts := func(name string, weight int64, read func(g *graph.Graph, v int) int) contender {
			path := sync.OnceValue(func() *graph.Graph {
				g := graph.New(n)
				for v := 1; v < n; v++ {
					g.AddEdge(v-1, v)
					if weight != 0 {
						g.AddWeight(v, weight)
					}
				}
				return g
			})
			return timed(name, steps, func() { path() }, func() {
				for g, i := path(), 0; i < steps; i++ {
					v := n/2 + rand.IntN(n/10)
					g.RemoveEdge(v-1, v)
					sink += read(g, v-1) + read(g, v)
					g.AddEdge(v-1, v)
				}
			})
		}
		sideBySide(b,
			cuts("sizes", 0, (*graph.Graph).ComponentSize),
			cuts("weights", 1, func(g *graph.Graph, v int) int { return int(g.ComponentWeight(v)) }),
		).ratio("weights", "sizes")
	})
}
