package graph

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/internal/testkit/linear"
	"github.com/forkbatch/forkbatch/wsruntime"
)

const (
	posters = 4
	// largeBatch is more than the posters could gather if they waited, and less than the first full round of any logs holds.
	largeBatch = 32
)

// posting is a Graph or a Named of integers.
type posting interface {
	common
	Stats() batch.Stats
}

// eachGraph runs f for both kinds of graph, in each mode. A Named starts with no vertices, so its posts bring new names.
func eachGraph(t *testing.T, f func(t *testing.T, mode batch.Mode, newGraph func(n int) posting)) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		t.Run("Graph", func(t *testing.T) { f(t, mode, func(n int) posting { return New(n, batch.WithMode(mode)) }) })
		t.Run("Named", func(t *testing.T) { f(t, mode, func(int) posting { return NewNamed[int](batch.WithMode(mode)) }) })
	})
}

func doEither(g posting, c call) []int {
	if named, isNamed := g.(*Named[int]); isNamed {
		return doNamed(named, c)
	}
	return doGraph(g.(*Graph), c)
}

func fromGoroutines(n int, post func(i int)) {
	testkit.Together(posters, func(c int) {
		for i := c; i < n; i += posters {
			post(i)
		}
	})
}

func fromLoop(n int, post func(i int)) {
	wsruntime.Run(func(w *wsruntime.Worker) {
		wsruntime.For(w, 0, n, func(_ *wsruntime.Worker, lo, hi int) {
			for i := lo; i < hi; i++ {
				post(i)
			}
		})
	})
}

const postedVertices = 200

// edgeShapes give the edge of the ith post.
var edgeShapes = map[string]func(i int) (u, v int){
	"uniform": func(int) (u, v int) { return rand.IntN(postedVertices), rand.IntN(postedVertices) },
	"path":    func(i int) (u, v int) { return i / 3 % postedVertices, (i/3 + 1) % postedVertices },
	"star":    func(int) (u, v int) { return 0, rand.IntN(postedVertices) },
	"hot":     func(i int) (u, v int) { return i % 2, 1 - i%2 },
}

// postAndCompare posts to g, and then makes the same changes to want by single calls. A mutex for each edge's lesser end
// records the order of its posts, whichever goroutines make them.
func postAndCompare(t *testing.T, g, want posting, n int, edgeOf func(i int) (u, v int), spread func(n int, post func(i int))) {
	var byEnd [postedVertices]struct {
		sync.Mutex
		ops []Op
	}
	spread(n, func(i int) {
		u, v := edgeOf(i)
		end := &byEnd[min(u, v)]
		end.Lock()
		defer end.Unlock()
		if rand.IntN(3) > 0 {
			g.PostAddEdge(u, v)
			end.ops = append(end.ops, Op{Kind: OpAddEdge, U: u, V: v})
		} else {
			g.PostRemoveEdge(v, u)
			end.ops = append(end.ops, Op{Kind: OpRemoveEdge, U: u, V: v})
		}
	})
	for i := range byEnd {
		for _, op := range byEnd[i].ops {
			if op.Kind == OpAddEdge {
				want.AddEdge(op.U, op.V)
			} else {
				want.RemoveEdge(op.U, op.V)
			}
		}
	}
	require.Equal(t, []int{want.NumVertices(), want.NumEdges(), want.Components()}, []int{g.NumVertices(), g.NumEdges(), g.Components()})
	for v := range postedVertices {
		if !slices.Equal(sorted(want.Neighbors(v)), sorted(g.Neighbors(v))) || want.ComponentSize(v) != g.ComponentSize(v) {
			t.Fatalf("vertex %d has the wrong neighbors or component", v)
		}
	}
	require.GreaterOrEqual(t, g.Stats().LargestBatch, largeBatch)
}

func TestPosts_AnswerAsSingleCalls(t *testing.T) {
	testkit.SetProcs(t, posters)
	eachGraph(t, func(t *testing.T, mode batch.Mode, newGraph func(int) posting) {
		for i, shape := range []string{"uniform", "path", "star", "hot"} {
			if testing.Short() && i != int(mode) {
				continue
			}
			t.Run(shape, func(t *testing.T) {
				spread := []func(int, func(int)){fromGoroutines, fromLoop}[(i+int(mode)/2)%2]
				postAndCompare(t, newGraph(postedVertices), newGraph(postedVertices), 1100, edgeShapes[shape], spread)
			})
		}
	})
}

// A bubble's clock stands still, so each batch is twice the last, however slow the machine.
func TestPosts_BatchesOfThousands(t *testing.T) {
	testkit.SetProcs(t, posters)
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		synctest.Test(t, func(t *testing.T) {
			g := New(postedVertices, batch.WithMode(mode))
			postAndCompare(t, g, New(postedVertices), 4096, edgeShapes["path"], fromGoroutines)
			require.Greater(t, g.Stats().LargestBatch, postsPerBlock)
		})
	})
}

// A graph calls nothing of the user's, so its apply is given a first loop, whose two ranges wait for each other.
func TestPosts_GetHelpers(t *testing.T) {
	testkit.SetProcs(t, 2)
	for _, mode := range []batch.Mode{batch.Static, batch.Dynamic} {
		const n = 200
		g, begun := New(n+1), atomic.NewInt32(0)
		g.combiner = batch.New(batch.FromLoops(func(loop batch.Loop, in []request, out []answer) {
			if len(in) > 1 {
				loop(2, func(int, int) {
					begun.Inc()
					testkit.Until(func() bool { return begun.Load() > 1 })
				})
			}
			g.state.apply(loop, in, out)
		}), batch.WithMode(mode))
		for v := range n {
			g.PostAddEdge(v, v+1)
		}
		require.Equal(t, 1, g.Components())
		s := g.Stats()
		require.Equal(t, n, s.LargestBatch)
		require.True(t, s.LargestTeam > 1 || s.Steals > 0, "%+v", s)
	}
}

