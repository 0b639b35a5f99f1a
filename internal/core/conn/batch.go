package conn

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/core/ranked"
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

// AnyOp is the types that are laid out as Op is. A batch takes any of them, so that the public package can declare
// its own.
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
	// fewUpdates is as many as are faster one by one.
	fewUpdates = 512
	// window is the most operations that the fast form takes at once. Their scratch memory is some 100 bytes each.
	window = 1 << 17
	// The bounded form makes way for a batch that has an update for each so many vertices and edges.
	worthConverting = 8
	// An update is cheap if its searches take less work than this. A window goes one by one until they have taken
	// patience more, for each of its updates.
	cheapWork = 24
	patience  = 1
	// With this many edges and this mean degree, an update's cost is its cache misses, which two cores share.
	cachedEdges = 1 << 18
	denseDegree = 4
	// block is the operations that one task looks through.
	block = 2048
)

// survey is what a block of a batch holds.
type survey struct {
	invalid            bool
	updates, additions int
}

// Apply applies ops, and sets out to the answers that they would give one by one. If any is invalid, or their
// additions could pass the limit on edges, it returns an error and changes nothing.
func Apply[O AnyOp[K], K ~uint8](g *Graph, loop par.Loop, ops []O, out []bool) error {
	room, n := g.room.Get(), uint(g.NumVertices())
	*room = par.Resize(*room, len(ops))
	packed, surveys := *room, make([]survey, par.Count(len(ops), block))
	par.Blocks(loop, len(ops), block, func(block, lo, hi int) {
		var s survey
		for i := lo; i < hi; i++ {
			op := asOp(ops[i])
			if uint(op.U) >= n || uint(op.V) >= n || op.Kind > OpRemoveEdge {
				s.invalid = true
			}
			s.updates += int(op.Kind / OpAddEdge)
			s.additions += int(op.Kind/OpAddEdge) &^ int(op.Kind)
			packed[i] = ranked.Op{Kind: op.Kind, U: int32(op.U), V: int32(op.V)}
		}
		surveys[block] = s
	})
	var all survey
	for _, s := range surveys {
		all = survey{all.invalid || s.invalid, all.updates + s.updates, all.additions + s.additions}
	}
	switch {
	case all.invalid:
		return explain(g, ops)
	case all.additions > g.EdgeLimit-g.NumEdges() && g.passesLimit(packed):
		return ErrFull
	}
	g.apply(loop, packed, out, all.updates)
	return nil
}

// ErrFull says that an update would pass the limit on edges.
var ErrFull = fmt.Errorf("beyond the limit of %d edges", MaxEdges)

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

// passesLimit reports whether the graph would have too many edges at some point of a batch.
func (g *Graph) passesLimit(ops []ranked.Op) bool {
	edges, changed := g.NumEdges(), map[[2]int32]bool{}
	for _, op := range ops {
		e, adds := [2]int32{min(op.U, op.V), max(op.U, op.V)}, op.Kind == OpAddEdge
		if op.Kind < OpAddEdge || op.U == op.V || adds == (g.HasEdge(int(op.U), int(op.V)) != changed[e]) {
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

// apply answers the queries before the first update and after the last in parallel, whatever it does between.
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
	g.ask(loop, ops[:first], out)
	if g.fast == nil && updates > fewUpdates && int64(updates) > g.size()/worthConverting {
		g.becomeFast(loop)
	}
	if updates <= fewUpdates {
		for first < end {
			first += g.oneByOne(ops[first:end], out[first:], 0)
		}
	} else {
		g.applyMany(loop, ops[first:end], out[first:], updates)
	}
	g.ask(loop, ops[end:], out[end:])
}

// applyMany has the fast form take a window at a time. Queries among the updates make that about twice the work of
// cheap updates one by one. So it starts one by one, until the searches cost more, unless cache misses do.
func (g *Graph) applyMany(loop par.Loop, ops []ranked.Op, out []bool, updates int) {
	each := float64(updates) / float64(len(ops))
	for len(ops) > 0 {
		n, done := min(window, len(ops)), 0
		mixed := slices.ContainsFunc(ops[:n], func(op ranked.Op) bool { return op.Kind == OpConnected })
		if g.fast == nil || mixed && g.NumEdges() < max(cachedEdges, denseDegree/2*g.NumVertices()) {
			done = g.oneByOne(ops[:n], out, int64(each*float64(n))*patience)
		}
		if done < n {
			g.fast.Apply(loop, ops[done:n], out[done:n])
			g.account(loop, int(each*float64(n-done)))
		}
		ops, out = ops[n:], out[n:]
	}
}

// ask answers queries. Each task has a few at least, and a small batch still has a few tasks.
func (g *Graph) ask(loop par.Loop, queries []ranked.Op, out []bool) {
	if len(queries) == 0 {
		return
	}
	par.Blocks(loop, len(queries), min(max(len(queries)/4, 64), block), func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			out[i] = g.do(queries[i])
		}
	})
}

// oneByOne returns how many operations it applied. It stops early, in the fast form, once that has done the given work
// beyond what cheap updates would.
func (g *Graph) oneByOne(ops []ranked.Op, out []bool, extra int64) int {
	const together = 32
	fast, work, updates := g.fast, int64(0), g.updates
	if fast != nil {
		work, extra = fast.Work, min(extra, savings/2*fast.RebuildWork())
	}
	for lo := 0; lo < len(ops); lo += together {
		hi := min(lo+together, len(ops))
		if g.fast != nil {
			g.fast.Touch(ops[lo:hi])
		}
		for i := lo; i < hi; i++ {
			out[i] = g.do(ops[i])
			updatedFast := ops[i].Kind >= OpAddEdge && fast != nil && g.fast == fast
			if updatedFast && fast.Work-work-cheapWork*(g.updates-updates) > extra {
				return i + 1
			}
		}
	}
	return len(ops)
}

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
