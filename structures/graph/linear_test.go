package graph

import (
	"iter"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/conn"
	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/internal/testkit/linear"
)

const testVertices = 6

type call struct {
	Method string
	Ops    []Op // the first has the arguments of any method but Apply
}

var methodOf = map[Kind]string{OpConnected: "Connected", OpHasEdge: "HasEdge", OpAddEdge: "AddEdge", OpRemoveEdge: "RemoveEdge"}

// common is the methods of a Graph that a Named of integers has too.
type common interface {
	Connected(u, v int) bool
	HasEdge(u, v int) bool
	AddEdge(u, v int) bool
	RemoveEdge(u, v int) bool
	PostAddEdge(u, v int)
	PostRemoveEdge(u, v int)
	Link(u, v int) Change[int]
	Cut(u, v int) Change[int]
	Isolate(v int) []int
	ComponentSize(v int) int
	AddWeight(v int, delta int64)
	Weight(v int) int64
	ComponentWeight(v int) int64
	Component(v int) []int
	Neighbors(v int) []int
	Path(u, v int) []int
	NumVertices() int
	NumEdges() int
	Components() int
	Vertices() iter.Seq[int]
	AllComponents() iter.Seq[[]int]
}

func sorted(s []int) []int { return slices.Sorted(slices.Values(s)) }

func number(b bool) int { return int(outcome(b).n) }

func numbers(all ...bool) (answer []int) {
	for _, b := range all {
		answer = append(answer, number(b))
	}
	return answer
}

func flatten(c Change[int]) []int { return append(numbers(c.Edge, c.Regrouped), c.Kept, c.Other) }

func edgeNumber(u, v int) int { return 100*min(u, v) + max(u, v) }

func doCommon(g common, method string, u, v int) (answer []int) {
	switch method {
	case "PostAddEdge":
		g.PostAddEdge(u, v)
		return nil
	case "PostRemoveEdge":
		g.PostRemoveEdge(u, v)
		return nil
	case "AddWeight":
		g.AddWeight(u, int64(v-2))
		return nil
	case "Link":
		return flatten(g.Link(u, v))
	case "Cut":
		return flatten(g.Cut(u, v))
	case "Isolate":
		return sorted(g.Isolate(u))
	case "Component":
		return sorted(g.Component(u))
	case "Neighbors":
		return sorted(g.Neighbors(u))
	case "Path":
		return g.Path(u, v)
	case "Vertices":
		return slices.Sorted(g.Vertices())
	case "AllComponents":
		for component := range g.AllComponents() {
			for _, v := range component {
				answer = append(answer, 100*v+component[0])
			}
		}
		return sorted(answer)
	}
	return []int{map[string]func() int{
		"Connected":       func() int { return number(g.Connected(u, v)) },
		"HasEdge":         func() int { return number(g.HasEdge(u, v)) },
		"AddEdge":         func() int { return number(g.AddEdge(u, v)) },
		"RemoveEdge":      func() int { return number(g.RemoveEdge(u, v)) },
		"ComponentSize":   func() int { return g.ComponentSize(u) },
		"Weight":          func() int { return int(g.Weight(u)) },
		"ComponentWeight": func() int { return int(g.ComponentWeight(u)) },
		"NumVertices":     g.NumVertices, "NumEdges": g.NumEdges, "Components": g.Components,
	}[method]()}
}

// padding makes a bulk call last until thieves arrive. Its answers are not part of the history.
const padding = 300

func doGraph(g *Graph, c call) (answer []int) {
	switch op := c.Ops[0]; c.Method {
	case "Apply":
		return numbers(g.Apply(append(make([]Op, padding), c.Ops...))[padding:]...)
	case "AddVertex":
		return []int{g.AddVertex()}
	case "Representative":
		return []int{g.Representative(op.U)}
	case "Edges":
		for e := range g.Edges() {
			answer = append(answer, 100*e.U+e.V)
		}
		return sorted(answer)
	default:
		return doCommon(g, c.Method, op.U, op.V)
	}
}

func doNamed(g *Named[int], c call) (answer []int) {
	switch op := c.Ops[0]; c.Method {
	case "Apply":
		ops := make([]NamedOp[int], len(c.Ops))
		for i, op := range c.Ops {
			ops[i] = NamedOp[int](op)
		}
		return numbers(g.Apply(ops)...)
	case "AddName":
		return numbers(g.AddVertex(op.U))
	case "RemoveVertex":
		return numbers(g.RemoveVertex(op.U))
	case "Representative":
		representative, found := g.Representative(op.U)
		return []int{representative}[:number(found)]
	case "Edges":
		for e := range g.Edges() {
			answer = append(answer, edgeNumber(e.U, e.V))
		}
		return sorted(answer)
	default:
		return doCommon(g, c.Method, op.U, op.V)
	}
}

// model is a graph, and the vertices that are absent from it. For each that is not, it has the representative that
// calls have revealed for its component as it is now, or -1.
type model struct {
	graph   testkit.PlainGraph
	absent  [testVertices]bool
	known   [testVertices]int
	weights [testVertices]int
}

