package hdt

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/internal/testkit"
)

type Edge struct{ U, V int }

// requireSame compares g with the reference, and checks the invariants of the levels.
func requireSame(t require.TestingT, g *Graph, want testkit.PlainGraph) {
	components, edges := want.Counts()
	require.Equal(t, []int{len(want), edges, components}, []int{g.NumVertices(), g.NumEdges(), g.Components()})
	require.Equal(t, want.Component(0), slices.Sorted(slices.Values(g.Component(0))))
	nodes := 0
	for v := range want {
		require.True(t, slices.Equal(want[v], slices.Sorted(slices.Values(g.Neighbors(nil, v)))), "neighbours of %d", v)
		for i, x := 0, int32(v); x != none; i, x = i+1, g.levels[i].nodes.all[x].up {
			l := g.levels[i]
			nodes++
			if l.forest.Size(x) > len(want)>>i || i > 0 && l.forest.Isolated(x) {
				require.Fail(t, "a tree is too large for its level, or a node was not freed", "vertex %d, level %d", v, i)
			}
			for h := l.nodes.all[x].nonTree; h != none; h = g.edges.next(h) {
				if g.edges.all[h.edge()].level != int32(i) || g.crosses(int32(i), x, h) {
					require.Fail(t, "a non-tree edge is not spanned by its level", "vertex %d, level %d", v, i)
				}
			}
		}
	}
	for _, l := range g.levels {
		nodes -= l.nodes.len()
	}
	require.Zero(t, nodes, "nodes leaked")
}

// clusters returns cliques that are joined in pairs, pairs of pairs and so on by a few edges. Cutting those
// outlasts the sample, so edges rise through several levels.
func clusters(r *rand.Rand, cliques, size int) (inner, bridges []Edge) {
	for v := range cliques * size {
		for u := v - v%size; u < v; u++ {
			inner = append(inner, Edge{u, v})
		}
	}
	for span := size; span < cliques*size; span *= 2 {
		for lo := 0; lo < cliques*size; lo += 2 * span {
			for range 2 {
				bridges = append(bridges, Edge{lo + r.IntN(span), lo + span + r.IntN(span)})
			}
		}
	}
	return inner, bridges
}

func setEdge(g *Graph, u, v int, present bool) bool {
	if present {
		return g.AddEdge(u, v)
	}
	return g.RemoveEdge(u, v)
}

// update changes an edge in both graphs, and reports whether they agree about it.
func update(g *Graph, want testkit.PlainGraph, e Edge, present bool) bool {
	return setEdge(g, e.V, e.U, present) == want.SetEdge(e.U, e.V, present) && g.Connected(e.U, e.V) == want.Connected(e.U, e.V)
}

func load(n int, edges []Edge) (*Graph, testkit.PlainGraph) {
	want := make(testkit.PlainGraph, n)
	for _, e := range edges {
		want.SetEdge(e.U, e.V, true)
	}
	return Load(n, edges, []int{0}), want
}

func TestGraph_ReplacementSearchAcrossLevels(t *testing.T) {
	const cliques, size = 8, 14
	for seed := range uint64(testkit.Scale(10)) {
		r := rand.New(rand.NewPCG(seed, 1))
		inner, bridges := clusters(r, cliques, size)
		g, want := load(cliques*size, slices.Concat(inner, bridges))
		for step := range 4000 {
			e := inner[r.IntN(len(inner))]
			if r.IntN(2) == 0 {
				e = bridges[r.IntN(len(bridges))]
			}
			if !update(g, want, e, r.IntN(4000) > step) {
				t.Fatalf("seed %d, step %d: wrong answer about %+v", seed, step, e)
			}
			if step%200 == 0 {
				requireSame(t, g, want)
			}
		}
		require.Greater(t, len(g.levels), 2, "the upper levels were not exercised")
		for _, i := range r.Perm(len(inner)) {
			require.True(t, update(g, want, inner[i], false))
		}
		requireSame(t, g, want)
	}
}

// Without raising, each cut of the bridge would search a whole clique again.
func TestGraph_AFailedSearchIsPaidForOnce(t *testing.T) {
	inner, _ := clusters(rand.New(rand.NewPCG(1, 1)), 2, 30)
	g := Load(60, append(inner, Edge{0, 59}), []int{0})
	require.True(t, g.RemoveEdge(0, 59))
	_, complete := g.sample(0, 0)
	require.True(t, complete)
}

func TestGraph_ChurnReusesMemory(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	g := New(100)
	for range testkit.Scale(100_000) {
		u := r.IntN(100)
		setEdge(g, u, (u+1+r.IntN(3))%100, r.IntN(2) == 0)
	}
	require.LessOrEqual(t, len(g.edges.all), 300)
	require.LessOrEqual(t, len(g.edges.table), 512)
	require.Less(t, len(g.ground.branches.all), 100)
}
