package bench

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"testing"
	"time"

	"github.com/forkbatch/forkbatch/structures/graph"
	"github.com/forkbatch/forkbatch/structures/ordered"
	"github.com/forkbatch/forkbatch/structures/pq"
)

// stopwatch times the calls of a scenario.
type stopwatch struct {
	items          int
	total, longest time.Duration
}

// bulk times a call that stands for the given number of items. Only calls on one item count towards the longest.
func (s *stopwatch) bulk(items int, call func()) {
	start := time.Now()
	call()
	took := time.Since(start)
	s.items += items
	s.total += took
	if items == 1 {
		s.longest = max(s.longest, took)
	}
}

// each times call(0) to call(n-1), one by one.
func (s *stopwatch) each(n int, call func(i int)) {
	for i := range n {
		s.bulk(1, func() { call(i) })
	}
}

// A scenario makes calls on a structure of about n items.
type scenario func(s *stopwatch, n int)

// scaling runs each scenario at two sizes, and reports the time an item and the longest call on one item. The ratio is
// the speed at the larger size over that at the smaller, so it is 0.1 for a scenario that is quadratic. The collector is
// off, since its pauses are not the structure's.
func scaling(b *testing.B, scenarios map[string]scenario) {
	notQuick(b)
	each(b, "scenario", slices.Sorted(maps.Keys(scenarios)), func(b *testing.B, name string) {
		at := func(size string, n int) contender {
			return contender{size, func() figures {
				defer debug.SetGCPercent(debug.SetGCPercent(-1))
				var s stopwatch
				scenarios[name](&s, n)
				return figures{"ns": float64(s.total) / float64(s.items), "longest-ms": s.longest.Seconds() * 1000}
			}}
		}
		sideBySide(b, at("1e5", 100_000), at("1e6", 1_000_000)).ratio("1e6", "1e5")
	})
}

// keyShapes give key number i.
var keyShapes = map[string]func(i int) int{
	"equal":      func(int) int { return 1 },
	"classes":    func(i int) int { return i * 7919 % 4 },
	"ascending":  func(i int) int { return i },
	"descending": func(i int) int { return -i },
	"clustered":  func(i int) int { return i%100<<24 + i/100 },
	"random":     func(int) int { return rand.IntN(1 << 30) },
}

// withEachShape makes a scenario of run for each shape of keys.
func withEachShape(scenarios map[string]scenario, name string, run func(s *stopwatch, keys []int)) {
	for shape, keyOf := range keyShapes {
		scenarios[name+"-"+shape] = func(s *stopwatch, n int) {
			keys := make([]int, n)
			for i := range keys {
				keys[i] = keyOf(i)
			}
			run(s, keys)
		}
	}
}

func BenchmarkScalingMap(b *testing.B) {
	all := map[string]scenario{}
	withEachShape(all, "single", func(s *stopwatch, keys []int) {
		m, n := ordered.New[int, int](), len(keys)
		s.each(n, func(i int) { m.Set(keys[i], i) })
		s.each(n/10, func(i int) { m.Select(m.Rank(keys[i])); m.Floor(keys[i]); m.Ceiling(keys[i]); m.Max() })
		s.each(n/100, func(i int) { m.Clone(); m.Update(keys[i], func(v int, _ bool) (int, bool) { return v, true }) })
		s.each(n, func(int) { key, _, _ := m.Min(); m.Delete(key) })
		s.each(n, func(i int) { m.Set(keys[i], i); m.Delete(keys[max(0, i-n/4)]) })
		s.each(n/100, func(i int) { m.DeleteRange(keys[100*i], keys[100*i]+100) })
	})
	withEachShape(all, "bulk", func(s *stopwatch, keys []int) {
		m := ordered.New[int, int]()
		for range 2 {
			s.bulk(len(keys), func() { m.SetAll(keys, keys) })
			s.bulk(len(keys), func() { m.GetAll(keys) })
			var own []int
			s.bulk(len(keys), func() {
				for key := range m.Backward() {
					own = append(own, key)
				}
			})
			s.bulk(len(keys), func() { m.DeleteAll(own) })
		}
	})
	scaling(b, all)
}

func BenchmarkScalingQueue(b *testing.B) {
	all := map[string]scenario{}
	withEachShape(all, "single", func(s *stopwatch, keys []int) {
		q, n := pq.New[int](), len(keys)
		s.each(n, func(i int) { _ = q.Push(keys[i]) })
		s.each(n, func(i int) { q.TryPop(); _ = q.Push(keys[i]) })
		s.each(n, func(int) { q.Peek(); q.TryPop() })
		s.each(n, func(i int) { _ = q.Push(keys[i]) })
	})
	withEachShape(all, "bulk", func(s *stopwatch, keys []int) {
		q, n := pq.New[int](), len(keys)
		s.bulk(n, func() { _ = q.PushAll(keys) })
		s.bulk(n, func() { _ = q.PushAll(slices.Collect(q.All())) })
		s.bulk(n, func() { q.RemoveFunc(func(int) bool { return rand.IntN(2) == 0 }) })
		for some := range slices.Chunk(keys, 100) {
			s.bulk(100, func() { q.PopN(100); _ = q.PushAll(some) })
		}
		s.bulk(n, func() { q.PopN(2 * n) })
	})
	scaling(b, all)
}

