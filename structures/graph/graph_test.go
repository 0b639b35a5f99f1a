package graph

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/synctest"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/atomic"
	"go.uber.org/goleak"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/batch/batchtest"
	"github.com/forkbatch/forkbatch/internal/core/conn"
	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/internal/testkit/linear"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// Each client toggles its own edge of a star, so it knows every answer.
func toggleSpokes(t *testing.T, mode batch.Mode, clients int) {
	g := New(clients + 1)
	g.combiner = batch.New(linear.Yielding(g.state.applies()), batch.WithMode(mode))
	testkit.Together(clients, func(c int) {
		for range testkit.Scale(5) {
			assert.True(t, g.AddEdge(c, clients) && g.Connected(clients, c) && g.RemoveEdge(clients, c) && !g.Connected(c, clients))
		}
		assert.True(t, g.AddEdge(c, clients))
	})
	require.Equal(t, []int{1, clients}, []int{g.Components(), g.NumEdges()})
}

func TestGraph_ThousandGoroutinesExactlyOnce(t *testing.T) {
	testkit.SetProcs(t, 2)
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) { toggleSpokes(t, mode, 1024) })
}

func TestGraph_InsideABubble(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		synctest.Test(t, func(t *testing.T) { toggleSpokes(t, mode, 16) })
	})
}

func TestFromEdges_DropsLoopsAndRepeats(t *testing.T) {
	g := FromEdges(5, []Edge{{U: 0, V: 1}, {U: 1, V: 0}, {U: 2, V: 2}, {U: 1, V: 3}, {U: 3, V: 0}})
	require.Equal(t, []int{5, 3, 3}, []int{g.NumVertices(), g.NumEdges(), g.Components()})
	require.False(t, g.AddEdge(1, 0) || g.AddEdge(4, 4) || g.RemoveEdge(2, 2) || g.RemoveEdge(0, 4))
	require.True(t, g.RemoveEdge(0, 1) && g.Connected(0, 1) && g.Connected(4, 4))
	require.Zero(t, New(0).Components())
}

func TestGraph_BadArgumentsPanicInTheCallerAlone(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		g, add := New(3, batch.WithMode(mode)), Op{Kind: OpAddEdge, U: 0, V: 1}
		testkit.Together(4, func(int) {
			for cause, call := range (testkit.Misuse{
				"vertex 3 is out of range":  func() { g.AddEdge(0, 3) },
				"vertex -1 is out of range": func() { g.Connected(-1, 0) },
				"graph of 3 vertices":       func() { g.Neighbors(math.MaxInt) },
				"vertex 4 is out of range":  func() { g.AddWeight(4, 1) },
				"vertex 5 is out of range":  func() { g.Weight(5) },
				"vertex 6 is out of range":  func() { g.ComponentWeight(6) },
				"operation 1: vertex 7":     func() { g.Apply([]Op{add, {V: 7}}) },
				"unknown kind 9":            func() { g.Apply([]Op{add, {Kind: 9}}) },
			}) {
				assert.Contains(t, testkit.Watch(call).Message, cause)
			}
		})
		require.Zero(t, g.NumEdges())
		require.Equal(t, 3, g.AddVertex())
		require.Equal(t, []bool{true, false}, g.Apply([]Op{add, {U: 0, V: 3}}))
		require.Empty(t, g.Apply(nil))
	})
}

func TestGraph_CallsDoNotAllocate(t *testing.T) {
	g, right := FromEdges(3, []Edge{{U: 0, V: 1}, {U: 1, V: 2}, {U: 0, V: 2}}), true
	require.Zero(t, testing.AllocsPerRun(100, func() {
		right = right && g.RemoveEdge(0, 1) && g.RemoveEdge(1, 2) && !g.Connected(0, 1) && g.AddEdge(0, 1) && g.AddEdge(1, 2)
	}))
	require.Zero(t, testing.AllocsPerRun(100, func() {
		g.AddWeight(1, 1)
		right = right && g.ComponentWeight(0) == g.Weight(1)
	}))
	require.True(t, right)
}

