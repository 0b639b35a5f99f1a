package conn

import (
	"cmp"
	"fmt"

	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/core/ranked"
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/scratch"
)

// Kind says what an operation does.
type Kind = ranked.Kind

// The kinds of operation. Queries come first.
const (
	OpConnected  = ranked.OpConnected
	OpHasEdge    = ranked.OpHasEdge
	OpAddEdge    = ranked.OpAddEdge
	OpRemoveEdge = ranked.OpRemoveEdge
)

// Op is one operation on the vertices U and V.
type Op struct {
	Kind Kind
	U, V int
}

// AnyOp is satisfied by every type that has the same fields as Op. Apply accepts any of them, so that the public
// package can declare its own Op and pass a slice of it without converting the slice.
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

const (
	// maxSerialUpdates is the most updates that a batch may have and still always be applied one by one. If it is
	// smaller, batches are sorted that are too small to gain from it. If it is larger, batches that would gain from
	// running in parallel use one core.
	maxSerialUpdates = 512
	// opsPerWindow is the length of a window: the operations that the fast form's Apply is given at once. If it is
	// larger, so is the scratch, at about 100 bytes per operation. If it is smaller, the components are mended more
	// often.
	opsPerWindow = 1 << 17
	// A batch converts the bounded form to the fast one if it has more than one update per sizePerConvertingUpdate of
	// the graph's size. If it is larger, batches cause conversions that cost more than they save. If it is smaller,
	// large batches run one by one in the bounded form.
	sizePerConvertingUpdate = 8
	// A window with OpConnected queries starts one by one. It switches to the fast form's Apply when its work exceeds
	// cheapWorkPerUpdate for each update made so far, plus extraWorkPerUpdate for each update in the whole window. If
	// they are larger, costly updates run one by one for longer. If they are smaller, cheap updates go to Apply, which
	// takes about twice as long for them.
	cheapWorkPerUpdate = 24
	extraWorkPerUpdate = 1
	// In a graph with at least cachedEdges edges and a mean degree of at least denseDegree, cache misses are most of an
	// update's cost. Cores can wait for those in parallel, so every window goes straight to the fast form's Apply. If
	// they are smaller, graphs that fit the cache do Apply's extra steps for no gain. If they are larger, one core
	// waits for all the misses of a large graph.
	denseDegree = 4
	// opsPerBlock is the most operations that one task checks or answers. If it is smaller, scheduling the tasks costs
	// more. If it is larger, a batch has fewer tasks to share between cores.
	opsPerBlock = 2048
)

// cachedEdges is about as many edges as fill the level-2 cache; see denseDegree.
var cachedEdges = hw.FitL2(4)

var packedOps = scratch.PoolOf[[]ranked.Op]()

// blockCounts is what Apply finds when it checks one block of a batch.
type blockCounts struct {
	invalid            bool
	updates, additions int
}

// Apply applies ops, and sets out to the answers that they would give one by one. If any operation is invalid, or if
// the graph would exceed EdgeLimit at any point of the batch, Apply returns an error and changes nothing.
func Apply[O AnyOp[K], K ~uint8](g *Graph, loop par.Loop, ops []O, out []bool) error {
	borrowed, n := packedOps.Get(), uint(g.NumVertices())
	defer packedOps.Put(borrowed)
	*borrowed = scratch.Resize(*borrowed, len(ops))
	packed := *borrowed
	counts := make([]blockCounts, par.Count(len(ops), opsPerBlock))
	par.Blocks(loop, len(ops), opsPerBlock, func(block, lo, hi int) {
		var s blockCounts
		for i := lo; i < hi; i++ {
			op := asOp(ops[i])
			// As a uint, a negative vertex is too large, so one comparison checks both ends of the range.
			if uint(op.U) >= n || uint(op.V) >= n || op.Kind > OpRemoveEdge {
				s.invalid = true
			}
			// Kinds come in no predictable order, so these counts avoid branches. Kind/OpAddEdge is 1 for OpAddEdge (2)
			// and OpRemoveEdge (3), and 0 for a query. Clearing the bits of Kind from that leaves 1 only for OpAddEdge.
			s.updates += int(op.Kind / OpAddEdge)
			s.additions += int(op.Kind/OpAddEdge) &^ int(op.Kind)
			packed[i] = ranked.Op{Kind: op.Kind, U: int32(op.U), V: int32(op.V)}
		}
		counts[block] = s
	})
	var all blockCounts
	for _, s := range counts {
		all.invalid = all.invalid || s.invalid
		all.updates += s.updates
		all.additions += s.additions
	}
	switch {
	case all.invalid:
		return firstInvalid(g, ops)
	case all.additions > g.EdgeLimit-g.NumEdges() && g.exceedsLimit(packed):
		return ErrFull
	}
	g.apply(loop, packed, out, all.updates)
	return nil
}

// ErrFull says that an update would exceed the limit on edges.
var ErrFull = fmt.Errorf("beyond the limit of %d edges", MaxEdges)

