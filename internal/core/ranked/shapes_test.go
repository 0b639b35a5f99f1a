package ranked

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/testkit"
)

type edge = struct{ U, V int }

// star has the hub 0, and leaves from 2 on. Vertex 1 is isolated.
func star(degree int) *Forest {
	edges := make([]edge, degree)
	for i := range edges {
		edges[i] = edge{0, i + 2}
	}
	return Load(par.Serial, degree+2, edges, []int{0})
}

func TestTables_TheirOwnOrderIsNotSlow(t *testing.T) {
	singly := func(f *Forest, kind Kind, hub int, leaves []int) {
		for _, w := range leaves {
			if kind == OpAddEdge && !f.AddEdge(hub, w) || kind == OpRemoveEdge && !f.RemoveEdge(hub, w) {
				t.Fatalf("the edge from %d to %d did not change", hub, w)
			}
		}
	}
	together := func(f *Forest, kind Kind, hub int, leaves []int) {
		// The query sends additions through the table of postponed ones.
		ops := []Op{{OpConnected, 0, 1}}
		for _, w := range leaves {
			ops = append(ops, Op{kind, int32(hub), int32(w)})
		}
		f.Apply(par.Serial, ops, make([]bool, len(ops)))
	}
	// The tables of these degrees are as full as any gets.
	for _, degree := range []int{6_144, 98_304}[:1+one(!testing.Short())] {
		for _, change := range []func(*Forest, Kind, int, []int){singly, together} {
			f := star(degree)
			leaves := f.Neighbors(nil, 0)
			for _, step := range []struct {
				kind Kind
				hub  int
			}{{OpAddEdge, 1}, {OpRemoveEdge, 1}, {OpRemoveEdge, 0}, {OpAddEdge, 0}} {
				before := f.Work
				change(f, step.kind, step.hub, leaves)
				work := (f.Work - before) / int64(degree)
				require.Less(t, work, int64(80), "for each update of %v at degree %d", step, degree)
				require.Positive(t, work)
			}
			require.NoError(t, f.Check())
		}
	}
}

func TestTables_ALongRunCountsAsWork(t *testing.T) {
	const degree, run = 5000, 200
	f := star(degree)
	f.move(inner(1), 512)
	hub := f.tableOf(inner(1), f.storage(inner(1)))
	leaves := f.Neighbors(nil, 0)
	slices.SortFunc(leaves, func(a, b int) int { return hub.home(inner(a)) - hub.home(inner(b)) })
	before := f.Work
	for _, w := range leaves[:run] {
		f.AddEdge(1, w)
	}
	require.Greater(t, f.Work-before, int64(run*run/4))
}

func TestComponent_OfADenseGraphReadsNoNeighbor(t *testing.T) {
	const clique, vertices = 2 * longestList, 100 * longestList
	for _, build := range []func([]edge) *Forest{
		func(edges []edge) *Forest { return Load(par.Serial, vertices, edges, nil) },
		func(edges []edge) *Forest {
			f := New(vertices)
			for _, e := range edges {
				f.AddEdge(e.U, e.V)
			}
			return f
		},
	} {
		var edges []edge
		members := rand.Perm(vertices)[:clique]
		for i, u := range members {
			for _, v := range members[:i] {
				edges = append(edges, edge{u, v})
			}
		}
		f := build(edges)
		f.nodes, f.many = nil, nil
		require.ElementsMatch(t, members, f.Component(members[1]))
	}
}

// The hub makes the forest keep rings, and the rest of the graph merges and splits all the time.
func TestRings_FollowMergesAndSplits(t *testing.T) {
	const n = 60
	f := star(2 * longestList)
	first := f.NumVertices()
	for range n {
		f.AddVertex()
	}
	for range testkit.Scale(500) {
		ops := make([]Op, 1+rand.IntN(2)*rand.IntN(100))
		for i := range ops {
			u := first + rand.IntN(n-3)
			ops[i] = Op{[]Kind{OpConnected, OpAddEdge, OpRemoveEdge, OpRemoveEdge}[rand.IntN(4)], int32(u), int32(u + 1 + rand.IntN(3))}
		}
		switch op := ops[0]; {
		case len(ops) > 1:
			f.Apply(testkit.Apart(2), ops, make([]bool, len(ops)))
		case op.Kind == OpAddEdge:
			f.AddEdge(int(op.U), int(op.V))
		default:
			f.RemoveEdge(int(op.U), int(op.V))
		}
		require.NotNil(t, f.rings)
		require.NoError(t, f.Check())
	}
}
