package graph

// The graph's apply. Its core, and how that applies a batch, is in internal/core/conn.

import (
	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/conn"
	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/scratch"
)

type kind uint8

const (
	// Queries.
	connected kind = iota
	hasEdge
	numVertices
	numEdges
	components
	componentSize
	representative
	weight
	componentWeight
	look // calls the request's function, which changes nothing

	// Updates that the core applies as a batch.
	addEdge
	removeEdge

	// Posts. The first two match addEdge and removeEdge.
	postAddEdge
	postRemoveEdge
	postAddVertex // whose poster has already counted the vertex in state.vertices

	// Other updates.
	link
	cut
	addVertex
	addWeight
	edit // calls the request's function
)

func (k kind) isPost() bool { return postAddEdge <= k && k <= postAddVertex }

// request is one call.
type request struct {
	kind  kind
	u     int32
	v     int64 // a vertex, or the delta of addWeight
	visit func(loop batch.Loop, core *conn.Graph)
}

// answer is the answer to a request.
type answer struct {
	n           int64 // a count, a vertex, a weight or an outcome
	kept, other int32 // of a link or a cut
}

// The outcomes of a request on an edge.
const (
	no = iota
	yes
	regrouped // a link or a cut has merged or split components
	full      // the graph has its limit of edges
)

func outcome(b bool) answer {
	if b {
		return answer{n: yes}
	}
	return answer{n: no}
}

// state is the sequential graph. Only an apply writes it.
type state struct {
	core     *conn.Graph
	vertices atomic.Int32 // for callers to check their arguments
}

// picking is some of a batch's requests, by index. For updates, it also has them as operations, and their answers.
type picking struct {
	indices []int
	ops     []conn.Op
	answers []bool
}

var pickings = scratch.PoolOf[picking]()

func (s *state) setCore(core *conn.Graph) {
	s.core = core
	s.vertices.Store(int32(core.NumVertices()))
}

// do applies one request.
func (s *state) do(r request) answer {
	g, u, v := s.core, int(r.u), int(r.v)
	switch r.kind {
	case connected:
		return outcome(g.Connected(u, v))
	case hasEdge:
		return outcome(g.HasEdge(u, v))
	case addEdge:
		if g.Full(u, v) {
			return answer{n: full}
		}
		return outcome(g.AddEdge(u, v))
	case removeEdge, postRemoveEdge:
		return outcome(g.RemoveEdge(u, v))
	case postAddEdge:
		if g.Full(u, v) {
			panic(errPostBeyondLimit)
		}
		return outcome(g.AddEdge(u, v))
	case postAddVertex:
		return answer{n: int64(g.AddVertex())}
	case link, cut:
		return s.regroup(r)
	case addVertex:
		if g.NumVertices() == conn.MaxVertices {
			return answer{n: -1}
		}
		s.vertices.Inc()
		return answer{n: int64(g.AddVertex())}
	case numVertices:
		return answer{n: int64(g.NumVertices())}
	case numEdges:
		return answer{n: int64(g.NumEdges())}
	case components:
		return answer{n: int64(g.Components())}
	case componentSize:
		return answer{n: int64(g.ComponentSize(u))}
	case representative:
		return answer{n: int64(g.Representative(u))}
	case weight:
		return answer{n: g.Weight(u)}
	case componentWeight:
		return answer{n: g.ComponentWeight(u)}
	case addWeight:
		g.AddWeight(u, r.v)
		return answer{}
	default:
		r.visit(par.Serial, g)
		return answer{}
	}
}

// regroup applies a link or a cut.
func (s *state) regroup(r request) answer {
	ends := func() (ofU, ofV int32) {
		return int32(s.core.Representative(int(r.u))), int32(s.core.Representative(int(r.v)))
	}
	update := r
	update.kind = addEdge
	if r.kind == cut {
		update.kind = removeEdge
	}
	beforeU, beforeV := ends()
	out := s.do(update)
	afterU, afterV := ends()
	switch {
	case beforeU != beforeV && afterU == afterV:
		return answer{regrouped, afterU, otherOf(beforeU, beforeV, afterU)}
	case beforeU == beforeV && afterU != afterV:
		return answer{regrouped, beforeU, otherOf(afterU, afterV, beforeU)}
	}
	return out
}

// otherOf returns whichever of a and b is not kept.
func otherOf(a, b, kept int32) int32 {
	if a == kept {
		return b
	}
	return a
}

func (s *state) applies() batch.Apply[request, answer] {
	apply := batch.FromLoops(s.apply)
	apply.Sequential = s.applySequential
	return apply
}

// applySequential gives a lone call a short cut.
func (s *state) applySequential(in []request, out []answer) {
	if len(in) == 1 {
		out[0] = s.do(in[0])
	} else {
		s.apply(par.Serial, in, out)
	}
}

// apply linearizes a batch's queries before its updates.
func (s *state) apply(loop batch.Loop, in []request, out []answer) {
	picked := pickings.Get()
	defer pickings.Put(picked)
	if in[0].kind.isPost() && s.applyPosts(loop, picked, in) {
		return
	}
	if picked.pick(in, connected, look) > 0 {
		loop(len(picked.indices), func(lo, hi int) {
			for _, i := range picked.indices[lo:hi] {
				out[i] = s.do(in[i])
			}
		})
	}
	if picked.pick(in, addEdge, removeEdge) > 0 {
		s.applyPicked(loop, picked, in, out)
	}
	for i, r := range in {
		if r.kind == edit {
			r.visit(loop, s.core)
		} else if r.kind >= postAddEdge {
			out[i] = s.do(r)
		}
	}
}

// pick picks the requests of the kinds first to last, and returns how many there are.
func (p *picking) pick(in []request, first, last kind) int {
	p.indices = scratch.Resize(p.indices, len(in))[:0]
	for i := range in {
		if k := in[i].kind; first <= k && k <= last {
			p.indices = append(p.indices, i)
		}
	}
	return len(p.indices)
}

// applyPicked applies additions and removals.
func (s *state) applyPicked(loop batch.Loop, p *picking, in []request, out []answer) {
	p.ops, p.answers = scratch.Resize(p.ops, len(p.indices)), scratch.Resize(p.answers, len(p.indices))
	for n, i := range p.indices {
		p.ops[n] = conn.Op{Kind: conn.OpAddEdge + conn.Kind(in[i].kind-addEdge), U: int(in[i].u), V: int(in[i].v)}
	}
	// At the limit on edges, each caller must learn its own fate.
	refused := conn.Apply(s.core, loop, p.ops, p.answers) != nil
	for n, i := range p.indices {
		out[i] = outcome(p.answers[n])
		if refused {
			out[i] = s.do(in[i])
		}
	}
}
