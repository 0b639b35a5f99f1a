package workload

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// plainGraph is the plain reference: it relabels until nothing changes.
type plainGraph struct {
	vertices int
	edges    map[Edge]bool
}

func newPlainGraph(l GraphLoad) *plainGraph {
	g := &plainGraph{l.Vertices, map[Edge]bool{}}
	for _, e := range l.Initial {
		g.edges[e] = true
	}
	return g
}

func (g *plainGraph) HasEdge(u, v int) bool { return g.edges[Edge{int32(u), int32(v)}] }
func (g *plainGraph) NumEdges() int         { return len(g.edges) }

func (g *plainGraph) AddEdge(u, v int) bool {
	defer func() { g.edges[Edge{int32(u), int32(v)}] = true }()
	return !g.HasEdge(u, v)
}

func (g *plainGraph) RemoveEdge(u, v int) bool {
	defer delete(g.edges, Edge{int32(u), int32(v)})
	return g.HasEdge(u, v)
}

func (g *plainGraph) labels() []int {
	labels := []int(newUnionFind(g.vertices))
	for changed := true; changed; {
		changed = false
		for e := range g.edges {
			if a, b := labels[e.U], labels[e.V]; a != b {
				labels[e.U], labels[e.V], changed = min(a, b), min(a, b), true
			}
		}
	}
	return labels
}

func (g *plainGraph) Connected(u, v int) bool {
	labels := g.labels()
	return labels[u] == labels[v]
}

func (g *plainGraph) Components() (n int) {
	for v, label := range g.labels() {
		if v == label {
			n++
		}
	}
	return n
}

type (
	forgetful   struct{ Graph }
	deaf        struct{ Graph }
	miscounting struct{ Graph }
	overfull    struct{ Graph }
	constant    struct {
		Graph
		answer bool
	}
)

func (g forgetful) AddEdge(u, v int) bool  { return !g.HasEdge(u, v) }
func (deaf) RemoveEdge(int, int) bool      { return false }
func (g miscounting) Components() int      { return g.Graph.Components() + 1 }
func (g overfull) NumEdges() int           { return g.Graph.NumEdges() + 1 }
func (g constant) Connected(_, _ int) bool { return g.answer }

func TestGraphCheck_CatchesABrokenGraph(t *testing.T) {
	l := RandomUpdates(40, RandomTrees(40, 1, 1), 20, 1)
	check := func(g Graph) error {
		run := l.Start(g, 3)
		interleave(run.Client, 3, 100)
		return run.Check()
	}
	assert.NoError(t, check(newPlainGraph(l)))
	assert.ErrorContains(t, check(forgetful{newPlainGraph(l)}), "that its updates imply")
	assert.ErrorContains(t, check(overfull{newPlainGraph(l)}), "that its updates imply")
	assert.ErrorContains(t, check(miscounting{newPlainGraph(l)}), "components and a union-find")
	assert.ErrorContains(t, check(constant{newPlainGraph(l), true}), "which a union-find separates")
	assert.ErrorContains(t, check(constant{newPlainGraph(l), false}), "which a union-find connects")
}

func TestRandomTrees(t *testing.T) {
	tree := newPlainGraph(GraphLoad{Vertices: 500, Initial: RandomTrees(500, 1, 1)})
	assert.Equal(t, 499, tree.NumEdges())
	assert.Equal(t, 1, tree.Components())

	edges := RandomTrees(500, 10, 1)
	assert.Len(t, newPlainGraph(GraphLoad{Initial: edges}).edges, len(edges), "no repeats")
	assert.InDelta(t, 4800, len(edges), 100)
	assert.InEpsilon(t, len(edges)/2, len(RandomUpdates(500, edges, 0, 1).Initial), 0.05)
}

func TestRandomUpdates_MixOfCalls(t *testing.T) {
	for reads, want := range map[int][]int{0: {0, 5000, 5000}, 80: {8000, 1000, 1000}, 100: {10_000, 0, 0}} {
		s := RandomUpdates(9, RandomTrees(9, 1, 1), reads, 1).Start(nil, 1).Stream(0)
		got := make([]int, 3)
		for range 10_000 {
			got[s.Next().Kind]++
		}
		for kind := range got {
			assert.InDelta(t, want[kind], got[kind], float64(want[kind])/10, "%d%% reads", reads)
		}
	}
}

func TestSlidingWindow_EdgesArriveAndExpire(t *testing.T) {
	a, b, c := Edge{0, 1}, Edge{1, 2}, Edge{2, 3}
	events := []Event{{c, math.MinInt64}, {a, 0}, {b, 1}, {a, 9}, {c, 11}, {b, 18}, {a, 19}}
	l := SlidingWindow(4, events, 10, 0, 1)
	require.Equal(t, []Op{
		{Add, c}, {Remove, c}, {Add, a}, {Add, b}, {Remove, b}, {Add, c}, {Add, b},
		{Remove, a}, {Add, a}, {Remove, c}, {Remove, b}, {Remove, a},
	}, l.script)
	assert.Empty(t, l.Initial)

	for _, clients := range []int{1, 2, 8} {
		run := l.Start(newPlainGraph(l), clients)
		interleave(run.Client, clients, 31)
		assert.NoError(t, run.Check())
	}
	run := l.Start(deaf{newPlainGraph(l)}, 1)
	interleave(run.Client, 1, 2)
	assert.ErrorContains(t, run.Check(), "ignored 1 arrivals and expiries")
}

func TestGraphCheck_CatchesOneEdgeInPlaceOfAnother(t *testing.T) {
	l := GraphLoad{Vertices: 3, Initial: []Edge{{0, 1}}, edges: []Edge{{0, 1}, {1, 2}}}
	g := newPlainGraph(GraphLoad{Vertices: 3, Initial: l.edges[1:]})
	assert.ErrorContains(t, l.Start(g, 1).Check(), "(1 counted, 1 found) are not the 1")
}
