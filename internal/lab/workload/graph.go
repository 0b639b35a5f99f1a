package workload

import (
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/lab/driver"
)

// Graph is the dynamic graph under test. AddEdge and RemoveEdge report whether
// the edge set changed.
type Graph interface {
	AddEdge(u, v int) bool
	RemoveEdge(u, v int) bool
	Connected(u, v int) bool
	HasEdge(u, v int) bool
	Components() int
	NumEdges() int
}

// Kind says what an [Op] or a [MapOp] does.
type Kind uint8

// The calls that a workload makes on a [Graph] or a [Map].
const (
	Query Kind = iota
	Add
	Remove
)

// Op is one call. The vertices of a Query are in no order, and may be equal.
type Op struct {
	Kind Kind
	Edge
}

// GraphRun is one use of one graph.
type GraphRun struct {
	load    GraphLoad
	graph   Graph
	streams []*Stream
}

// Start begins a run of the given number of clients on g, which must already
// hold l.Initial.
//
// A replay is dealt out by edge. Each edge's arrivals and expiries then stay in
// order without a shared cursor, though one client may run ahead of another.
func (l GraphLoad) Start(g Graph, clients int) *GraphRun {
	r := &GraphRun{load: l, graph: g, streams: make([]*Stream, clients)}
	for id := range r.streams {
		r.streams[id] = &Stream{load: &r.load, rng: driver.NewRand(l.seed, id)}
	}
	for _, op := range l.script {
		s := r.streams[driver.Mix(op.id())%uint64(clients)]
		s.script = append(s.script, op)
	}
	return r
}

// Stream returns the calls of one client, for a caller that applies them itself.
func (r *GraphRun) Stream(id int) *Stream { return r.streams[id] }

// Client returns one client of the run. It is the factory that [driver.Run] takes.
func (r *GraphRun) Client(id int) func() {
	s, g := r.streams[id], r.graph
	return func() {
		switch op := s.Next(); op.Kind {
		case Query:
			g.Connected(int(op.U), int(op.V))
		case Add:
			s.Record(op, g.AddEdge(int(op.U), int(op.V)))
		case Remove:
			s.Record(op, g.RemoveEdge(int(op.U), int(op.V)))
		}
	}
}

// Stream is the endless sequence of one client's calls.
type Stream struct {
	load    *GraphLoad
	rng     driver.Rand
	script  []Op // this client's part of a replay
	at      int
	ledger  ledger // edges added less edges removed
	refused int64  // updates that changed nothing
	answers digest
	_       hw.Pad
}

// Next returns the next call. A client with no part in a replay only queries.
func (s *Stream) Next() Op {
	l := s.load
	// Two draws to a percent leave the lowest bit to choose the kind of update.
	if draw := s.rng.IntN(200); draw >= 2*l.reads {
		if l.script == nil {
			return Op{Add + Kind(draw&1), l.edges[s.rng.IntN(len(l.edges))]}
		}
		if len(s.script) > 0 {
			if s.at == len(s.script) {
				s.at = 0
			}
			s.at++
			return s.script[s.at-1]
		}
	}
	return Op{Query, Edge{int32(s.rng.IntN(l.Vertices)), int32(s.rng.IntN(l.Vertices))}}
}

// Record accounts for the answer to a call. [GraphRun.Check] needs that of
// every update.
func (s *Stream) Record(op Op, answer bool) {
	if answer {
		s.answers.append(op.id())
	}
	switch {
	case op.Kind == Query:
	case !answer:
		s.refused++
	case op.Kind == Add:
		s.ledger.add(op.id())
	default:
		s.ledger.remove(op.id())
	}
}

// Answers returns a fingerprint of the answers recorded so far.
func (s *Stream) Answers() uint64 { return uint64(s.answers) }
