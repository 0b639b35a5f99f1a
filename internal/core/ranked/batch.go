package ranked

// A batch first changes the neighbours, in parallel, and then mends the components once, for its net effect.
//
// If it has queries among its updates, the components are mended for the edges that are there throughout. Each is then
// one vertex of a much smaller graph, whose edges come and go. Package offline answers the queries on that.

import (
	"slices"

	"github.com/forkbatch/forkbatch/internal/core/offline"
	"github.com/forkbatch/forkbatch/internal/core/par"
)

// scanBlock is the operations that one task looks through.
const scanBlock = 2048

// Apply applies ops, and sets out to the answers that they would give one by one. A component that has the same
// vertices afterwards has the same root.
func (f *Forest) Apply(loop par.Loop, ops []Op, out []bool) {
	m := mending{Forest: f, loop: loop, limit: f.Work + 2*f.RebuildWork()}
	e := f.sort(loop, ops)
	if slices.ContainsFunc(ops, func(op Op) bool { return op.Kind == OpConnected }) {
		m.adoptAll(f.eachPart(loop, e, f.postponeHalves))
		changes := f.collect(loop, ops, e, out)
		f.answerQueries(loop, ops, changes, out)
		f.eachPart(loop, e, f.finishHalves)
		m.mergeAll(ops, slices.DeleteFunc(changes, func(edge offline.Edge) bool { return edge.Until != offline.Forever }))
	} else {
		m.adoptAll(f.eachPart(loop, e, f.applyHalves))
		m.mergeAll(ops, f.collect(loop, ops, e, out))
	}
	m.restoreRoots()
}

// collect sets out for the operations on edges. It returns the edges between two labels that the batch adds or
// retires, with those labels as their ends.
func (f *Forest) collect(loop par.Loop, ops []Op, e *edits, out []bool) []offline.Edge {
	return par.Gather(loop, len(ops), scanBlock, func(lo, hi int, edges []offline.Edge) []offline.Edge {
		eachIf(ops, lo, hi, func(op Op) bool { return op.Kind != OpConnected }, func(indices []int32) {
			for _, i := range indices {
				op, result := ops[i], e.result(int(i))
				u, v := int32(f.labels[op.U+1]), int32(f.labels[op.V+1])
				out[i] = result != refused
				switch {
				case one(u != v)&one(out[i]) == 0:
				case result == retired:
					edges = append(edges, offline.Edge{From: -1, Until: i, U: u, V: v})
				case op.Kind != OpAddEdge:
				case result != accepted:
					edges = append(edges, offline.Edge{From: i, Until: result, U: u, V: v})
				case f.HasEdge(int(op.U), int(op.V)): // a later operation may have removed it again
					edges = append(edges, offline.Edge{From: i, Until: offline.Forever, U: u, V: v})
				}
			}
		})
		return edges
	})
}

// answerQueries answers the operations of the kind OpConnected. The labels are those of the edges that no update
// touches, so a query needs more thought only if it joins two labels that the changing edges touch.
func (f *Forest) answerQueries(loop par.Loop, ops []Op, changes []offline.Edge, out []bool) {
	// For now, such a component holds its number in the smaller graph, complemented, as its size.
	type saved struct {
		label
		size int32
	}
	touched := make([]saved, 0, min(2*len(changes), f.count))
	number := func(l int32) int32 {
		c := &f.components[l]
		if c.size > 0 {
			touched = append(touched, saved{label(l), c.size})
			c.size = ^int32(len(touched) - 1)
		}
		return ^c.size
	}
	for i := range changes {
		edge := &changes[i]
		edge.U, edge.V = number(edge.U), number(edge.V)
	}
	queries := par.Gather(loop, len(ops), scanBlock, func(lo, hi int, queries []offline.Query) []offline.Query {
		eachIf(ops, lo, hi, func(op Op) bool { return op.Kind == OpConnected }, func(indices []int32) {
			n := len(queries)
			queries = slices.Grow(queries, len(indices))[:n+len(indices)]
			for _, i := range indices {
				a, b := f.labels[ops[i].U+1], f.labels[ops[i].V+1]
				u, v := ^f.components[a].size, ^f.components[b].size
				out[i], queries[n] = a == b, offline.Query{Time: i, U: u, V: v}
				n += one(a != b) & one(u|v >= 0)
			}
			queries = queries[:n]
		})
		return queries
	})
	for _, t := range touched {
		f.components[t.label].size = t.size
	}
	offline.Answer(loop, len(touched), changes, queries, out)
}
