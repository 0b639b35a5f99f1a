package bench

// These use the public API alone, so that ./against can run them on any commit.

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/forkbatch/forkbatch/internal/lab/workload"
	"github.com/forkbatch/forkbatch/structures/graph"
)

// network is a starting state, and operations of which half are queries of two random vertices.
type network struct {
	vertices int
	initial  []graph.Edge
	ops      []graph.Op
}

func newNetwork(vertices int, initial []graph.Edge, updates []graph.Op) network {
	r, n := rand.New(rand.NewPCG(1, 1)), network{vertices: vertices, initial: initial}
	for len(updates) > 0 {
		if r.IntN(2) == 0 {
			n.ops = append(n.ops, graph.Op{Kind: graph.OpConnected, U: r.IntN(vertices), V: r.IntN(vertices)})
		} else {
			n.ops, updates = append(n.ops, updates[0]), updates[1:]
		}
	}
	return n
}

func opOn(kind graph.Kind, e graph.Edge) graph.Op { return graph.Op{Kind: kind, U: e.U, V: e.V} }

// churning starts with half the edges, and adds or removes a random one with equal chance.
func churning(vertices int, edges []graph.Edge, count int) network {
	r, updates := rand.New(rand.NewPCG(2, 2)), make([]graph.Op, count)
	for i := range updates {
		updates[i] = opOn(graph.OpAddEdge+graph.Kind(r.IntN(2)), edges[r.IntN(len(edges))])
	}
	return newNetwork(vertices, slices.DeleteFunc(slices.Clone(edges), func(graph.Edge) bool { return r.IntN(2) == 0 }), updates)
}

// relinking removes a random one of the last few edges, and adds it again.
func relinking(vertices int, edges []graph.Edge, few int) network {
	r := rand.New(rand.NewPCG(3, 3))
	var updates []graph.Op
	for range 100_000 {
		e := edges[len(edges)-1-r.IntN(few)]
		updates = append(updates, opOn(graph.OpRemoveEdge, e), opOn(graph.OpAddEdge, e))
	}
	return newNetwork(vertices, edges, updates)
}

// growingAndShrinking adds all the edges in a random order, and removes them in another.
func growingAndShrinking(vertices int, edges []graph.Edge) network {
	r := rand.New(rand.NewPCG(4, 4))
	var updates []graph.Op
	for _, kind := range []graph.Kind{graph.OpAddEdge, graph.OpRemoveEdge} {
		for _, i := range r.Perm(len(edges)) {
			updates = append(updates, opOn(kind, edges[i]))
		}
	}
	return newNetwork(vertices, nil, updates)
}

func randomTrees(trees int) (edges []graph.Edge) {
	for _, e := range workload.RandomTrees(100_000, trees, 1) {
		edges = append(edges, graph.Edge{U: int(e.U), V: int(e.V)})
	}
	return edges
}

func grid(side int) (edges []graph.Edge) {
	for v := range side * side {
		if v%side > 0 {
			edges = append(edges, graph.Edge{U: v - 1, V: v})
		}
		if v >= side {
			edges = append(edges, graph.Edge{U: v - side, V: v})
		}
	}
	return edges
}

// ring has the first n-1 edges of a cycle, or all n.
func ring(n, count int) network {
	edges := make([]graph.Edge, count)
	for v := range edges {
		edges[v] = graph.Edge{U: v, V: (v + 1) % n}
	}
	return relinking(n, edges, count)
}

func bridgedCliques(size int) network {
	var edges []graph.Edge
	for v := range 2 * size {
		for u := v / size * size; u < v; u++ {
			edges = append(edges, graph.Edge{U: u, V: v})
		}
	}
	return relinking(2*size, append(edges, graph.Edge{U: 0, V: size}), 1)
}

