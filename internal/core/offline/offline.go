// Package offline answers connectivity queries on a graph whose updates are all known in advance.
//
// Knowing when each edge will go, it never has to remove one. It keeps a union-find whose links expire: two vertices
// are connected at some time if links that have not expired lead from both to one root. A link goes towards the vertex
// of higher random priority, which keeps the way to a root O(log n) long, expected and amortized.
package offline

import (
	"math"
	"math/rand/v2"

	"github.com/forkbatch/forkbatch/internal/core/par"
)

// Edge is an edge between U and V, which is there after the time From and before the time Until. Times are from 0.
type Edge struct{ From, Until, U, V int32 }

// Forever is the Until of an edge that does not go.
const Forever = math.MaxInt32

// Query asks whether U and V are connected.
type Query struct{ Time, U, V int32 }

// mostSpans bounds the spans of time that run in parallel. Each must first link all the edges that are there when it
// begins.
const mostSpans = 16

// Answer sets out[q.Time] for each query, on a graph of n vertices. The queries are in order of time, and so are the
// edges, apart from those that are there from the start.
func Answer(loop par.Loop, n int, edges []Edge, queries []Query, out []bool) {
	if len(queries) == 0 {
		return
	}
	spans, seed := min(2*(1+len(queries)/(4*len(edges))), mostSpans, len(queries)), rand.Uint32()
	loop(spans, func(lo, hi int) {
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
			for s.now = q.Time; len(coming) > 0 && coming[0].From < s.now; coming = coming[1:] {
				s.union(coming[0])
			}
			out[q.Time] = s.root(q.U, s.now) == s.root(q.V, s.now)
		}
	})
}

// link says that a vertex is connected to its parent at all times from now and before until. The zero value has expired.
type link struct{ parent, until int32 }

// sets is the union-find of one span of time.
type sets struct {
	links    []link
	seed     uint32
	now, end int32
}

// root follows the links from v that hold at the given time. It has each skip a parent whose link outlasts it.
func (s *sets) root(v, time int32) int32 {
	for l := &s.links[v]; l.until > time; l = &s.links[v] {
		for s.links[l.parent].until >= l.until {
			l.parent = s.links[l.parent].parent
		}
		v = l.parent
	}
	return v
}

func (s *sets) priority(v int32) uint32 {
	h := (uint32(v) ^ s.seed) * 0x9e3779b1
	return (h ^ h>>15) * 0x85ebca6b
}

// union links the ends of e. A link that this replaces expires sooner, and is made again higher up.
func (s *sets) union(e Edge) {
	// All that outlasts the span is alike, which keeps the ways short.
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
