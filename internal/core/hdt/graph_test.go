package hdt

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/testkit"
)

func plainDo(g testkit.PlainGraph, op Op) bool {
	switch op.Kind {
	case OpConnected:
		return g.Connected(op.U, op.V)
	case OpHasEdge:
		return g.HasEdge(op.U, op.V)
	default:
		return g.SetEdge(op.U, op.V, op.Kind == OpAddEdge)
	}
}

// requireSame compares g with the reference, and checks the invariants of the levels.
func requireSame(t require.TestingT, g *Graph, want testkit.PlainGraph) {
	components, edges := want.Counts()
	require.Equal(t, []int{len(want), edges, components}, []int{g.NumVertices(), g.NumEdges(), g.Components()})
	require.Equal(t, want.Component(0), slices.Sorted(slices.Values(g.Component(0))))
	nodes := 0
	for v := range want {
		require.True(t, slices.Equal(want[v], slices.Sorted(slices.Values(g.Neighbors(v)))), "neighbours of %d", v)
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

func load(n int, edges []Edge) (*Graph, testkit.PlainGraph) {
	want := make(testkit.PlainGraph, n)
	for _, e := range edges {
		want.SetEdge(e.U, e.V, true)
	}
	return Load(n, edges), want
}

func TestGraph_ReplacementSearchAcrossLevels(t *testing.T) {
	const cliques, size = 8, 14
	for seed := range uint64(testkit.Scale(10)) {
		r := rand.New(rand.NewPCG(seed, 1))
		inner, bridges := clusters(r, cliques, size)
		g, want := load(cliques*size, slices.Concat(inner, bridges))
		for step := range 4000 {
			e, kind := inner[r.IntN(len(inner))], OpRemoveEdge
			if r.IntN(2) == 0 {
				e = bridges[r.IntN(len(bridges))]
			}
			if r.IntN(4000) > step {
				kind = OpAddEdge
			}
			for _, op := range []Op{{kind, e.V, e.U}, {OpConnected, e.U, e.V}} {
				if g.Do(op) != plainDo(want, op) {
					t.Fatalf("seed %d, step %d: wrong answer to %+v", seed, step, op)
				}
			}
			if step%200 == 0 {
				requireSame(t, g, want)
			}
		}
		require.Greater(t, len(g.levels), 2, "the upper levels were not exercised")
		for _, i := range r.Perm(len(inner)) {
			op := Op{OpRemoveEdge, inner[i].U, inner[i].V}
			require.Equal(t, []bool{plainDo(want, op), want.Connected(op.U, op.V)}, []bool{g.Do(op), g.Connected(op.U, op.V)})
		}
		requireSame(t, g, want)
	}
}

// Without raising, each cut of the bridge would search a whole clique again.
func TestGraph_AFailedSearchIsPaidForOnce(t *testing.T) {
	inner, _ := clusters(rand.New(rand.NewPCG(1, 1)), 2, 30)
	g := Load(60, append(inner, Edge{0, 59}))
	require.True(t, g.RemoveEdge(0, 59))
	_, complete := g.sample(0, 0)
	require.True(t, complete)
}

func TestApply_AnswersAsOneByOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 12).Draw(t, "vertices")
		vertex := rapid.IntRange(0, n-1)
		edge := rapid.Custom(func(t *rapid.T) Edge { return Edge{vertex.Draw(t, "u"), vertex.Draw(t, "v")} })
		g, want := load(n, rapid.SliceOfN(edge, 0, 2*n).Draw(t, "edges"))
		requireSame(t, g, want)
		for team := range 9 {
			for _, loop := range []par.Loop{par.Serial, testkit.Apart(team + 1)} {
				ops, answers := []Op{}, []bool{}
				for _, e := range rapid.SliceOfN(edge, 0, 40).Draw(t, "ops") {
					op := Op{Kind(rapid.IntRange(0, 3).Draw(t, "kind")), e.U, e.V}
					ops, answers = append(ops, op), append(answers, plainDo(want, op))
				}
				out := make([]bool, len(ops))
				g.MustApply(loop, ops, out)
				require.Equal(t, answers, out)
			}
			requireSame(t, g, want)
		}
	})
}

// Each case has an update whose verdict, found against the starting graph, is wrong by its turn.
func TestApply_StaleVerdicts(t *testing.T) {
	for _, ops := range [][]Op{
		{{OpRemoveEdge, 0, 1}, {OpAddEdge, 0, 2}, {OpConnected, 0, 1}},
		{{OpRemoveEdge, 0, 1}, {OpConnected, 0, 2}, {OpHasEdge, 1, 0}, {OpAddEdge, 1, 0}},
		{{OpAddEdge, 2, 3}, {OpConnected, 0, 3}, {OpAddEdge, 0, 3}, {OpRemoveEdge, 3, 2}},
	} {
		g, want := load(4, []Edge{{0, 1}, {1, 2}})
		out := make([]bool, len(ops))
		g.MustApply(par.Serial, ops, out)
		for i, op := range ops {
			require.Equal(t, plainDo(want, op), out[i], "%+v", ops)
		}
		requireSame(t, g, want)
	}
}

func TestGraph_ChurnReusesMemory(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	g := New(100)
	for range testkit.Scale(100_000) {
		u := r.IntN(100)
		g.Do(Op{OpAddEdge + Kind(r.IntN(2)), u, (u + 1 + r.IntN(3)) % 100})
	}
	require.LessOrEqual(t, len(g.edges.all), 300)
	require.LessOrEqual(t, len(g.edges.table), 512)
	require.Less(t, len(g.ground.branches.all), 100)
}