func (m *model) has(v int) bool { return v >= testVertices || !m.absent[v] }

// reveal reports whether r can be the representative of v's component, and notes that it is.
func (m *model) reveal(v, r int) bool {
	switch {
	case v >= testVertices:
		return r == v && v < len(m.graph)
	case m.known[v] >= 0 || !m.graph.Connected(v, r):
		return m.known[v] == r
	}
	for _, u := range m.graph.Component(v) {
		m.known[u] = r
	}
	return true
}

// setEdge reports whether the edge changed, and whether the components did.
func (m *model) setEdge(u, v int, present bool) (edge, components bool) {
	if present {
		m.absent[u], m.absent[v] = false, false
	}
	before := m.graph.Connected(u, v)
	edge = m.graph.SetEdge(u, v, present)
	if components = before != m.graph.Connected(u, v); components {
		for _, w := range append(m.graph.Component(u), m.graph.Component(v)...) {
			m.known[w] = -1
		}
	}
	return edge, components
}

// regroup checks the answer to a Link or a Cut.
func (m *model) regroup(u, v int, links bool, got []int) bool {
	before, kept, other := *m, got[2], got[3]
	before.graph = slices.Clone(m.graph)
	edge, components := m.setEdge(u, v, links)
	if !components || !slices.Equal(got[:2], numbers(edge, components)) {
		return slices.Equal(got, append(numbers(edge, components), 0, 0))
	}
	whole, parts := m, &before
	if !links {
		whole, parts = parts, whole
	}
	if !parts.graph.Connected(u, kept) {
		u, v = v, u
	}
	return whole.reveal(u, kept) && parts.reveal(u, kept) && parts.reveal(v, other)
}

// isolate removes v's edges, and may check the answer to Isolate.
func (m *model) isolate(v int, got []int, checks bool) bool {
	neighbors := m.graph[v]
	for _, w := range neighbors {
		m.setEdge(v, w, false)
	}
	var parts []int
	for _, w := range neighbors {
		at := slices.IndexFunc(got, func(r int) bool { return m.graph.Connected(w, r) })
		if checks && (at < 0 || !m.reveal(w, got[at])) {
			return false
		}
		parts = append(parts, at)
	}
	return !checks || len(slices.Compact(sorted(parts))) == len(got)
}

// step applies c, and reports whether got can be its answer.
func (m *model) step(c call, got []int) bool {
	g, u, v := m.graph, c.Ops[0].U, c.Ops[0].V
	var want, vertices []int
	for w := range g {
		vertices = append(vertices, []int{w}[:number(m.has(w))]...)
	}
	switch c.Method {
	case "Apply":
		return !slices.ContainsFunc(c.Ops, func(op Op) bool {
			one := got[:1]
			got = got[1:]
			return !m.step(call{methodOf[op.Kind], []Op{op}}, one)
		})
	case "AddEdge", "RemoveEdge":
		edge, _ := m.setEdge(u, v, c.Method == "AddEdge")
		want = numbers(edge)
	case "PostAddEdge", "PostRemoveEdge":
		m.setEdge(u, v, c.Method == "PostAddEdge")
	case "Link", "Cut":
		return m.regroup(u, v, c.Method == "Link", got)
	case "Isolate":
		return m.isolate(u, got, true)
	case "RemoveVertex":
		m.isolate(u, nil, false)
		want, m.absent[u], m.weights[u] = numbers(m.has(u)), true, 0
	case "AddWeight":
		m.absent[u] = false
		m.weights[u] += v - 2
	case "AddName":
		want, m.absent[u] = numbers(m.absent[u]), false
	case "AddVertex":
		want, m.graph = []int{len(g)}, append(g, nil)
	case "Representative":
		return len(got) == number(m.has(u)) && (len(got) == 0 || m.reveal(u, got[0]))
	case "AllComponents":
		return len(got) == len(vertices) && !slices.ContainsFunc(got, func(n int) bool { return !m.has(n/100) || !m.reveal(n/100, n%100) })
	case "Path":
		if m.has(u) && g.Connected(u, v) {
			return got != nil && g.IsPath(got, u, v)
		}
		return got == nil
	case "Edges":
		for u := range g {
			for _, v := range g[u] {
				want = append(want, []int{edgeNumber(u, v)}[:number(u < v)]...)
			}
		}
	default:
		components, edges := g.Counts()
		members := g.Component(u)[:number(m.has(u))*len(g.Component(u))]
		total := 0
		for _, member := range members {
			total += m.weights[member]
		}
		want = map[string][]int{
			"Weight": {m.weights[u]}, "ComponentWeight": {total},
			"Connected": numbers(m.has(u) && g.Connected(u, v)), "HasEdge": numbers(g.HasEdge(u, v)),
			"Component": members, "ComponentSize": {len(members)}, "Neighbors": g[u], "Vertices": vertices,
			"NumVertices": {len(vertices)}, "NumEdges": {edges}, "Components": {components - len(g) + len(vertices)},
		}[c.Method]
	}
	return slices.Equal(want, got)
}

