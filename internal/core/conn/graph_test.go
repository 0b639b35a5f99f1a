package conn

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/core/ranked"
	"github.com/forkbatch/forkbatch/internal/testkit"
)

// shapes give the edges that may be there, among n vertices.
var shapes = map[string]func(r *rand.Rand, n int) Edge{
	"sparse":  func(r *rand.Rand, n int) Edge { u := r.IntN(n); return Edge{u, (u*u + r.IntN(2)*7) % n} },
	"dense":   func(r *rand.Rand, n int) Edge { return Edge{r.IntN(n), r.IntN(n)} },
	"cycle":   func(r *rand.Rand, n int) Edge { u := r.IntN(n); return Edge{u, (u + 1) % n} },
	"grid":    func(r *rand.Rand, n int) Edge { u := r.IntN(n); return Edge{u, (u + 1 + r.IntN(2)*9) % n} },
	"hubs":    func(r *rand.Rand, n int) Edge { return Edge{r.IntN(2), r.IntN(n)} },
	"cliques": func(r *rand.Rand, n int) Edge { u := r.IntN(n); return Edge{u, (u/8*8 + r.IntN(8+r.IntN(20)/19)) % n} },
}

// pair is a graph and the reference.
type pair struct {
	*testing.T
	g       *Graph
	want    testkit.PlainGraph
	r       *rand.Rand
	edge    func() Edge
	weights map[int]int64
}

func eachShape(t *testing.T, n int, f func(p *pair)) {
	for name, shape := range shapes {
		seed := rand.Uint64()
		t.Run(name, func(t *testing.T) {
			t.Log("seed", seed)
			p := &pair{T: t, want: make(testkit.PlainGraph, n), r: rand.New(rand.NewPCG(seed, 0)), weights: map[int]int64{}}
			p.edge = func() Edge { return shape(p.r, n) }
			var edges []Edge
			for range n {
				edges = append(edges, p.edge())
				p.want.SetEdge(edges[len(edges)-1].U, edges[len(edges)-1].V, true)
			}
			p.g = Load(testkit.Apart(3), n, edges)
			f(p)
		})
	}
}

// draw returns an operation, and applies it to the reference. Of the updates, the given share in hundredths add.
func (p *pair) draw(adds int, queries bool) (Op, bool) {
	switch e := p.edge(); {
	case queries && p.r.IntN(4) == 0:
		e.U = p.r.IntN(len(p.want))
		return Op{OpConnected, e.U, e.V}, p.want.Connected(e.U, e.V)
	case p.r.IntN(10) == 0:
		return Op{OpHasEdge, e.U, e.V}, p.want.HasEdge(e.U, e.V)
	case p.r.IntN(100) < adds:
		return Op{OpAddEdge, e.U, e.V}, p.want.SetEdge(e.U, e.V, true)
	case len(p.want[e.U]) > 0:
		e.V = p.want[e.U][p.r.IntN(len(p.want[e.U]))]
		fallthrough
	default:
		return Op{OpRemoveEdge, e.V, e.U}, p.want.SetEdge(e.U, e.V, false)
	}
}

// components checks every kind of query, and returns the representative of each component, by its vertices.
func (p *pair) components() map[string]int {
	g, all := p.g, map[string]int{}
	components, edges := p.want.Counts()
	require.Equal(p, []int{edges, edges, components}, []int{g.NumEdges(), len(g.Edges()), g.Components()})
	if g.fast != nil {
		require.NoError(p, g.fast.Check())
	}
	for v, representative := range g.Representatives() {
		if !slices.Equal(p.want[v], slices.Sorted(slices.Values(g.Neighbors(nil, v)))) {
			p.Fatalf("the neighbours of %d", v)
		}
		if v != representative {
			continue
		}
		members := p.want.Component(v)
		all[fmt.Sprint(members)] = v
		u, w := members[p.r.IntN(len(members))], members[p.r.IntN(len(members))]
		require.Equal(p, []int{v, len(members)}, []int{g.Representative(u), g.ComponentSize(u)})
		require.True(p, slices.Equal(members, slices.Sorted(slices.Values(g.Component(u)))))
		var total int64
		for _, member := range members {
			total += p.weights[member]
		}
		require.Equal(p, []int64{p.weights[u], total}, []int64{g.Weight(u), g.ComponentWeight(u)})
		require.True(p, p.want.IsPath(g.Path(u, w), u, w), "the path from %d to %d", u, w)
	}
	require.Len(p, all, components)
	// The first weights come late, and so in either form. Their sums overflow.
	for range p.r.IntN(2) * len(p.want) / 4 {
		v, delta := p.r.IntN(len(p.want)), p.r.Int64()
		g.AddWeight(v, delta)
		p.weights[v] += delta
	}
	return all
}

