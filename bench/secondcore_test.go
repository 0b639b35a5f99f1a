package bench

import (
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/forkbatch/forkbatch/structures/graph"
	"github.com/forkbatch/forkbatch/structures/ordered"
	"github.com/forkbatch/forkbatch/structures/pq"
)

// BenchmarkSecondCore sets two cores beside one, in bulk calls that follow each other on a large structure. Each call is
// undone by the next, so the structure keeps its size.
func BenchmarkSecondCore(b *testing.B) {
	notQuick(b)
	b.Run("map", func(b *testing.B) {
		m := sync.OnceValue(func() *ordered.Map[uint64, uint64] {
			m := ordered.New[uint64, uint64]()
			for keys := range slices.Chunk(randomWords(10*million), million/10) {
				m.SetAll(keys, keys)
			}
			return m
		})
		var keys []uint64
		secondCore(b, "SetAll", "DeleteAll", func(n int) { m(); keys = randomWords(n) },
			func() { m().SetAll(keys, keys) }, func() { m().DeleteAll(keys) })
	})
	b.Run("queue", func(b *testing.B) {
		q := sync.OnceValue(func() *pq.Queue[uint64] {
			q := pq.New[uint64]()
			for range 8 {
				must(b, q.PushAll(shifted(randomWords(million), 0)))
			}
			return q
		})
		var items []uint64
		draw := func(n int) {
			least, _ := q().Peek()
			items = shifted(randomWords(n), least)
		}
		secondCore(b, "PushAll", "PopN", draw, func() { must(b, q().PushAll(items)) }, func() { q().PopN(len(items)) })
	})
	b.Run("graph", func(b *testing.B) {
		edges := make([]graph.Edge, 4*million)
		g := sync.OnceValue(func() *graph.Graph {
			for i := range edges {
				edges[i] = graph.Edge{U: rand.IntN(million), V: rand.IntN(million)}
			}
			return graph.FromEdges(million, edges)
		})
		var additions, removals []graph.Op
		// New edges replace old ones, so that the removals are not only of edges outside the spanning forest.
		draw := func(n int) {
			g()
			additions, removals = additions[:0], removals[:0]
			for i, first := 0, rand.IntN(len(edges)-n); i < n; i++ {
				e := &edges[first+i]
				removals = append(removals, graph.Op{Kind: graph.OpRemoveEdge, U: e.U, V: e.V})
				*e = graph.Edge{U: rand.IntN(million), V: rand.IntN(million)}
				additions = append(additions, graph.Op{Kind: graph.OpAddEdge, U: e.U, V: e.V})
			}
		}
		secondCore(b, "additions", "removals", draw, func() { g().Apply(additions) }, func() { g().Apply(removals) })
	})
}

// shifted makes the words into items that are a little later than least, as the events of a simulation are.
func shifted(words []uint64, least uint64) []uint64 {
	for i, word := range words {
		words[i] = least + word>>24
	}
	return words
}

func secondCore(b *testing.B, doName, undoName string, draw func(n int), do, undo func()) {
	each(b, "items", []int{1000, 10_000, 100_000}, func(b *testing.B, n int) {
		for _, c := range []contender{
			undone(doName, n, func() { draw(n) }, do, undo),
			timed(undoName, n, func() { draw(n); do() }, undo),
		} {
			b.Run(c.name, func(b *testing.B) {
				interleave(b, func() {}, on(1, c), on(2, c)).namedRatio("two cores over one", c.name+"@2", c.name+"@1")
			})
		}
	})
}
