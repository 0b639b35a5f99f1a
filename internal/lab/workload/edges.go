package workload

import (
	"cmp"
	"slices"

	"github.com/forkbatch/forkbatch/internal/lab/driver"
)

// Edge joins two vertices, with U < V.
type Edge struct{ U, V int32 }

func (e Edge) id() uint64 { return uint64(e.U)<<32 | uint64(e.V) }

// RandomTrees returns the distinct edges of several random trees on the same
// vertices. In each tree, vertex i is attached to a uniform earlier vertex.
func RandomTrees(vertices, trees int, seed uint64) []Edge {
	rng := driver.NewRand(seed, treeStream)
	var edges []Edge
	for range trees {
		for v := 1; v < vertices; v++ {
			edges = append(edges, Edge{int32(rng.IntN(v)), int32(v)})
		}
	}
	return distinct(edges)
}

// distinct sorts edges and drops the repeats.
func distinct(edges []Edge) []Edge {
	slices.SortFunc(edges, func(a, b Edge) int { return cmp.Compare(a.id(), b.id()) })
	return slices.Compact(edges)
}

// GraphLoad is a starting state and a mix of calls for a dynamic graph.
type GraphLoad struct {
	// Vertices is the number of vertices.
	Vertices int
	// Initial is the edges present at first. It must not be modified.
	Initial []Edge
	edges   []Edge // every edge that can be present, once
	present []bool // for each of edges, whether it is in Initial; nil for a replay
	script  []Op   // the updates of a replay; nil for random updates
	reads   int
	seed    uint64
}

// RandomUpdates returns the paper's workload over a set of distinct edges, which
// is not empty. Each is present at first with chance one half. Of every hundred
// calls, reads ask whether two random vertices are connected; the others add or
// remove a random one of the edges, with equal chance.
func RandomUpdates(vertices int, edges []Edge, reads int, seed uint64) GraphLoad {
	l := GraphLoad{Vertices: vertices, edges: edges, reads: reads, seed: seed}
	rng := driver.NewRand(seed, coinStream)
	l.present = make([]bool, len(edges))
	for i, e := range edges {
		if l.present[i] = rng.IntN(2) == 0; l.present[i] {
			l.Initial = append(l.Initial, e)
		}
	}
	return l
}

// Event is a sighting of an edge.
type Event struct {
	Edge
	Time int64
}

// SlidingWindow returns a workload whose updates replay events, which are in
// order of time. An edge arrives with an event, and expires once window has
// passed without another. The graph starts empty and ends empty, and then the
// replay starts again. Queries are as in [RandomUpdates].
func SlidingWindow(vertices int, events []Event, window int64, reads int, seed uint64) GraphLoad {
	l := GraphLoad{Vertices: vertices, reads: reads, seed: seed}
	live := map[Edge]int{} // events inside the window
	oldest := 0
	expire := func() {
		e := events[oldest].Edge
		oldest++
		live[e]--
		if live[e] == 0 {
			delete(live, e)
			l.script = append(l.script, Op{Remove, e})
		}
	}
	for i, event := range events {
		// The difference of two ordered times always fits unsigned.
		for oldest < i && uint64(event.Time-events[oldest].Time) >= uint64(window) {
			expire()
		}
		live[event.Edge]++
		if live[event.Edge] == 1 {
			l.script = append(l.script, Op{Add, event.Edge})
			l.edges = append(l.edges, event.Edge)
		}
	}
	for oldest < len(events) {
		expire()
	}
	l.edges = distinct(l.edges)
	return l
}