func drawOp(r *rand.Rand) Op {
	return Op{Kind: Kind(r.IntN(4)), U: r.IntN(testVertices), V: r.IntN(testVertices)}
}

// drawPost also draws HasEdge, which alone may pass pending posts.
func drawPost(r *rand.Rand) call {
	return call{[]string{"PostAddEdge", "PostAddEdge", "PostRemoveEdge", "HasEdge"}[r.IntN(4)], []Op{drawOp(r)}}
}

// emptier leaves a graph with no edges, and returns which of the testVertices it lacks.
type emptier func(r *rand.Rand) (absent [testVertices]bool)

// specOf takes a constructor that returns a graph's calls, its Graph, and its emptier.
func specOf(own []string, build func() (do func(call) []int, g *Graph, empty emptier)) linear.Spec[model, call, []int] {
	others := append(own, "Apply", "Apply", "Link", "Link", "Cut", "Cut", "Isolate", "Representative", "Representative", "Path",
		"NumVertices", "NumEdges", "Components", "ComponentSize", "Component", "Neighbors", "Vertices", "Edges", "AllComponents",
		"AddWeight", "AddWeight", "Weight", "ComponentWeight", "ComponentWeight")
	return linear.Spec[model, call, []int]{
		New: func(mode batch.Mode) linear.Subject[model, call, []int] {
			do, g, empty := build()
			g.combiner = batch.New(linear.Yielding(g.state.applies()), batch.WithMode(mode))
			post := func() { do(call{"PostAddEdge", []Op{{U: 0, V: 1}}}) }
			return linear.Subject[model, call, []int]{Do: do, Stats: g.Stats, Post: post, Reset: func(r *rand.Rand) model {
				g.combiner.Flush()
				m := model{graph: make(testkit.PlainGraph, testVertices), absent: empty(r), known: [testVertices]int{-1, -1, -1, -1, -1, -1}}
				for range r.IntN(15) {
					c := call{[]string{"AddEdge", "AddEdge", "AddWeight"}[r.IntN(3)], []Op{drawOp(r)}}
					m.step(c, do(c))
				}
				return m
			}}
		},
		Draw: func(r *rand.Rand) call {
			ops := []Op{drawOp(r), drawOp(r), drawOp(r)}
			if r.IntN(2) == 0 {
				return call{others[r.IntN(len(others))], ops}
			}
			return call{methodOf[ops[0].Kind], ops[:1]}
		},
		Step: func(m model, c call, got []int) (model, bool) {
			m.graph = slices.Clone(m.graph)
			ok := m.step(c, got)
			return m, ok
		},
		Equal: func(a, b model) bool {
			return a.absent == b.absent && a.known == b.known && a.weights == b.weights && slices.EqualFunc(a.graph, b.graph, slices.Equal)
		},
	}
}

func TestGraph_Linearizable(t *testing.T)      { graphSpec().Check(t) }
func TestGraph_PostsLinearizable(t *testing.T) { graphSpec().CheckPosts(t, drawPost) }
func TestNamed_Linearizable(t *testing.T)      { namedSpec(refill).Check(t) }
func TestNamed_PostsLinearizable(t *testing.T) { namedSpec(restart).CheckPosts(t, drawPost) }

func graphSpec() linear.Spec[model, call, []int] {
	return specOf([]string{"AddVertex"}, func() (func(call) []int, *Graph, emptier) {
		g := New(testVertices)
		return func(c call) []int { return doGraph(g, c) }, g, func(*rand.Rand) (absent [testVertices]bool) {
			g.state.setCore(conn.New(testVertices))
			return absent
		}
	})
}

func namedSpec(empty func(g *Named[int], r *rand.Rand) [testVertices]bool) linear.Spec[model, call, []int] {
	return specOf([]string{"AddName", "RemoveVertex", "RemoveVertex"}, func() (func(call) []int, *Graph, emptier) {
		g := NewNamed[int]()
		return func(c call) []int { return doNamed(g, c) }, g.graph, func(r *rand.Rand) [testVertices]bool { return empty(g, r) }
	})
}

func refill(g *Named[int], _ *rand.Rand) (absent [testVertices]bool) {
	for v := range testVertices {
		g.RemoveVertex(v)
		g.AddVertex(v)
	}
	return absent
}

// restart leaves no vacant vertex, so that a post with a new name has to post a vertex too.
func restart(g *Named[int], r *rand.Rand) (absent [testVertices]bool) {
	g.graph.state.setCore(conn.New(0))
	g.names.Update(func(n *names[int]) { *n = names[int]{graph: g.graph, vertex: map[int]int{}} })
	for v := range absent {
		if absent[v] = r.IntN(4) > 0; !absent[v] {
			g.AddVertex(v)
		}
	}
	return absent
}
