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
	orphans := f.edit(loop, ops, out)
	if !slices.ContainsFunc(ops, func(op Op) bool { return op.Kind == OpConnected }) {
		m.adoptAll(orphans)
		m.mergeAll(ops, out)
		m.restoreRoots()
		return
	}

	added := par.Gather(loop, len(ops), scanBlock, func(lo, hi int, added []Op) []Op {
		for i := lo; i < hi; i++ {
			if one(ops[i].Kind == OpAddEdge)&one(out[i]) != 0 {
				added = append(added, Op{OpRemoveEdge, ops[i].U, ops[i].V})
			}
		}
		return added
	})
	lasting := make([]bool, len(added))
	f.edit(loop, added, lasting)
	m.adoptAll(orphans)
	f.answerQueries(loop, ops, out)

	n := 0
	for i, op := range added {
		added[n] = Op{OpAddEdge, op.U, op.V}
		n += one(lasting[i])
	}
	f.edit(loop, added[:n], lasting[:n])
	m.mergeAll(added[:n], lasting[:n])
	m.restoreRoots()
}

// answerQueries answers the operations of the kind OpConnected. The labels are those of the edges that no update
// touches, so an operation within one label needs no more thought.
func (f *Forest) answerQueries(loop par.Loop, ops []Op, out []bool) {
	updates := par.Gather(loop, len(ops), scanBlock, func(lo, hi int, updates []offline.Update) []offline.Update {
		for i := lo; i < hi; i++ {
			op := ops[i]
			u, v := f.labels[op.U+1], f.labels[op.V+1]
			if one(op.Kind >= OpAddEdge)&one(out[i])&one(u != v) != 0 {
				updates = append(updates, offline.Update{Time: int32(i), U: int32(u), V: int32(v), Adds: op.Kind == OpAddEdge, Edge: edgeID(op)})
			}
		}
		return updates
	})

	// For now, a component that an update touches holds its number in the smaller graph, complemented, as its size.
	type saved struct {
		label
		size int32
	}
	var touched []saved
	number := func(l int32) int32 {
		c := &f.components[l]
		if c.size > 0 {
			touched = append(touched, saved{label(l), c.size})
			c.size = ^int32(len(touched) - 1)
		}
		return ^c.size
	}
	for i := range updates {
		u := &updates[i]
		u.U, u.V = number(u.U), number(u.V)
	}
	queries := par.Gather(loop, len(ops), scanBlock, func(lo, hi int, queries []offline.Query) []offline.Query {
		for i := lo; i < hi; i++ {
			if op := ops[i]; op.Kind == OpConnected {
				a, b := f.labels[op.U+1], f.labels[op.V+1]
				out[i] = a == b
				if u, v := ^f.components[a].size, ^f.components[b].size; one(a != b)&one(u|v >= 0) != 0 {
					queries = append(queries, offline.Query{Time: int32(i), U: u, V: v})
				}
			}
		}
		return queries
	})
	for _, t := range touched {
		f.components[t.label].size = t.size
	}
	offline.Answer(loop, len(touched), updates, queries, out)
}

func edgeID(op Op) uint64 { return uint64(min(op.U, op.V))<<32 | uint64(max(op.U, op.V)) }
