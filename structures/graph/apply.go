package graph

// The graph's three applies. Its sequential core and the two steps of a batch are in internal/core/hdt.

import (
	"slices"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/hdt"
	"github.com/forkbatch/forkbatch/internal/core/par"
)

type kind uint8

const (
	// The operations of a core batch.
	connected  = kind(hdt.OpConnected)
	hasEdge    = kind(hdt.OpHasEdge)
	addEdge    = kind(hdt.OpAddEdge)
	removeEdge = kind(hdt.OpRemoveEdge)

	// Other queries.
	numVertices kind = iota
	numEdges
	components
	componentSize
	component
	neighbors

	// Other updates.
	addVertex
	bulk
)

// request is one call. Its answer is a count, a vertex, or 1 for true.
type request struct {
	kind  kind
	u, v  int32
	extra *extra
}

// extra is the rest of a bulk call, or of a query whose answer is a list.
type extra struct {
	ops      []Op
	answers  []bool
	err      error
	vertices []int
}

func (r request) op() hdt.Op { return hdt.Op{Kind: hdt.Kind(r.kind), U: int(r.u), V: int(r.v)} }

func number(b bool) int {
	if b {
		return 1
	}
	return 0
}

// state is the sequential graph. Only an apply writes it.
type state struct {
	core     *hdt.Graph
	vertices atomic.Int32 // for callers to check their arguments

	// Space for a batch: some of its requests, by index, and those as operations.
	picked  []int
	ops     []hdt.Op
	answers []bool
}

func newState(core *hdt.Graph) *state {
	s := &state{core: core}
	s.vertices.Store(int32(core.NumVertices()))
	return s
}

// do applies one request.
func (s *state) do(r request) int {
	g := s.core
	switch r.kind {
	case connected:
		return number(g.Connected(int(r.u), int(r.v)))
	case numVertices:
		return g.NumVertices()
	case numEdges:
		return g.NumEdges()
	case components:
		return g.Components()
	case componentSize:
		return g.ComponentSize(int(r.u))
	case component:
		r.extra.vertices = g.Component(int(r.u))
	case neighbors:
		r.extra.vertices = g.Neighbors(int(r.u))
	case addVertex:
		if g.NumVertices() == hdt.MaxVertices {
			return -1
		}
		s.vertices.Inc()
		return g.AddVertex()
	default:
		return number(g.Do(r.op()))
	}
	return 0
}

func (s *state) applies() batch.Apply[request, int] {
	apply := batch.FromLoops(s.parallel)
	apply.Sequential = s.sequential
	return apply
}

func (s *state) sequential(in []request, out []int) {
	for i, r := range in {
		if r.kind == bulk {
			s.applyBulk(par.Serial, r.extra)
		} else {
			out[i] = s.do(r)
		}
	}
}

func (s *state) applyBulk(loop batch.Loop, x *extra) {
	x.err = hdt.Apply(s.core, loop, x.ops, x.answers)
}

// parallel linearizes a batch's queries before its updates, so that no answer from the parallel step
// goes stale.
func (s *state) parallel(loop batch.Loop, in []request, out []int) {
	s.picked = s.picked[:0]
	s.pick(in, numVertices, neighbors)
	if len(s.picked) > 0 {
		loop(len(s.picked), func(lo, hi int) {
			for _, i := range s.picked[lo:hi] {
				out[i] = s.do(in[i])
			}
		})
	}

	s.picked, s.ops = s.picked[:0], s.ops[:0]
	s.pick(in, connected, hasEdge)
	s.pick(in, addEdge, removeEdge)
	for _, i := range s.picked {
		s.ops = append(s.ops, in[i].op())
	}
	s.answers = slices.Grow(s.answers[:0], len(s.ops))[:len(s.ops)]
	s.core.MustApply(loop, s.ops, s.answers)
	for n, i := range s.picked {
		out[i] = number(s.answers[n])
	}

	for i, r := range in {
		switch r.kind {
		case addVertex:
			out[i] = s.do(r)
		case bulk:
			s.applyBulk(loop, r.extra)
		}
	}
	if len(in) > keptRequests {
		s.picked, s.ops, s.answers = nil, nil, nil
	}
}

// keptRequests is the largest batch whose space is kept for the next.
const keptRequests = 4096

// pick adds the requests of the kinds first to last to s.picked.
func (s *state) pick(in []request, first, last kind) {
	for i := range in {
		if k := in[i].kind; first <= k && k <= last {
			s.picked = append(s.picked, i)
		}
	}
}
