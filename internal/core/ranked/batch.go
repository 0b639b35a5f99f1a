package ranked

// Apply first changes the vertices' storage, in parallel. It then mends the components: it brings labels, parents and
// ranks up to date once, for the net effect of the batch.
//
// If the batch has OpConnected queries, Apply first makes only the removals, and mends the components for the edges
// that exist throughout the batch. Each of those components is then one vertex of a much smaller graph, whose edges are
// the ones that the batch adds or removes. Package offline answers the queries on that graph. Last, Apply makes the
// additions that outlast the batch, and merges the components that they join.

import (
	"slices"

	"github.com/forkbatch/forkbatch/internal/core/offline"
	"github.com/forkbatch/forkbatch/internal/core/par"
)

// opsPerBlock is the number of operations that one task scans. If it is smaller, scheduling the tasks costs more. If it
// is larger, a batch has fewer tasks to share between cores.
const opsPerBlock = 512

// Apply applies ops, and sets out to the answers that they would give one by one. A component that has the same
// vertices afterwards has the same root.
func (f *Forest) Apply(loop par.Loop, ops []Op, out []bool) {
	m := mending{Forest: f, loop: loop, limit: f.Work + 2*f.RebuildWork()}
	e := f.sort(loop, ops)
	defer idleEdits.Put(e)
	if AsksConnected(loop, ops) {
		orphans := m.changeStorage(e, f.postponeHalves)
		m.adoptAll(orphans)
		changes := f.collect(loop, ops, e, out)
		f.answerQueries(loop, ops, changes, out)
		m.changeStorage(e, f.finishHalves)
		lasting := slices.DeleteFunc(changes, func(edge offline.Edge) bool { return edge.Until != offline.Forever })
		m.mergeAll(ops, lasting)
	} else {
		orphans := m.changeStorage(e, f.applyHalves)
		m.adoptAll(orphans)
		additions := f.collect(loop, ops, e, out)
		m.mergeAll(ops, additions)
	}
	m.restoreRoots()
	f.startRingsIfNeeded()
}

// AsksConnected reports whether any of ops is an OpConnected.
func AsksConnected(loop par.Loop, ops []Op) bool {
	// Reading a kind takes a tenth of the time of any other step.
	return slices.Contains(par.Collect(loop, len(ops), 16*opsPerBlock, func(lo, hi int) bool {
		return slices.ContainsFunc(ops[lo:hi], func(op Op) bool { return op.Kind == OpConnected })
	}), true)
}

// changeStorage is eachPart. Its work does not count towards m.limit, since starting afresh would save none of that.
func (m *mending) changeStorage(e *edits, apply func(halves []half, done *outcome)) (orphans []vertex) {
	before := m.Work
	orphans = m.eachPart(m.loop, e, apply)
	m.limit += m.Work - before
	return orphans
}

// collect sets out for every operation but OpConnected. It returns the changed edges whose ends now have different
// labels, with those labels as U and V. After postponeHalves, those are the edges that the batch adds or removes. After
// applyHalves, they are only the added edges that still exist.
func (f *Forest) collect(loop par.Loop, ops []Op, e *edits, out []bool) []offline.Edge {
	return par.Gather(loop, len(ops), opsPerBlock, func(lo, hi int) (edges []offline.Edge) {
		eachIf(ops, lo, hi, func(op Op) bool { return op.Kind != OpConnected }, func(indices []int32) {
			for _, i := range indices {
				op, result := ops[i], e.result(int(i))
				u, v := int32(f.labels[op.U+1]), int32(f.labels[op.V+1])
				out[i] = result != refused
				switch {
				case one(u != v)&one(out[i]) == 0:
					// The ends have the same label, or the answer is false. The & tests both with one branch.
				case result == removedOld:
					edges = append(edges, offline.Edge{From: -1, Until: i, U: u, V: v})
				case op.Kind != OpAddEdge:
				// A query changes no edge, and any other removal is accounted for by its edge's addition or by adoptAll.
				case result != accepted:
					// The addition is postponed, and its result is the time when the edge is removed.
					edges = append(edges, offline.Edge{From: i, Until: result, U: u, V: v})
				case f.HasEdge(int(op.U), int(op.V)): // a later operation may have removed it again
					edges = append(edges, offline.Edge{From: i, Until: offline.Forever, U: u, V: v})
				}
			}
		})
		return edges
	})
}

// answerQueries answers the OpConnected operations. The labels must be those of the edges that exist throughout the
// batch. Two vertices with the same label are then always connected. Two with different labels can be connected only if
// both labels are ends of edges in changes, and only those queries go to package offline. answerQueries overwrites the
// ends of changes with their numbers in the smaller graph.
func (f *Forest) answerQueries(loop par.Loop, ops []Op, changes []offline.Edge, out []bool) {
	// Number the components that changes mentions from 0. To avoid a map, each one temporarily holds the complement of
	// its number in its size field. That is negative, unlike a real size. touched saves the real sizes.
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
	queries := par.Gather(loop, len(ops), opsPerBlock, func(lo, hi int) (queries []offline.Query) {
		eachIf(ops, lo, hi, func(op Op) bool { return op.Kind == OpConnected }, func(indices []int32) {
			n := len(queries)
			queries = slices.Grow(queries, len(indices))[:n+len(indices)]
			for _, i := range indices {
				a, b := f.labels[ops[i].U+1], f.labels[ops[i].V+1]
				u, v := ^f.components[a].size, ^f.components[b].size
				out[i], queries[n] = a == b, offline.Query{Time: i, U: u, V: v}
				// Keep the query only if the labels differ and both have numbers. u|v is negative if either u or v is.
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