var networks = map[string]func() network{
	"tree":      func() network { return churning(100_000, randomTrees(1), 500_000) },
	"trees":     func() network { return churning(100_000, randomTrees(10), 500_000) },
	"grid":      func() network { return churning(300*300, grid(300), 200_000) },
	"path":      func() network { return ring(100_000, 100_000-1) },
	"cycle":     func() network { return ring(100_000, 100_000) },
	"cliques":   func() network { return bridgedCliques(300) },
	"path300":   func() network { return ring(300, 300-1) },
	"cliques15": func() network { return bridgedCliques(15) },
	"grid1000":  func() network { return churning(1000*1000, grid(1000), 200_000) },
}

// BenchmarkNetwork reports the time an operation, as single calls and in calls of Apply of 10^5.
func BenchmarkNetwork(b *testing.B) {
	names := []string{"tree", "trees", "grid", "path", "cycle", "cliques", "path300", "cliques15", "grid1000"}
	for _, name := range axis(names, "tree") {
		b.Run(name, func(b *testing.B) { networks[name]().measure(b) })
	}
	b.Run("file", func(b *testing.B) {
		eachGraphFile(b, func(b *testing.B, vertices int, edges []graph.Edge) { growingAndShrinking(vertices, edges).measure(b) })
	})
}

func (n network) measure(b *testing.B) {
	var g *graph.Graph
	fresh := func() { g = graph.FromEdges(n.vertices, n.initial) }
	single := timed("single", len(n.ops), fresh, func() {
		for _, op := range n.ops {
			switch op.Kind {
			case graph.OpConnected:
				g.Connected(op.U, op.V)
			case graph.OpAddEdge:
				g.AddEdge(op.U, op.V)
			default:
				g.RemoveEdge(op.U, op.V)
			}
		}
	})
	apply := timed("Apply", len(n.ops), fresh, func() {
		for ops := range slices.Chunk(n.ops, 100_000) {
			g.Apply(ops)
		}
	})
	m := sideBySide(b, single, on(1, apply), on(2, apply))
	m.ratio("Apply@2", "single")
	m.ratio("Apply@2", "Apply@1")
}

// BenchmarkRandomGraph reports the time an edge, on 10^6 vertices and 4·10^6 edges.
func BenchmarkRandomGraph(b *testing.B) {
	notQuick(b)
	const vertices, some = 1_000_000, 100_000
	draw := func(n int) []graph.Edge {
		edges := make([]graph.Edge, n)
		for i := range edges {
			edges[i] = graph.Edge{U: rand.IntN(vertices), V: rand.IntN(vertices)}
		}
		return edges
	}
	edges := draw(4 * vertices)
	onBoth := func(b *testing.B, c contender) { sideBySide(b, on(1, c), on(2, c)).ratio(c.name+"@2", c.name+"@1") }
	b.Run("FromEdges", func(b *testing.B) {
		onBoth(b, timed("FromEdges", len(edges), runtime.GC, func() { graph.FromEdges(vertices, edges) }))
	})
	b.Run("Apply", func(b *testing.B) {
		g := graph.FromEdges(vertices, edges)
		apply := func(kind graph.Kind, edges []graph.Edge) (took time.Duration) {
			ops := make([]graph.Op, len(edges))
			for i, e := range edges {
				ops[i] = opOn(kind, e)
			}
			start := time.Now()
			g.Apply(ops)
			return time.Since(start)
		}
		// Random edges of the graph give way to new ones.
		replace := contender{"Apply", func() figures {
			rand.Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
			removing := apply(graph.OpRemoveEdge, edges[:some])
			copy(edges, draw(some))
			return figures{"remove": float64(removing) / some, "add": float64(apply(graph.OpAddEdge, edges[:some])) / some}
		}}
		m := sideBySide(b, on(1, replace), on(2, replace))
		for _, unit := range []string{"add", "remove"} {
			m.add(unit+"@2 over "+unit+"@1", m.medians["Apply@1:"+unit]/m.medians["Apply@2:"+unit])
		}
	})
}
