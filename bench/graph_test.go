package bench

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/forkbatch/forkbatch/internal/core/conn"
	"github.com/forkbatch/forkbatch/internal/lab/baseline"
	"github.com/forkbatch/forkbatch/internal/lab/driver"
	"github.com/forkbatch/forkbatch/internal/lab/workload"
	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/structures/graph"
)

const paperVertices = 100_000

func paperLoad(vertices, trees, reads int) workload.GraphLoad {
	return workload.RandomUpdates(vertices, workload.RandomTrees(vertices, trees, 1), reads, 1)
}

func edgesOf(load workload.GraphLoad) (edges []graph.Edge) {
	for _, e := range load.Initial {
		edges = append(edges, graph.Edge{U: int(e.U), V: int(e.V)})
	}
	return edges
}

// grown adds the edges one by one, as the paper does, so that no contender starts with packed tours.
func (c crowd) grown(name string, load workload.GraphLoad, build func(n int) workload.Graph) contender {
	return contender{name, func() figures {
		g := build(load.Vertices)
		for _, e := range load.Initial {
			g.AddEdge(int(e.U), int(e.V))
		}
		return c.closedLoop(load.Start(g, c.clients).Client)
	}}
}

func auto(n int) workload.Graph { return graph.New(n) }

// floor does a workload's memory accesses and no more: a map of edges, and two array reads for a query.
type floor struct {
	workload.Graph
	edges  map[[2]int32]struct{}
	labels []int32
}

func (f *floor) Connected(u, v int) bool { return f.labels[u] == f.labels[v] }

func (f *floor) AddEdge(u, v int) bool {
	before := len(f.edges)
	f.edges[[2]int32{int32(u), int32(v)}] = struct{}{}
	return len(f.edges) > before
}

func (f *floor) RemoveEdge(u, v int) bool {
	before := len(f.edges)
	delete(f.edges, [2]int32{int32(u), int32(v)})
	return len(f.edges) < before
}

func eachPaperLoad(b *testing.B, f func(b *testing.B, trees, reads int)) {
	for _, trees := range []int{1, 10} {
		for _, reads := range axis([]int{50, 80, 100}, 50, 100) {
			b.Run(fmt.Sprintf("trees=%d/reads=%d", trees, reads), func(b *testing.B) { f(b, trees, reads) })
		}
	}
}

func BenchmarkGraph(b *testing.B) {
	eachPaperLoad(b, func(b *testing.B, trees, reads int) {
		load := paperLoad(paperVertices, trees, reads)
		eachCrowd(b, 0, axis([]int{1, 2, 64, 1024}, 1, 64), func(b *testing.B, c crowd) {
			contenders := []contender{
				c.grown("Auto", load, auto),
				c.grown("Mutex", load, func(n int) workload.Graph { return baseline.NewGraph(conn.New(n), false) }),
				c.grown("RWMutex", load, func(n int) workload.Graph { return baseline.NewGraph(conn.New(n), true) }),
			}
			if c.clients == 1 {
				contenders = append(contenders, c.grown("floor", load, func(n int) workload.Graph {
					return &floor{edges: map[[2]int32]struct{}{}, labels: make([]int32, n)}
				}))
			}
			sideBySide(b, contenders...).ratio("Auto", "Mutex", "RWMutex")
		})
	})
}

func BenchmarkGraphScale(b *testing.B) {
	notQuick(b)
	eachPaperLoad(b, func(b *testing.B, trees, reads int) {
		c := crowd{b: b, clients: 1}
		sideBySide(b, c.grown("1e5", paperLoad(paperVertices, trees, reads), auto), c.grown("1e6", paperLoad(10*paperVertices, trees, reads), auto))
	})
}

// BenchmarkGraphBulk reports the time a query, for a call of 10^5.
func BenchmarkGraphBulk(b *testing.B) {
	r, ops := driver.NewRand(1, 0), make([]graph.Op, 100_000)
	for i := range ops {
		ops[i] = graph.Op{Kind: graph.OpConnected, U: r.IntN(paperVertices), V: r.IntN(paperVertices)}
	}
	for _, trees := range []int{1, 10} {
		b.Run(fmt.Sprint("trees=", trees), func(b *testing.B) {
			g := graph.FromEdges(paperVertices, edgesOf(paperLoad(paperVertices, trees, 100)))
			apply := timed("Apply", len(ops), nil, func() { g.Apply(ops) })
			sideBySide(b, on(1, apply), on(2, apply)).ratio("Apply@2", "Apply@1")
		})
	}
}

// BenchmarkGraphLoad reports the time an edge.
func BenchmarkGraphLoad(b *testing.B) { eachGraphFile(b, loading) }

func loading(b *testing.B, vertices int, edges []graph.Edge) {
	sideBySide(b,
		timed("FromEdges", len(edges), runtime.GC, func() { graph.FromEdges(vertices, edges) }),
		timed("AddEdge", len(edges), runtime.GC, func() {
			g := graph.New(vertices)
			for _, e := range edges {
				g.AddEdge(e.U, e.V)
			}
		}),
	).ratio("FromEdges", "AddEdge")
}

// BenchmarkGraphMemory reports bytes for each vertex and edge, as updates to ten trees go on.
func BenchmarkGraphMemory(b *testing.B) {
	notQuick(b)
	for _, vertices := range []int{paperVertices, 10 * paperVertices} {
		b.Run(fmt.Sprint("vertices=", vertices), func(b *testing.B) {
			sideBySide(b, once("Graph", func() figures {
				load := paperLoad(vertices, 10, 0)
				edges := edgesOf(load)
				before, g := testkit.LiveBytes(), graph.FromEdges(vertices, edges)
				update, done, f := load.Start(g, 1).Client(0), 0, figures{}
				for _, millions := range []int{10, 50, 100} {
					for ; done < millions*1_000_000; done++ {
						update()
					}
					f[fmt.Sprintf("bytes-after-%03dM", millions)] = float64(testkit.LiveBytes()-before) / float64(vertices+g.NumEdges())
				}
				runtime.KeepAlive(edges)
				return f
			}))
		})
	}
}
