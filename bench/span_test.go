package bench

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/forkbatch/forkbatch/internal/core/btree"
	"github.com/forkbatch/forkbatch/internal/core/conn"
	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/core/quickheap"
	"github.com/forkbatch/forkbatch/internal/lab/driver"
	"github.com/forkbatch/forkbatch/wsruntime"
)

// BenchmarkSpan reports work over span, which bounds the speed-up on any number of cores, and the speed-ups that follow for 8
// and 64 cores. A profile cannot follow a call into a combiner, so it calls the cores, with the loop that Dynamic gives them.
func BenchmarkSpan(b *testing.B) {
	b.Run("map", func(b *testing.B) {
		b.Run("int64", func(b *testing.B) { mapSpans(b, intKeys, axis([]int{10_000_000, 0}, 0)) })
		b.Run("string", func(b *testing.B) { mapSpans(b, stringKeys, axis([]int{1_000_000})) })
		b.Run("struct", func(b *testing.B) { mapSpans(b, stampKeys, axis([]int{1_000_000})) })
	})
	notQuick(b)
	b.Run("queue", queueSpans)
	b.Run("graph", graphSpans)
	b.Run("sort", sortSpans)
}

const million = 1_000_000

// span profiles call a few times, each after setUp and with the collector off, and reports the profile with the most parallelism.
// Time off the core only ever lengthens a span.
func span(b *testing.B, name string, items int, setUp func(), call func(w *worker, loop par.Loop)) {
	b.Run(fmt.Sprintf("%s/items=%d", name, items), func(b *testing.B) {
		defer debug.SetGCPercent(debug.SetGCPercent(-1))
		var best wsruntime.Cost
		parallelism := func(c wsruntime.Cost) float64 { return float64(c.Work) / float64(max(c.Span, 1)) }
		for range *rounds {
			if items >= million {
				runtime.GC()
			}
			setUp()
			cost := wsruntime.Profile(func(w *worker) { call(w, loopOn(w)) })
			if parallelism(cost) > parallelism(best) {
				best = cost
			}
		}
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(float64(best.Work)/float64(items), "work:ns")
		b.ReportMetric(parallelism(best), "work/span")
		for _, cores := range []int{8, 64} {
			low, high := best.Speedup(cores)
			b.ReportMetric(low, fmt.Sprintf("low@%d", cores))
			b.ReportMetric(high, fmt.Sprintf("high@%d", cores))
		}
		cell{b: b}.add(fmt.Sprintf("work over span, %d items", items), parallelism(best))
	})
}

// loopOn returns the loop of a Dynamic batch whose combiner is w.
func loopOn(w *worker) par.Loop {
	nested := false
	return func(n int, body func(lo, hi int)) {
		if n <= 1 || nested {
			par.Serial(n, body)
			return
		}
		nested = true
		wsruntime.For(w, 0, n, func(_ *worker, lo, hi int) { body(lo, hi) })
		nested = false
	}
}

func mapSpans[K any](b *testing.B, t keyType[K], sizes []int) {
	each(b, "keys", sizes, func(b *testing.B, size int) {
		var tree *btree.Tree[K, int64]
		for _, n := range axis([]int{10_000, million}, 10_000) {
			keys, values, found := make([]K, n), make([]int64, n), make([]bool, n)
			// draw takes the last keys out of the tree again, and makes others.
			draw := func() {
				if tree == nil {
					tree = t.ofSize(size).get("core").(*btree.Tree[K, int64])
				}
				tree.DeleteAll(par.Serial, keys)
				for i := range keys {
					keys[i] = t.key(2*rand.IntN(1<<30) + 1)
				}
			}
			set := func() { draw(); tree.SetAll(par.Serial, keys, values) }
			span(b, "SetAll", n, draw, func(_ *worker, loop par.Loop) { tree.SetAll(loop, keys, values) })
			span(b, "DeleteAll", n, set, func(_ *worker, loop par.Loop) { tree.DeleteAll(loop, keys) })
			span(b, "GetAll", n, draw, func(_ *worker, loop par.Loop) { tree.GetAll(loop, keys, values, found) })
		}
	})
}