// firstInvalid returns an error that describes the first invalid operation, or nil if there is none.
func firstInvalid[O AnyOp[K], K ~uint8](g *Graph, ops []O) error {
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

// exceedsLimit reports whether the graph would have more than EdgeLimit edges at some point of a batch. It simulates
// the batch, and does not change the graph.
func (g *Graph) exceedsLimit(ops []ranked.Op) bool {
	edges := g.NumEdges()
	changed := map[[2]int32]bool{} // whether the batch so far has left an edge different from how it is in g
	for _, op := range ops {
		if op.Kind < OpAddEdge || op.U == op.V {
			continue
		}
		e := [2]int32{min(op.U, op.V), max(op.U, op.V)}
		adds := op.Kind == OpAddEdge
		present := g.HasEdge(int(op.U), int(op.V)) != changed[e]
		if adds == present {
			continue
		}
		changed[e] = !changed[e]
		if !adds {
			edges--
			continue
		}
		edges++
		if edges > g.EdgeLimit {
			return true
		}
	}
	return false
}

// apply applies valid operations, of which the given number are updates. It answers the queries before the first
// update, and those after the last, in parallel. It applies the operations between them one by one if there are few
// updates, and in windows otherwise.
func (g *Graph) apply(loop par.Loop, ops []ranked.Op, out []bool, updates int) {
	first, end := len(ops), len(ops)
	if updates > 0 {
		for first = 0; ops[first].Kind < OpAddEdge; {
			first++
		}
		for ops[end-1].Kind < OpAddEdge {
			end--
		}
	}
	g.answerQueries(loop, ops[:first], out)
	if g.fast == nil && updates > maxSerialUpdates && int64(updates) > g.size()/sizePerConvertingUpdate {
		g.becomeFast(loop)
	}
	if updates <= maxSerialUpdates {
		// applySerially may stop early, but so few updates are not worth a window, so this loop resumes it.
		for first < end {
			first += g.applySerially(ops[first:end], out[first:], 0)
		}
	} else {
		g.applyWindows(loop, ops[first:end], out[first:], updates)
	}
	g.answerQueries(loop, ops[end:], out[end:])
}

// applyWindows applies ops one window at a time. The bounded form applies a window one by one. The fast form takes it
// whole, in its Apply, unless the window has OpConnected queries. Those make Apply cost about twice as much as cheap
// updates do one by one. So such a window starts one by one, and Apply gets the rest only if the updates prove costly.
// The exception is a large, dense graph; see cachedEdges.
//
// The number of updates in a window is estimated from their share of all of ops.
func (g *Graph) applyWindows(loop par.Loop, ops []ranked.Op, out []bool, updates int) {
	updatesPerOp := float64(updates) / float64(len(ops))
	for len(ops) > 0 {
		n, done := min(opsPerWindow, len(ops)), 0
		if g.fast == nil || g.NumEdges() < max(cachedEdges, denseDegree/2*g.NumVertices()) && ranked.AsksConnected(loop, ops[:n]) {
			done = g.applySerially(ops[:n], out, int64(updatesPerOp*float64(n))*extraWorkPerUpdate)
		}
		if done < n {
			g.fast.Apply(loop, ops[done:n], out[done:n])
			g.account(loop, int(updatesPerOp*float64(n-done)))
		}
		ops, out = ops[n:], out[n:]
	}
}

// answerQueries answers queries in parallel. It aims for at least four blocks, so that a small batch can use several
// cores, but puts at least 64 queries in a block, so that each is worth a task.
func (g *Graph) answerQueries(loop par.Loop, queries []ranked.Op, out []bool) {
	if len(queries) == 0 {
		return
	}
	par.Blocks(loop, len(queries), min(max(len(queries)/4, 64), opsPerBlock), func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			out[i] = g.do(queries[i])
		}
	})
}

// applySerially applies operations one by one, and returns how many it applied. If the graph starts in the fast form
// and is still in it, applySerially stops early once the work exceeds cheapWorkPerUpdate per update by more than extra.
// It limits extra to half of the allowance that can be saved, so that the caller can usually switch to the fast form's
// Apply before the graph converts.
func (g *Graph) applySerially(ops []ranked.Op, out []bool, extra int64) int {
	// opsPerTouch is the number of operations whose memory is loaded ahead together. If it is smaller, fewer cache
	// misses overlap. If it is larger, the first loads may leave the cache before they are used.
	const opsPerTouch = 32
	fast, work, updates := g.fast, int64(0), g.updates
	if fast != nil {
		work = fast.Work
		extra = min(extra, maxSavedRebuilds/2*fast.RebuildWork())
	}
	for lo := 0; lo < len(ops); lo += opsPerTouch {
		hi := min(lo+opsPerTouch, len(ops))
		if g.fast != nil {
			g.fast.Touch(ops[lo:hi])
		}
		for i := lo; i < hi; i++ {
			out[i] = g.do(ops[i])
			updatedFast := ops[i].Kind >= OpAddEdge && fast != nil && g.fast == fast
			if updatedFast && fast.Work-work-cheapWorkPerUpdate*(g.updates-updates) > extra {
				return i + 1
			}
		}
	}
	return len(ops)
}

// do applies one operation, and returns its answer.
func (g *Graph) do(op ranked.Op) bool {
	switch u, v := int(op.U), int(op.V); op.Kind {
	case OpConnected:
		return g.Connected(u, v)
	case OpHasEdge:
		return g.HasEdge(u, v)
	case OpAddEdge:
		return g.AddEdge(u, v)
	default:
		return g.RemoveEdge(u, v)
	}
}