func TestPosts_EveryMethodSeesThem(t *testing.T) {
	methods := []string{
		"Connected", "HasEdge", "AddEdge", "RemoveEdge", "Apply", "Link", "Cut", "Isolate", "Representative", "Path", "NumVertices",
		"NumEdges", "Components", "ComponentSize", "Component", "Neighbors", "Vertices", "Edges", "AllComponents",
	}
	eachGraph(t, func(t *testing.T, _ batch.Mode, newGraph func(int) posting) {
		for _, method := range methods {
			for _, op := range []Op{{Kind: OpHasEdge, U: 1, V: 0}, {Kind: OpConnected, U: 2, V: 1}, {Kind: OpRemoveEdge, U: 5, V: 4}} {
				g := newGraph(testVertices)
				m := model{graph: make(testkit.PlainGraph, testVertices), known: [testVertices]int{-1, -1, -1, -1, -1, -1}}
				check := func(method string, op Op) {
					c := call{method, []Op{op}}
					if got := doEither(g, c); !m.step(c, got) {
						t.Fatalf("%+v = %v", c, got)
					}
				}
				check("AddEdge", Op{U: 0, V: 1})
				check("PostRemoveEdge", Op{U: 0, V: 1})
				for v := 2; v < testVertices; v++ {
					check("PostAddEdge", Op{U: v - 1, V: v})
				}
				require.GreaterOrEqual(t, g.Stats().Pending, uint64(5))
				check(method, op)
				check("Edges", op)
			}
		}
	})
}

func TestHasEdge_PassesPostsOfOtherEdgesInAuto(t *testing.T) {
	eachGraph(t, func(t *testing.T, mode batch.Mode, newGraph func(int) posting) {
		g := newGraph(3)
		g.AddEdge(0, 1)
		g.AddEdge(2, 2)
		g.PostAddEdge(1, 2)
		require.True(t, g.HasEdge(0, 1) && !g.HasEdge(0, 2))
		require.Equal(t, mode == batch.Auto, g.Stats().Pending == 1)
		require.True(t, g.HasEdge(2, 1))
		require.Zero(t, g.Stats().Pending)
	})
}

func TestNamed_PostsOfNewNames(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		g := NewNamed[string](batch.WithMode(mode))
		g.PostRemoveEdge("a", "b")
		require.Zero(t, g.NumVertices(), "a removal makes no vertex")
		g.PostAddEdge("a", "b")
		g.PostAddEdge("c", "c")
		require.True(t, g.HasVertex("c"))
		require.NotZero(t, g.Stats().Pending)
		require.False(t, g.HasEdge("a", "c"), "no post has this edge, but its ends are pending")

		// d takes the vertex of b, and must not get the edge that was pending there.
		g.PostAddEdge("b", "c")
		require.True(t, g.RemoveVertex("b"))
		g.PostAddEdge("d", "a")
		g.PostAddEdge("e", "d")
		require.True(t, g.AddVertex("f"))
		require.ElementsMatch(t, []string{"a", "d", "e"}, g.Component("d"))
		require.Equal(t, []int{5, 2, 3}, []int{g.NumVertices(), g.NumEdges(), g.Components()})
	})
}

func TestPosts_DisturbNoIteration(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		const n = 100
		g, seen := New(n+1, batch.WithMode(mode)), 0
		for v := range n {
			g.PostAddEdge(v, v+1)
		}
		for range g.Edges() {
			g.PostRemoveEdge(n-seen, n-seen-1)
			seen++
			require.Equal(t, n-seen, g.NumEdges())
		}
		require.Equal(t, n, seen)
	})
}

func TestPosts_BadArgumentsPanicInThePosterAlone(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		g, named := New(3, batch.WithMode(mode)), NewNamed[float64](batch.WithMode(mode))
		g.PostAddEdge(0, 1)
		testkit.Misuse{
			"vertex 3":     func() { g.PostAddEdge(0, 3) },
			"vertex -1":    func() { g.PostAddEdge(-1, 0) },
			"vertex 4":     func() { g.PostRemoveEdge(4, 0) },
			"vertex -2":    func() { g.PostRemoveEdge(0, -2) },
			"equal itself": func() { named.PostAddEdge(1, math.NaN()) },
			"zero Graph":   func() { new(Graph).PostAddEdge(0, 0) },
			"zero Named":   func() { new(Named[int]).PostRemoveEdge(0, 0) },
		}.Check(t)
		require.EqualValues(t, 1, g.Stats().Pending)
		g.PostAddEdge(0, g.AddVertex())
		require.Equal(t, []int{0, 1, 3}, sorted(g.Component(0)))
		require.Zero(t, named.NumVertices())
	})
}

func TestPostAddEdge_BeyondTheLimitBreaksTheGraphAndNothingHangs(t *testing.T) {
	testkit.SetProcs(t, posters)
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		for _, posts := range []int{1, 100} {
			g := New(posts+1, batch.WithMode(mode))
			g.state.core.EdgeLimit = posts - 1
			for v := range posts {
				g.PostAddEdge(v, posts)
			}
			testkit.Together(posters, func(int) {
				for _, call := range []func(){func() { g.NumEdges() }, func() { g.HasEdge(0, 0) }, func() { g.PostRemoveEdge(0, 1) }} {
					assert.Contains(t, testkit.Watch(call).Message, "a posted edge beyond the limit")
				}
			})
		}
	})
}