func randomWords(n int) []uint64 {
	words := make([]uint64, n)
	for i, seed := 0, rand.Uint64(); i < n; i++ {
		words[i] = driver.Mix(seed + uint64(i))
	}
	return words
}

func queueSpans(b *testing.B) {
	each(b, "size", []int{8 * million, 0}, func(b *testing.B, size int) {
		for _, n := range []int{10_000, million} {
			var heap *quickheap.Heap[uint64]
			var items []uint64
			// fill pushes in several batches, as a queue in use has been, so that its buckets are not all equally full.
			fill := func(size int) {
				heap, items = quickheap.New[uint64](), randomWords(n)
				for part := range slices.Chunk(randomWords(size), million/4) {
					heap.Exchange(par.Serial, nil, 0, part)
				}
			}
			span(b, "PushAll", n, func() { fill(size) }, func(_ *worker, loop par.Loop) { heap.Exchange(loop, nil, 0, items) })
			span(b, "PopN", n, func() { fill(max(size, n)) }, func(_ *worker, loop par.Loop) { heap.Exchange(loop, new([]uint64), n, nil) })
		}
	})
}

func graphSpans(b *testing.B) {
	const vertices = million
	edges := make([]conn.Edge, 4*vertices)
	for i := range edges {
		edges[i] = conn.Edge{U: rand.IntN(vertices), V: rand.IntN(vertices)}
	}
	span(b, "FromEdges", million, func() {}, func(_ *worker, loop par.Loop) { conn.Load(loop, vertices, edges) })
	mixes := map[string][]conn.Kind{
		"additions": {conn.OpAddEdge}, "removals": {conn.OpRemoveEdge}, "mixed": {conn.OpAddEdge, conn.OpRemoveEdge, conn.OpConnected},
	}
	for _, n := range []int{10_000, million} {
		for _, mix := range []string{"additions", "removals", "mixed"} {
			var g *conn.Graph
			ops, out := make([]conn.Op, n), make([]bool, n)
			setUp := func() {
				if g == nil || n == million {
					g = conn.Load(par.Serial, vertices, edges)
				}
				first := rand.IntN(len(edges) - n)
				for i := range ops {
					ops[i] = conn.Op{Kind: mixes[mix][rand.IntN(len(mixes[mix]))], U: rand.IntN(vertices), V: rand.IntN(vertices)}
					if ops[i].Kind == conn.OpRemoveEdge {
						ops[i].U, ops[i].V = edges[first+i].U, edges[first+i].V
					}
				}
			}
			span(b, mix, n, setUp, func(_ *worker, loop par.Loop) { must(b, conn.Apply(g, loop, ops, out)) })
		}
	}
}

func sortSpans(b *testing.B) {
	const n = 10 * million
	var words []uint64
	draw := func() { words = randomWords(n) }
	span(b, "Sort", n, draw, func(w *worker, _ par.Loop) { wsruntime.Sort(w, words) })
	span(b, "SortFunc", n, draw, func(w *worker, _ par.Loop) { wsruntime.SortFunc(w, words, cmp.Compare) })
	span(b, "SortStableFunc", n, draw, func(w *worker, _ par.Loop) { wsruntime.SortStableFunc(w, words, cmp.Compare) })

	records, texts := make([]pair[uint64], n), make([]string, n)
	span(b, "SortByKey", n, func() {
		for i, word := range randomWords(n) {
			records[i].key = word
		}
	}, func(w *worker, _ par.Loop) {
		wsruntime.SortByKey(w, records, func(r pair[uint64]) uint64 { return r.key })
	})
	span(b, "SortStrings", n, func() {
		for i := range texts {
			if texts[i] == "" {
				texts[i] = stringKeys.key(i)
			}
		}
		rand.Shuffle(n, func(i, j int) { texts[i], texts[j] = texts[j], texts[i] })
	}, func(w *worker, _ par.Loop) { wsruntime.Sort(w, texts) })
}