// timers is the calls that the keyed queues share, on integers.
type timers struct {
	set         func(key, priority int)
	remove, pop func(key int)
}

func keyedTimers(q *pq.Keyed[int, int64]) timers {
	return timers{func(key, at int) { _ = q.Set(key, int64(at)) }, func(key int) { q.Remove(key) }, func(int) { q.TryPop() }}
}

func BenchmarkScalingKeyed(b *testing.B) {
	all := map[string]scenario{}
	for name, build := range map[string]func() timers{
		"Keyed": func() timers { return keyedTimers(pq.NewKeyed[int, int64]()) },
		"Func":  func() timers { return keyedTimers(pq.NewKeyedFunc[int](cmp.Compare[int64])) },
		"Delay": func() timers {
			q, past := pq.NewDelay[int](), time.Now().Add(-time.Minute)
			set := func(key, at int) { _ = q.Set(key, past.Add(time.Duration(at))) }
			return timers{set, func(key int) { q.Remove(key) }, func(int) { q.TryPop() }}
		},
	} {
		withEachShape(all, name, func(s *stopwatch, priorities []int) {
			q, n := build(), len(priorities)
			s.each(n, func(key int) { q.set(key, priorities[key]) })
			s.each(n/2, func(key int) { q.set(key+1, priorities[key]+1<<31) }) // Leases are renewed behind one that is not.
			s.each(n, q.pop)
			s.each(n, func(key int) { q.set(key, priorities[key]) })
			s.each(n, q.remove)
		})
	}
	scaling(b, all)
}

// graphShapes give about n edges, on at most n+1 vertices.
var graphShapes = map[string]func(n int) []graph.Edge{
	"star": func(n int) []graph.Edge { return numberedEdges(n, func(i int) (int, int) { return 0, i + 1 }) },
	"path": func(n int) []graph.Edge { return numberedEdges(n, func(i int) (int, int) { return i, i + 1 }) },
	"hubs": func(n int) []graph.Edge { return numberedEdges(n, func(i int) (int, int) { return i % 3, 3 + i/3 }) },
	"wheel": func(n int) []graph.Edge {
		return numberedEdges(n, func(i int) (int, int) { return i % 2 * (i/2 + 2), i/2 + 1 })
	},
	"cliques": func(n int) []graph.Edge {
		return numberedEdges(n, func(i int) (int, int) { return i / 100, i/10_000*100 + i%100 })
	},
	"random": func(n int) []graph.Edge {
		return numberedEdges(n, func(int) (int, int) { return rand.IntN(n), rand.IntN(n) })
	},
}

func numberedEdges(n int, ends func(i int) (u, v int)) []graph.Edge {
	edges := make([]graph.Edge, n)
	for i := range edges {
		edges[i].U, edges[i].V = ends(i)
	}
	return edges
}

func BenchmarkScalingGraph(b *testing.B) {
	all := map[string]scenario{}
	for shape, edgesFor := range graphShapes {
		all["single-"+shape] = func(s *stopwatch, n int) {
			edges, g := edgesFor(n), graph.New(n+1)
			s.each(n, func(i int) { g.AddEdge(edges[i].U, edges[i].V) })
			s.each(n/10, func(i int) { g.Connected(i, n-i); g.ComponentSize(i); g.Representative(i); g.HasEdge(0, i) })
			s.each(n/10, func(int) { e := edges[rand.IntN(n)]; g.Cut(e.U, e.V); g.Link(e.U, e.V) })
			own := slices.Collect(g.Edges())
			s.each(len(own), func(i int) { g.RemoveEdge(own[i].U, own[i].V) })
			s.each(len(own), func(i int) { // A window slides over the edges.
				old := own[max(0, i-n/4)]
				g.RemoveEdge(old.U, old.V)
				g.AddEdge(own[i].U, own[i].V)
			})
		}
		all["bulk-"+shape] = func(s *stopwatch, n int) {
			edges := edgesFor(n)
			var g *graph.Graph
			s.bulk(n, func() { g = graph.FromEdges(n+1, edges) })
			s.bulk(n, func() {
				for component := range g.AllComponents() {
					g.Path(component[0], g.Component(component[0])[len(component)-1])
				}
			})
			ops := make([]graph.Op, 0, n)
			for _, kind := range []graph.Kind{graph.OpRemoveEdge, graph.OpAddEdge} {
				for e := range g.Edges() {
					ops = append(ops, graph.Op{U: e.U, V: e.V})
				}
				for i := range ops {
					ops[i].Kind = kind
				}
				s.bulk(n, func() { g.Apply(ops) })
			}
			s.bulk(n, func() {
				for v := range g.Vertices() {
					g.Neighbors(v)
					g.Isolate(v)
				}
			})
		}
		all["named-"+shape] = func(s *stopwatch, n int) {
			edges, g := edgesFor(n), graph.NewNamed[int]()
			s.each(n, func(i int) { g.AddEdge(edges[i].U, edges[i].V) })
			s.bulk(n, func() {
				for name := range g.Vertices() {
					g.RemoveVertex(name)
				}
			})
		}
	}
	scaling(b, all)
}
