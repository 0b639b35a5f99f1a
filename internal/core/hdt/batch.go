package hdt

// A batch is applied in two steps. The first only reads, and runs in parallel: it answers every
// query and inspects every update, all against the graph as the batch found it. In the second the
// combiner goes through the batch in order, from its first update. It keeps each verdict that
// earlier updates cannot have changed, and does the rest itself.

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/hw"
)

// Kind says what an Op does.
type Kind uint8

// The kinds of Op. Queries come first.
const (
	OpConnected Kind = iota
	OpHasEdge
	OpAddEdge
	OpRemoveEdge
)

// Op is one operation on the vertices U and V.
type Op struct {
	Kind Kind
	U, V int
}

// AnyOp is the types that are laid out as Op is. A batch takes any of them, so that the public
// package can declare its own and need not copy a batch.
type AnyOp[K ~uint8] interface {
	~struct {
		Kind K
		U, V int
	}
}

func asOp[O AnyOp[K], K ~uint8](o O) Op {
	op := struct {
		Kind K
		U, V int
	}(o)
	return Op{Kind(op.Kind), op.U, op.V}
}

// updates reports whether an operation of kind k may change the graph.
func updates(k Kind) bool { return k >= OpAddEdge }

// verdict is what inspecting an update found.
type verdict uint8

const (
	onForest  verdict = iota // it links or cuts
	offForest                // it adds or removes a non-tree edge
	noChange
)

// A batch's space is kept for the next if it has at most keptOps operations, or one for each vertex.
const keptOps = 4096

// batch is the batch in progress. In the first step, workers write disjoint parts of the slices.
type batch struct {
	verdicts    []verdict
	firstUpdate hw.Int64 // or len(ops)
	invalid     atomic.Bool
	changed     []uint64 // a Bloom filter, with one hash, of the edges that the batch has changed
}

// Do applies one valid operation.
func (g *Graph) Do(op Op) bool {
	switch op.Kind {
	case OpConnected:
		return g.Connected(op.U, op.V)
	case OpHasEdge:
		return g.HasEdge(op.U, op.V)
	case OpAddEdge:
		return g.AddEdge(op.U, op.V)
	default:
		return g.RemoveEdge(op.U, op.V)
	}
}

// MustApply is Apply for operations that are known to be valid.
func (g *Graph) MustApply(loop par.Loop, ops []Op, out []bool) {
	if err := Apply(g, loop, ops, out); err != nil {
		panic(err)
	}
}

// Apply applies ops, and sets out to the answers that they would
// give one by one. If any is invalid, it returns an error and changes nothing.
func Apply[O AnyOp[K], K ~uint8](g *Graph, loop par.Loop, ops []O, out []bool) error {
	b := &g.batch
	b.firstUpdate.Store(int64(len(ops)))
	b.verdicts = slices.Grow(b.verdicts[:0], len(ops))[:len(ops)]
	loop(len(ops), func(lo, hi int) { inspect(g, ops, out, lo, hi) })
	var err error
	switch first := int(b.firstUpdate.Load()); {
	case b.invalid.Swap(false):
		err = explain(g, ops)
	case first < len(ops):
		commit(g, ops, out, first)
	}
	if len(ops) > max(keptOps, g.NumVertices()) {
		b.verdicts, b.changed = nil, nil
	}
	return err
}

func explain[O AnyOp[K], K ~uint8](g *Graph, ops []O) error {
	for i := range ops {
		op := asOp(ops[i])
		if op.Kind > OpRemoveEdge {
			return fmt.Errorf("operation %d has the unknown kind %d", i, op.Kind)
		}
		if err := cmp.Or(CheckVertex(op.U, g.NumVertices()), CheckVertex(op.V, g.NumVertices())); err != nil {
			return fmt.Errorf("operation %d: %w", i, err)
		}
	}
	return nil
}

// inspect is the first step.
func inspect[O AnyOp[K], K ~uint8](g *Graph, ops []O, out []bool, lo, hi int) {
	b, n := &g.batch, uint(g.NumVertices())
	first := len(ops)
	for i := lo; i < hi; i++ {
		switch op := asOp(ops[i]); {
		case uint(op.U) >= n || uint(op.V) >= n || op.Kind > OpRemoveEdge:
			b.invalid.Store(true)
			return
		case updates(op.Kind):
			first, b.verdicts[i] = min(first, i), g.judge(op)
		default:
			out[i] = g.Do(op)
		}
	}
	for old := b.firstUpdate.Load(); int64(first) < old && !b.firstUpdate.CompareAndSwap(old, int64(first)); {
		old = b.firstUpdate.Load()
	}
}

func (g *Graph) judge(op Op) verdict {
	e := g.edges.find(op.U, op.V).edge
	switch adds := op.Kind == OpAddEdge; {
	case op.U == op.V || adds == (e != none):
		return noChange
	case adds && g.Connected(op.U, op.V) || !adds && g.edges.all[e].branch == none:
		return offForest
	default:
		return onForest
	}
}

// commit is the second step.
func commit[O AnyOp[K], K ~uint8](g *Graph, ops []O, out []bool, first int) {
	b := &g.batch
	words := 1 << bits.Len(uint(len(ops)-first)/4)
	b.changed = slices.Grow(b.changed[:0], words)[:words]
	clear(b.changed)
	merged, split := false, false
	for i := first; i < len(ops); i++ {
		op := asOp(ops[i])
		if op.Kind == OpConnected {
			if out[i] && split || !out[i] && merged {
				out[i] = g.Do(op)
			}
			continue
		}
		hash, before := g.edges.hash(op.U, op.V), g.components
		word, bit := &b.changed[hash/64&uint32(words-1)], uint64(1)<<(hash%64)
		switch fresh := *word&bit == 0; {
		case fresh && op.Kind == OpHasEdge:
			continue
		case fresh && b.verdicts[i] == noChange:
			out[i] = false
		case op.Kind == OpAddEdge:
			out[i] = g.addEdge(op.U, op.V, b.verdicts[i] == offForest && !split)
		default:
			out[i] = g.Do(op)
		}
		if out[i] && updates(op.Kind) {
			*word |= bit
		}
		merged, split = merged || g.components < before, split || g.components > before
	}
}