// step checks the graph after change, and that no component which is as it was has a new representative.
func (p *pair) step(change func()) {
	before := p.components()
	change()
	for members, representative := range p.components() {
		if old, same := before[members]; same {
			require.Equal(p, old, representative, members)
		}
	}
}

func TestGraph_SingleCallsInBothFormsAnswerAsASearch(t *testing.T) {
	eachShape(t, 90, func(p *pair) {
		for round := range testkit.Scale(50) {
			adds := []int{95, 60, 20}[round%3]
			update := func() {
				op, want := p.draw(adds, true)
				out := []bool{false}
				if Apply(p.g, par.Serial, []Op{op}, out) != nil || out[0] != want {
					p.Fatalf("wrong answer to %+v", op)
				}
			}
			for range 100 {
				update()
			}
			p.step(update)
			if round%5 < 2 {
				p.step(func() { p.g.becomeFast(par.Serial) })
			} else if round%5 == 3 {
				p.step(p.g.becomeBounded)
			}
		}
	})
}

func TestApply_AnswersAsOneByOne(t *testing.T) {
	eachShape(t, 200, func(p *pair) {
		for round := range testkit.Scale(6) + 1 {
			size, adds := []int{1500, 700, 60}[round%3], []int{90, 65, 40}[p.r.IntN(3)]
			ops, want, out := make([]Op, size), make([]bool, size), make([]bool, size)
			draw := func() (packed []ranked.Op) {
				for i := range ops {
					ops[i], want[i] = p.draw(adds, round%2 == 0)
					packed = append(packed, ranked.Op{Kind: ops[i].Kind, U: int32(ops[i].U), V: int32(ops[i].V)})
				}
				return packed
			}
			p.g.becomeFast(par.Serial)
			p.step(func() { p.g.fast.Apply(testkit.Apart(1+round%4), draw(), out) })
			require.True(p, slices.Equal(want, out), "round %d", round)

			if round%4 > 1 {
				p.g.becomeBounded()
			}
			draw()
			require.NoError(p, Apply(p.g, testkit.Apart(2), ops, out))
			require.True(p, slices.Equal(want, out), "round %d", round)
			p.components()
		}
	})
}

func cycle(n int) (edges []Edge) {
	for v := range n {
		edges = append(edges, Edge{v, (v + 1) % n})
	}
	return edges
}

// Each edge of a long cycle goes and comes back, so the batch takes the cycle apart entirely. In the second order, the
// pieces merge as evenly as can be, which is too much work to finish.
func TestApply_KeepsTheRepresentativeOfAComponentThatItOnlyBends(t *testing.T) {
	const n = 1 << 13
	for _, order := range []func(a, b Edge) int{
		func(a, b Edge) int { return a.U - b.U },
		func(a, b Edge) int { return a.V&-a.V - b.V&-b.V },
	} {
		edges := cycle(n)
		g := Load(testkit.Apart(2), n, edges)
		g.AddWeight(n/2, 7)
		g.RemoveEdge(0, 1)
		g.RemoveEdge(0, n-1)
		g.AddEdge(0, 1)
		g.AddEdge(0, n-1)
		before := g.Representative(0)
		slices.SortStableFunc(edges, order)
		var ops []Op
		for _, e := range edges {
			ops = append(ops, Op{OpRemoveEdge, e.U, e.V}, Op{OpConnected, e.U, e.V}, Op{OpAddEdge, e.U, e.V})
		}
		out := make([]bool, len(ops))
		require.NoError(t, Apply(g, testkit.Apart(2), ops, out))
		require.NotContains(t, out, false)
		require.Equal(t, []int{before, 1, 7}, []int{g.Representative(0), g.Components(), int(g.ComponentWeight(0))})
		require.NoError(t, g.fast.Check())
	}
}