func TestNamed_MirrorsGraph(t *testing.T) {
	g := NewNamed[string]()
	require.True(t, g.AddEdge("a", "b") && g.AddEdge("b", "c") && g.AddVertex("d"))
	require.False(t, g.AddEdge("b", "a") || g.AddVertex("a") || g.AddEdge("e", "e"))
	require.True(t, g.Connected("a", "c") && g.HasEdge("c", "b") && g.HasVertex("e"))
	require.False(t, g.Connected("a", "d") || g.Connected("x", "x") || g.RemoveEdge("x", "a") || g.HasVertex("x"))
	require.ElementsMatch(t, []string{"a", "b", "c"}, g.Component("c"))
	require.ElementsMatch(t, []string{"a", "c"}, g.Neighbors("b"))
	require.Empty(t, g.Component("x"))
	require.True(t, g.RemoveEdge("a", "b"))
	require.Equal(t, []int{5, 1, 4, 2, 0}, []int{g.NumVertices(), g.NumEdges(), g.Components(), g.ComponentSize("b"), g.ComponentSize("x")})
}

// Every edge hangs a new name on the first, so a second component would be half of an AddEdge.
func TestNamed_AddEdgeIsAtomic(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		g := NewNamed[uint64](batch.WithMode(mode))
		g.AddVertex(0)
		testkit.Together(8, func(int) {
			for i := range uint64(200) {
				g.AddEdge(0, (i+1)<<40)
				assert.Equal(t, 1, g.Components())
			}
		})
		require.Equal(t, []int{201, 200}, []int{g.NumVertices(), g.NumEdges()})
	})
}

func TestGraph_TheLimitOnEdgesPanicsInTheCallerAlone(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		const clients, limit = 16, 5
		g, refused := New(clients+1), atomic.NewInt32(0)
		g.combiner = batch.New(linear.Yielding(g.state.applies()), batch.WithMode(mode))
		g.state.core.EdgeLimit = limit
		testkit.Together(clients, func(c int) {
			if ending := testkit.Watch(func() { g.AddEdge(c, clients) }); !ending.Returned {
				assert.Contains(t, ending.Message, "limit of")
				refused.Inc()
			}
		})
		require.Equal(t, []int{limit, clients - limit}, []int{g.NumEdges(), int(refused.Load())})
		require.False(t, g.AddEdge(clients, g.Neighbors(clients)[0]))
	})
	named := NewNamed[string]()
	named.graph.state.core.EdgeLimit = 0
	for _, call := range []func(){
		func() { named.AddEdge("a", "b") },
		func() { named.Link("a", "b") },
		func() { named.Apply([]NamedOp[string]{{OpAddEdge, "a", "b"}}) },
	} {
		testkit.Misuse{"limit of": call}.Check(t)
		require.Equal(t, []int{0, 0}, []int{named.NumVertices(), named.Components()})
	}
}

// Visitors come and go beside some who stay, and the graph is numbered afresh several times.
func TestNamed_MemoryFollowsTheLiveVertices(t *testing.T) {
	type name = *[64]byte
	g, hub, pair := NewNamed[name](), new([64]byte), [2]name{new([64]byte), new([64]byte)}
	before, visitors := testkit.LiveBytes(), make([]name, 2000+testkit.Scale(20_000))
	for i := range visitors {
		visitors[i] = new([64]byte)
		g.AddEdge(hub, visitors[i])
		g.AddEdge(visitors[i/2], visitors[i])
	}
	kept, gone := g.Link(pair[0], pair[1]).Kept, weak.Make(visitors[len(visitors)-1])
	g.AddEdge(hub, visitors[5])
	for _, visitor := range visitors[6:] {
		require.True(t, g.RemoveVertex(visitor))
	}
	require.False(t, g.RemoveVertex(visitors[6]))
	visitors = slices.Clone(visitors[:6])
	require.Less(t, testkit.LiveBytes()-before, int64(300_000))
	require.Nil(t, gone.Value())

	representative, _ := g.Representative(pair[1])
	require.Same(t, kept, representative)
	require.ElementsMatch(t, visitors, g.Neighbors(hub))
	require.Len(t, slices.Collect(g.AllComponents()), g.Components())
	require.Equal(t, []int{9, 2}, []int{len(slices.Collect(g.Vertices())), g.Components()})
}

