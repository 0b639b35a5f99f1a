package graph

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/hdt"
	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/internal/testkit/linear"
)

const testVertices = 6

type call struct {
	Method string
	Ops    []Op // the first has the arguments of any method but Apply
}

// padding makes a bulk call last until thieves arrive. Its answers are not part of the history.
var padding = make([]Op, 300)

var methodOf = map[Kind]string{OpConnected: "Connected", OpHasEdge: "HasEdge", OpAddEdge: "AddEdge", OpRemoveEdge: "RemoveEdge"}

func do(g *Graph, c call) (answer []int) {
	sorted := func(s []int) []int { return slices.Sorted(slices.Values(s)) }
	u, v := c.Ops[0].U, c.Ops[0].V
	switch c.Method {
	case "Apply":
		for _, b := range g.Apply(slices.Concat(c.Ops, padding))[:len(c.Ops)] {
			answer = append(answer, number(b))
		}
		return answer
	case "Component":
		return sorted(g.Component(u))
	case "Neighbors":
		return sorted(g.Neighbors(u))
	}
	return []int{map[string]func() int{
		"Connected":     func() int { return number(g.Connected(u, v)) },
		"HasEdge":       func() int { return number(g.HasEdge(u, v)) },
		"AddEdge":       func() int { return number(g.AddEdge(u, v)) },
		"RemoveEdge":    func() int { return number(g.RemoveEdge(u, v)) },
		"ComponentSize": func() int { return g.ComponentSize(u) },
		"AddVertex":     g.AddVertex, "NumVertices": g.NumVertices, "NumEdges": g.NumEdges, "Components": g.Components,
	}[c.Method]()}
}

func step(g testkit.PlainGraph, c call) (next testkit.PlainGraph, answer []int) {
	u, v := c.Ops[0].U, c.Ops[0].V
	switch c.Method {
	case "Apply":
		for _, op := range c.Ops {
			var one []int
			g, one = step(g, call{methodOf[op.Kind], []Op{op}})
			answer = append(answer, one...)
		}
		return g, answer
	case "AddEdge", "RemoveEdge":
		g = slices.Clone(g)
		return g, []int{number(g.SetEdge(u, v, c.Method == "AddEdge"))}
	case "AddVertex":
		return append(slices.Clone(g), nil), []int{len(g)}
	case "Component":
		return g, g.Component(u)
	case "Neighbors":
		return g, g[u]
	}
	components, edges := g.Counts()
	return g, []int{map[string]int{
		"Connected": number(g.Connected(u, v)), "HasEdge": number(g.HasEdge(u, v)), "ComponentSize": len(g.Component(u)),
		"NumVertices": len(g), "NumEdges": edges, "Components": components,
	}[c.Method]}
}

func drawOp(r *rand.Rand) Op {
	return Op{Kind: Kind(r.IntN(4)), U: r.IntN(testVertices), V: r.IntN(testVertices)}
}

func TestGraph_Linearizable(t *testing.T) {
	others := []string{"Apply", "Apply", "AddVertex", "NumVertices", "NumEdges", "Components", "ComponentSize", "Component", "Neighbors"}
	linear.Spec[testkit.PlainGraph, call, []int]{
		New: func(mode batch.Mode) linear.Subject[testkit.PlainGraph, call, []int] {
			g := New(0)
			g.combiner = batch.New(linear.Yielding(g.state.applies()), batch.WithMode(mode))
			return linear.Subject[testkit.PlainGraph, call, []int]{
				Do:    func(c call) []int { return do(g, c) },
				Stats: g.Stats,
				Reset: func(r *rand.Rand) testkit.PlainGraph {
					g.state.core = hdt.New(testVertices)
					g.state.vertices.Store(testVertices)
					want := make(testkit.PlainGraph, testVertices)
					for range r.IntN(10) {
						op := drawOp(r)
						want.SetEdge(op.U, op.V, true)
						g.state.core.AddEdge(op.U, op.V)
					}
					return want
				},
			}
		},
		Draw: func(r *rand.Rand) call {
			ops := []Op{drawOp(r), drawOp(r), drawOp(r)}
			if r.IntN(4) == 0 {
				return call{others[r.IntN(len(others))], ops}
			}
			return call{methodOf[ops[0].Kind], ops[:1]}
		},
		Step: func(g testkit.PlainGraph, c call, got []int) (testkit.PlainGraph, bool) {
			next, want := step(g, c)
			return next, slices.Equal(want, got)
		},
		Equal: func(a, b testkit.PlainGraph) bool { return slices.EqualFunc(a, b, slices.Equal) },
	}.Check(t)
}