func TestLoad_AWideGraphInParallel(t *testing.T) {
	const n = 8000
	edges, grown := make([]Edge, 2*n), New(n)
	for i := range edges {
		edges[i] = Edge{rand.IntN(n), rand.IntN(n)}
		grown.AddEdge(edges[i].U, edges[i].V)
	}
	g := Load(testkit.Apart(3), n, edges)
	require.NoError(t, g.fast.Check())
	require.Equal(t, []int{grown.NumEdges(), grown.Components()}, []int{g.NumEdges(), g.Components()})
}

// On each of these, every update would cost the fast form time in proportion to the graph.
func TestGraph_WorkOutsideTheBoundedFormIsConstantAmortized(t *testing.T) {
	const n = 3000
	var cliques []Edge
	for v := range 160 {
		for u := v / 80 * 80; u < v; u++ {
			cliques = append(cliques, Edge{u, v})
		}
	}
	for name, edges := range map[string][]Edge{"path": cycle(n)[1:], "cycle": cycle(n), "cliques": append(cliques, Edge{0, 159})} {
		g, work, changes, updates := Load(par.Serial, n, edges), int64(0), 0, max(10_000, testkit.Scale(40_000))
		for range updates / 2 {
			e := edges[len(edges)-1]
			if name != "cliques" {
				e = edges[rand.IntN(len(edges))]
			}
			for _, update := range []func(u, v int) bool{g.RemoveEdge, g.AddEdge} {
				fast, before := g.fast, int64(0)
				if fast != nil {
					before = fast.Work
				}
				require.True(t, update(e.U, e.V))
				if fast != nil {
					work += fast.Work - before
				}
				if fast != g.fast {
					changes++
				}
			}
		}
		require.Less(t, work, int64(allowancePerUpdate*updates), name)
		require.NotZero(t, changes, name)
		require.LessOrEqual(t, float64(changes), 2*math.Log2(float64(updates)/n)+1, name)
	}
}

// A total that was found by walking either half would make this quadratic.
func TestComponentWeight_OfAPathThatIsCutInTheMiddleAgainAndAgain(t *testing.T) {
	below := func(v int) int64 { return int64(v) * int64(v-1) / 2 }
	for _, n := range []int{testkit.Scale(5000), testkit.Scale(50_000)} {
		g := Load(par.Serial, n, cycle(n)[:n-1])
		fast := g.fast
		for v := range n {
			g.AddWeight(v, int64(v))
		}
		for i := range n {
			v := n/2 + i%9
			g.RemoveEdge(v-1, v)
			if left := below(v); g.ComponentWeight(0) != left || g.ComponentWeight(v) != below(n)-left {
				t.Fatalf("the totals are wrong after cut %d", i)
			}
			g.AddEdge(v-1, v)
		}
		require.Nil(t, g.fast, "the bounded form does not walk")
		require.Less(t, fast.Work, int64(allowancePerUpdate*n))
	}
}

func TestGraph_TurnsFastAgainOnceItCan(t *testing.T) {
	g := Load(par.Serial, 10, cycle(10))
	g.becomeBounded()
	for range firstStay*10 + updatesPerReview {
		require.True(t, g.RemoveEdge(0, 1) && g.AddEdge(0, 1))
	}
	require.NotNil(t, g.fast)
}

func TestApply_TheLimitOnEdgesHoldsAtEachPoint(t *testing.T) {
	g, out := Load(par.Serial, 4, []Edge{{0, 1}}), make([]bool, 4)
	g.EdgeLimit = 2
	require.ErrorIs(t, Apply(g, par.Serial, []Op{{OpAddEdge, 1, 2}, {OpAddEdge, 2, 3}, {OpRemoveEdge, 0, 1}}, out[:3]), ErrFull)
	require.Equal(t, 1, g.NumEdges())
	require.NoError(t, Apply(g, par.Serial, []Op{{OpAddEdge, 1, 2}, {OpAddEdge, 2, 1}, {OpRemoveEdge, 0, 1}, {OpAddEdge, 2, 3}}, out))
}