func TestIsolate_AHubOfManyParts(t *testing.T) {
	const n = 3001
	var edges []Edge
	for v := 1; v < n; v += 2 {
		edges = append(edges, Edge{0, v}, Edge{0, v + 1}, Edge{v, v + 1})
	}
	g := FromEdges(n, edges)
	require.Len(t, g.Isolate(0), n/2)
	require.Equal(t, []int{n / 2, n/2 + 1}, []int{g.NumEdges(), g.Components()})
}

func applySubject(vertices int) batchtest.Subject[request, answer] {
	edges := make([]Edge, vertices)
	for i := range edges {
		edges[i] = Edge{rand.IntN(vertices), rand.IntN(vertices)}
	}
	return batchtest.Subject[request, answer]{
		New: func() batch.Apply[request, answer] { return FromEdges(vertices, edges).state.applies() },
		Request: func(r *rand.Rand) request {
			e := edges[r.IntN(len(edges))]
			return request{kind: []kind{connected, hasEdge, componentSize, addEdge, addEdge, removeEdge, removeEdge}[r.IntN(7)], u: int32(e.U), v: int64(e.V)}
		},
	}
}

func TestApplies_Agree(t *testing.T) {
	s := applySubject(500)
	s.MaxBatch = 200 + testkit.Scale(1500)
	require.NoError(t, s.Test())
}

func BenchmarkApplies(b *testing.B) { applySubject(1_000_000).Benchmark(b) }

func TestMisuse(t *testing.T) {
	named := NewNamed[float64]()
	testkit.Misuse{
		"with New or FromEdges": func() { new(Graph).AddEdge(0, 0) },
		"with NewNamed":         func() { new(Named[int]).AddEdge(0, 0) },
		"got -1":                func() { New(-1) },
		"must be from 0 to":     func() { New(math.MaxInt) },
		"edge 1: vertex 2":      func() { FromEdges(2, []Edge{{}, {V: 2}}) },
		"equal itself":          func() { named.Apply([]NamedOp[float64]{{OpAddEdge, 1, 2}, {OpAddEdge, 1, math.NaN()}}) },
		"unknown kind 7":        func() { named.Apply([]NamedOp[float64]{{OpAddEdge, 1, 2}, {Kind: 7}}) },
		"must equal itself":     func() { named.AddWeight(math.NaN(), 1) },
		"NaN":                   func() { named.AddEdge(1, math.NaN()) },
	}.Check(t)
	require.Zero(t, named.NumVertices())
}

func TestTypes_KeepTheirReleasedForm(t *testing.T) {
	require.Equal(t, conn.Edge{U: 1, V: 2}, conn.Edge(Edge{1, 2}))
	require.Equal(t, Op{Kind: OpHasEdge, U: 2, V: 3}, Op{1, 2, 3})
	require.Equal(t, []Kind{0, 1, 2, 3}, []Kind{OpConnected, OpHasEdge, OpAddEdge, OpRemoveEdge})
	// Apply hands its operations to the core unconverted.
	require.Equal(t, []conn.Kind{0, 1, 2, 3}, []conn.Kind{conn.OpConnected, conn.OpHasEdge, conn.OpAddEdge, conn.OpRemoveEdge})
}

func TestCutVertex_TellsWhatItsComponentBecame(t *testing.T) {
	g := NamedFromEdges(nil, []NamedEdge[string]{{"hub", "a"}, {"hub", "b"}, {"hub", "c"}, {"b", "c"}, {"x", "y"}})
	parts, removed := g.CutVertex("hub")
	ofB, _ := g.Representative("b")
	require.True(t, removed && !g.HasVertex("hub"))
	require.ElementsMatch(t, []string{"a", ofB}, parts)
	parts, removed = g.CutVertex("hub")
	require.False(t, removed || parts != nil)
}
