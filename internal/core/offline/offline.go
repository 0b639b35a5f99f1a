// Package offline answers connectivity queries on a graph whose updates are all known in advance.
//
// The package uses these words:
//   - A time is a position in the caller's sequence of updates and queries, counted from 0.
//   - A link leads from a vertex to its parent in a union-find. It expires at a time that is set when it is made.
//   - A root, at some time, is a vertex whose link has expired by then.
//   - A span is a run of consecutive queries. Spans can be answered in parallel.
//
// Answer knows when each edge will be removed, so it gives the edge's link that expiry and never has to remove
// anything. Two vertices are connected at some time if unexpired links lead from both to the same root. A link leads to
// the vertex of higher random priority, which keeps the path to a root O(log n) long, expected and amortized.
package offline

import (
	"math"
	"math/rand/v2"

	"github.com/forkbatch/forkbatch/internal/core/par"
)

// Edge is an edge between U and V, which exists after the time From and before the time Until. From is negative for an
// edge that exists from the start.
type Edge struct{ From, Until, U, V int32 }

// Forever is the Until of an edge that is never removed.
const Forever = math.MaxInt32

// Query asks whether U and V are connected at the given time.
type Query struct{ Time, U, V int32 }

// maxSpans is the most spans into which Answer divides the queries. Each task must first link all the edges that exist
// when its first span begins, so a larger value repeats more of that. A smaller one uses fewer cores.
const maxSpans = 16

// Answer sets out[q.Time] for each query q, on a graph of n vertices. The queries must be in order of Time. The edges
// must be in order of From, except that those which exist from the start may come anywhere. If there is a query, there
// must be at least one edge.
func Answer(loop par.Loop, n int, edges []Edge, queries []Query, out []bool) {
	if len(queries) == 0 {
		return
	}
	// Each task reads all the edges, so there are more than two spans only if the queries far outnumber the edges.
	spans := min(2*(1+len(queries)/(4*len(edges))), maxSpans, len(queries))
	seed := rand.Uint32()
	loop(spans, func(lo, hi int) {
		// A task that is given several spans answers them all with one union-find.
		queries := queries[len(queries)*lo/spans : len(queries)*hi/spans]
		s := sets{links: make([]link, n), seed: seed, now: queries[0].Time, end: queries[len(queries)-1].Time}
		coming := make([]Edge, 0, len(edges)/spans*(hi-lo))
		for _, e := range edges {
			if e.From < s.now {
				s.union(e)
			} else if e.From < s.end {
				coming = append(coming, e)
			}
		}
		for _, q := range queries {
			s.now = q.Time
			for len(coming) > 0 && coming[0].From < s.now {
				s.union(coming[0])
				coming = coming[1:]
			}
			out[q.Time] = s.root(q.U, s.now) == s.root(q.V, s.now)
		}
	})
}

// link says that a vertex is connected to parent from now until just before the time until. The zero link has expired.
type link struct{ parent, until int32 }

// sets is the union-find of one task.
type sets struct {
	links    []link
	seed     uint32
	now, end int32 // the times of the current query and of the task's last query
}

// root follows the links from v that have not expired at the given time, and returns the vertex where they end. It also
// shortens the path: if a parent's link lasts at least as long as its child's, root points the child at the
// grandparent, to which it is connected for just as long.
func (s *sets) root(v, time int32) int32 {
	for l := &s.links[v]; l.until > time; l = &s.links[v] {
		for s.links[l.parent].until >= l.until {
			l.parent = s.links[l.parent].parent
		}
		v = l.parent
	}
	return v
}

// priority returns a random priority for v. Multiplying by an odd constant and folding in the high bits are both
// reversible, so no two vertices have the same priority.
func (s *sets) priority(v int32) uint32 {
	h := (uint32(v) ^ s.seed) * 0x9e3779b1
	return (h ^ h>>15) * 0x85ebca6b
}

// union connects the ends of e until e is removed.
//
// From each end it follows the links that last at least as long as e, and then links the vertex of lower priority to
// the other. That vertex may already have a link that expires sooner. union replaces it, and repeats these steps to
// connect the former parent for as long as the replaced link would have lasted.
func (s *sets) union(e Edge) {
	// No query of this task comes after s.end. Giving all the links that outlast it the same expiry lets root shorten
	// more paths.
	u, v, until := e.U, e.V, min(e.Until, s.end+1)
	for until > s.now {
		u, v = s.root(u, until-1), s.root(v, until-1)
		if u == v {
			return
		}
		if s.priority(u) > s.priority(v) {
			u, v = v, u
		}
		replaced := s.links[u]
		s.links[u] = link{v, until}
		u, until = replaced.parent, replaced.until
	}
}
