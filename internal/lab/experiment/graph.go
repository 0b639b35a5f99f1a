package experiment

import (
	"slices"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/conn"
	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/lab/baseline"
	"github.com/forkbatch/forkbatch/internal/lab/graphfile"
	"github.com/forkbatch/forkbatch/internal/lab/result"
	"github.com/forkbatch/forkbatch/internal/lab/workload"
	"github.com/forkbatch/forkbatch/structures/graph"
)

// treesOf is the number of random trees in the paper's edge sets.
var treesOf = map[result.Workload]int{result.Tree: 1, result.Trees: 10}

// graphSubject builds the graphs of one case.
type graphSubject struct{ load workload.GraphLoad }

func newGraphSubject(c result.Case, input *graphfile.Graph, seed uint64) graphSubject {
	var edges []workload.Edge
	switch c.Workload {
	case result.Replay:
		events := make([]workload.Event, len(input.Events))
		for i, e := range input.Events {
			events[i] = workload.Event{Edge: workload.Edge(e.Edge), Time: e.Time}
		}
		return graphSubject{workload.SlidingWindow(c.Size, events, c.Window, c.Reads, seed)}
	case result.File:
		for _, e := range input.Edges {
			edges = append(edges, workload.Edge(e))
		}
	default:
		edges = workload.RandomTrees(c.Size, treesOf[c.Workload], seed)
	}
	return graphSubject{workload.RandomUpdates(c.Size, edges, c.Reads, seed)}
}

// widen converts edges to the type that a graph's constructor takes.
func widen[Wide ~struct{ U, V int }, Narrow ~struct{ U, V int32 }](edges []Narrow) []Wide {
	wide := make([]Wide, len(edges))
	for i := range edges {
		e := workload.Edge(edges[i])
		wide[i] = Wide{int(e.U), int(e.V)}
	}
	return wide
}

func (s graphSubject) newCore() *conn.Graph {
	return conn.Load(par.Serial, s.load.Vertices, widen[conn.Edge](s.load.Initial))
}

func (s graphSubject) newGraph(name result.Contender) *graph.Graph {
	return graph.FromEdges(s.load.Vertices, widen[graph.Edge](s.load.Initial), batch.WithMode(modes[name]))
}

func (s graphSubject) concurrent(name result.Contender, clients int) trial {
	var (
		t trial
		g workload.Graph
	)
	if name.IsLock() {
		g = baseline.NewGraph(s.newCore(), name == result.RWMutex)
	} else {
		combined := s.newGraph(name)
		g, t.stats = combined, withoutFallbacks(combined.Stats)
	}
	run := s.load.Start(g, clients)
	t.client, t.check = run.Client, run.Check
	return t
}

func (s graphSubject) posting(name result.Contender, clients int) (t trial) {
	var run *workload.GraphRun
	switch name {
	case result.Buffered:
		g := s.newCore()
		run = s.load.Start(g, clients)
		var ops []conn.Op
		answers := make([]bool, baseline.BufferSize)
		t.client, t.settle = buffered(run.Poster, func(updates []workload.Op) {
			ops = appendCoreOps(ops[:0], updates)
			// A workload's calls are valid, and the check would miss any that were refused.
			_ = conn.Apply(g, par.Serial, ops, answers[:len(ops)])
		})
	case result.Mutex:
		g := baseline.NewGraph(s.newCore(), false)
		run = s.load.Start(g, clients)
		t.client, t.settle = unbuffered(run.Poster, func(op workload.Op) {
			if op.Kind == workload.Add {
				g.AddEdge(int(op.U), int(op.V))
			} else {
				g.RemoveEdge(int(op.U), int(op.V))
			}
		}), func() {}
	default:
		g := s.newGraph(name)
		run, t.stats = s.load.Start(g, clients), withoutFallbacks(g.Stats)
		t.client, t.settle = unbuffered(run.Poster, func(op workload.Op) {
			if op.Kind == workload.Add {
				g.PostAddEdge(int(op.U), int(op.V))
			} else {
				g.PostRemoveEdge(int(op.U), int(op.V))
			}
		}), func() { g.NumEdges() }
	}
	t.check = run.Check
	return t
}

func appendCoreOps(ops []conn.Op, calls []workload.Op) []conn.Op {
	for _, call := range calls {
		ops = append(ops, conn.Op{Kind: coreKinds[call.Kind], U: int(call.U), V: int(call.V)})
	}
	return ops
}

var coreKinds = [...]conn.Kind{workload.Query: conn.OpConnected, workload.Add: conn.OpAddEdge, workload.Remove: conn.OpRemoveEdge}

// graphBatches cuts one client's calls into batches.
type graphBatches struct {
	batchLoop[conn.Op, bool]
	run     *workload.GraphRun
	calls   []workload.Op
	ops     []conn.Op
	answers []bool
}

func (s graphSubject) batched() batchTrial {
	g := s.newCore()
	b := &graphBatches{run: s.load.Start(g, 1)}
	apply := batch.FromLoops(func(loop batch.Loop, ops []conn.Op, out []bool) {
		// A workload's calls are valid, and the check would miss any that were refused.
		_ = conn.Apply(g, loop, ops, out)
	})
	b.batchLoop = batchLoop[conn.Op, bool]{apply, b.nextBatch}
	return b
}

// nextBatch records the answers to the last batch, and makes another.
func (b *graphBatches) nextBatch(size int) ([]conn.Op, []bool) {
	stream := b.run.Stream(0)
	for i, call := range b.calls {
		stream.Record(call, b.answers[i])
	}
	b.calls = b.calls[:0]
	for range size {
		b.calls = append(b.calls, stream.Next())
	}
	b.ops = appendCoreOps(b.ops[:0], b.calls)
	b.answers = slices.Grow(b.answers[:0], size)[:size]
	return b.ops, b.answers
}

func (b *graphBatches) finish() (uint64, error) {
	b.nextBatch(0)
	return b.run.Stream(0).Answers(), b.run.Check()
}
