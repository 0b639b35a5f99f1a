// Package offline answers connectivity queries on a graph whose updates are all known in advance.
//
// Knowing when each edge will go, it never has to remove one. It keeps a union-find whose links expire: two vertices
// are connected at some time if links that have not expired lead from both to one root. A link goes towards the vertex
// of higher random priority, which keeps the way to a root O(log n) long, expected and amortized.
package offline

import (
	"cmp"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/forkbatch/forkbatch/internal/core/par"
)

// Update adds or removes an edge between U and V. Those of one edge alternate. An edge whose first update removes
// it is there from the start.
type Update struct {
	Edge       uint64 // tells parallel edges apart
	Time, U, V int32
	Adds       bool
}

// Query asks whether U and V are connected.
type Query struct{ Time, U, V int32 }

// life is an edge, and the times between which it is there.
type life struct{ from, until, u, v int32 }

const forever = math.MaxInt32

// mostSpans bounds the spans of time that run in parallel. Each must first link all the edges that are there when it
// begins.
const mostSpans = 16

// Answer sets out[q.Time] for each query, on a graph of n vertices. Both lists are in order of time, from 0.
func Answer(loop par.Loop, n int, updates []Update, queries []Query, out []bool) {
	if len(queries) == 0 {
		return
	}
	initial, later := lives(updates)
	spans := min(2*(1+len(queries)/(2*len(updates))), mostSpans, len(queries))
	seed := rand.Uint32()
	loop(spans, func(lo, hi int) {
		queries := queries[len(queries)*lo/spans : len(queries)*hi/spans]
		s := sets{links: make([]link, n), seed: seed, end: queries[len(queries)-1].Time}
		s.now = queries[0].Time
		begun, _ := slices.BinarySearchFunc(later, s.now, func(l life, now int32) int { return cmp.Compare(l.from, now) })
		for _, edges := range [][]life{initial, later[:begun]} {
			for _, e := range edges {
				s.union(e)
			}
		}
		coming := later[begun:]
		for _, q := range queries {
			for s.now = q.Time; len(coming) > 0 && coming[0].from < s.now; coming = coming[1:] {
				s.union(coming[0])
			}
			out[q.Time] = s.root(q.U, s.now) == s.root(q.V, s.now)
		}
	})
}

// lives pairs each addition with its removal. It returns the edges that are there from the start, and then the
// others, in order of time.
func lives(updates []Update) (initial, later []life) {
	type cell struct {
		edge uint64
		life int32 // the index in later of its latest addition, plus one
	}
	shift := bits.LeadingZeros64(uint64(len(updates)))
	table, multiplier := make([]cell, 1<<(64-shift)), rand.Uint64()|1
	initial, later = make([]life, 0, len(updates)), make([]life, 0, len(updates))
	for _, u := range updates {
		hi, lo := bits.Mul64(u.Edge, multiplier)
		i := int((hi ^ lo) * 0x9e3779b97f4a7c15 >> shift)
		for table[i].life != 0 && table[i].edge != u.Edge {
			i = (i + 1) & (len(table) - 1)
		}
		switch {
		case u.Adds:
			later = append(later, life{u.Time, forever, u.U, u.V})
			table[i] = cell{u.Edge, int32(len(later))}
		case table[i].life != 0:
			later[table[i].life-1].until = u.Time
		default:
			initial = append(initial, life{-1, u.Time, u.U, u.V})
		}
	}
	return initial, later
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
func (s *sets) union(e life) {
	// All that outlasts the span is alike, which keeps the ways short.
	u, v, until := e.u, e.v, min(e.until, s.end+1)
	for until > s.now {
		if u, v = s.root(u, until-1), s.root(v, until-1); u == v {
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
