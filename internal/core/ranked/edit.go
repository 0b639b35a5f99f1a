package ranked

// An operation on an edge is two halves, one at each end. Each end knows the answer by itself. So a batch's halves are
// sorted by vertex into parts, and the parts are applied in parallel, each in order.

import (
	"math/bits"
	"runtime"

	"github.com/forkbatch/forkbatch/internal/core/offline"
	"github.com/forkbatch/forkbatch/internal/core/par"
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
	U, V int32
}

// half is an operation at one end. Its kind is in the low bits of the other end.
type half struct {
	at    vertex
	other uint32
	// time is the operation's index, until the half has been applied. Then it is its result.
	time int32
}

const kindBits = 2

func halfOf(k Kind, at, other int32, time int) half {
	return half{vertex(at + 1), uint32(other+1)<<kindBits | uint32(k), int32(time)}
}

func (h half) kind() Kind  { return Kind(h.other % (1 << kindBits)) }
func (h half) far() vertex { return vertex(h.other >> kindBits) }

// The results of a half. That of a postponed addition is the time when its edge goes again, or offline.Forever.
const (
	refused  = -1 // the answer is false
	accepted = -2
	retired  = -3 // it removed an edge that was there before the batch
)

// edits is a batch's halves, sorted into parts.
type edits struct {
	halves []half
	starts []int   // of each part, and then the end
	first  []int32 // by operation: its first half, unless it is of the kind OpConnected
}

func (e *edits) result(op int) int32 { return e.halves[e.first[op]].time }

const (
	// partHalves is the least work that is worth a part.
	partHalves = 512
	// lookAhead is the halves whose cache misses are taken together.
	lookAhead = 32
)

// sort returns the halves of ops.
func (f *Forest) sort(loop par.Loop, ops []Op) *edits {
	e, parts := f.edits.Get(), 1
	for parts < par.MaxParts && parts*partHalves < len(ops) {
		parts *= 2
	}
	// Vertices go to parts in runs, so that no two parts share a cache line of pointers.
	partOf := func(v int32) uint32 { return uint32(v+1) / 16 & uint32(parts-1) % par.MaxParts }
	e.halves, e.first = par.Resize(e.halves, 2*len(ops)), par.Resize(e.first, len(ops))
	count := func(lo, hi int, counts *par.Counts) {
		for _, op := range ops[lo:hi] {
			counts[partOf(op.U)] += one(op.Kind >= OpHasEdge)
			counts[partOf(op.V)] += one(op.Kind >= OpAddEdge)
		}
	}
	e.starts = par.Sort(loop, len(ops), parts, count, func(lo, hi int, next *par.Counts) {
		eachIf(ops, lo, hi, func(op Op) bool { return op.Kind != OpConnected }, func(indices []int32) {
			for _, i := range indices {
				op := ops[i]
				at := &next[partOf(op.U)]
				e.halves[*at], e.first[i] = halfOf(op.Kind, op.U, op.V, int(i)), int32(*at)
				*at++
				if op.Kind != OpHasEdge {
					at = &next[partOf(op.V)]
					e.halves[*at] = halfOf(op.Kind, op.V, op.U, int(i))
					*at++
				}
			}
		})
	})
	return e
}

// eachIf calls f with the indices from lo to hi of the operations that are wanted, some at a time. Kinds come in no
// order, so it picks them without a branch.
func eachIf(ops []Op, lo, hi int, wanted func(Op) bool, f func(indices []int32)) {
	var indices [256]int32
	for ; lo < hi; lo += len(indices) {
		n := 0
		for i := lo; i < min(hi, lo+len(indices)); i++ {
			indices[n%len(indices)] = int32(i)
			n += one(wanted(ops[i]))
		}
		f(indices[:n])
	}
}

// eachPart has apply change the neighbours by each part's halves, and return how many it added less how many it
// removed. It returns the vertices that lost their parents, and now have none.
func (f *Forest) eachPart(loop par.Loop, e *edits, apply func(halves []half, orphans *[]vertex) int) []vertex {
	var growth par.Counts
	orphans := par.Gather(loop, len(e.starts)-1, 1, func(lo, hi int, orphans []vertex) []vertex {
		for part := lo; part < hi; part++ {
			growth[part] = apply(e.halves[e.starts[part]:e.starts[part+1]], &orphans)
		}
		return orphans
	})
	halves := 0
	for _, n := range growth {
		halves += n
	}
	f.edges += halves / 2
	return orphans
}

// applyHalves applies a part.
func (f *Forest) applyHalves(halves []half, orphans *[]vertex) (growth int) {
	for i, h := range halves {
		f.touchAhead(halves, i)
		v, w, done := h.at, h.far(), false
		switch h.kind() {
		case OpHasEdge:
			done = f.find(v, w) >= 0
		case OpAddEdge:
			done = v != w && f.find(v, w) < 0
			if done {
				f.insert(v, w)
				growth++
			}
		default:
			done = f.removeHalf(v, w, orphans)
			growth -= one(done)
		}
		halves[i].time = refused + (accepted-refused)*int32(one(done))
	}
	return growth
}

func (f *Forest) removeHalf(v, w vertex, orphans *[]vertex) bool {
	if n := &f.nodes[v]; n.parent == w {
		n.parent = 0
		*orphans = append(*orphans, v)
	}
	return f.remove(v, w)
}

// postponeHalves is applyHalves that leaves additions for finishHalves. So the edges that remain are those that
// are there throughout the batch.
func (f *Forest) postponeHalves(halves []half, orphans *[]vertex) (growth int) {
	// A hash table of each edge's latest addition, by its index plus one.
	latest := make([]int32, 2<<bits.Len(uint(len(halves))))
	for i, h := range halves {
		f.touchAhead(halves, i)
		v, w := h.at, h.far()
		cell := hashOf(uint32(v)*0x9e3779b1+uint32(w)^f.seed, len(latest))
		for latest[cell] != 0 && (halves[latest[cell]-1].at != v || halves[latest[cell]-1].far() != w) {
			cell = (cell + 1) & (len(latest) - 1)
		}
		postponed := latest[cell] != 0 && halves[latest[cell]-1].time == offline.Forever
		result := int32(refused)
		switch kind := h.kind(); {
		case kind == OpRemoveEdge && postponed:
			halves[latest[cell]-1].time, result = h.time, accepted
		case kind == OpRemoveEdge:
			if f.removeHalf(v, w, orphans) {
				result = retired
				growth--
			}
		case postponed || f.find(v, w) >= 0:
			if kind == OpHasEdge {
				result = accepted
			}
		case kind == OpAddEdge && v != w:
			latest[cell], result = int32(i+1), offline.Forever
		}
		halves[i].time = result
	}
	return growth
}

// finishHalves makes the additions that postponeHalves left, and whose edges last.
func (f *Forest) finishHalves(halves []half, _ *[]vertex) (growth int) {
	var group [lookAhead]half
	for len(halves) > 0 {
		n := 0
		for ; n < lookAhead && len(halves) > 0; halves = halves[1:] {
			group[n] = halves[0]
			n += one(halves[0].time == offline.Forever)
		}
		f.touch(group[:n])
		for _, h := range group[:n] {
			f.insert(h.at, h.far())
		}
		growth += n
	}
	return growth
}

func (f *Forest) touchAhead(halves []half, i int) {
	if i%lookAhead == 0 {
		f.touch(halves[i:min(i+lookAhead, len(halves))])
	}
}

// touch reads what the halves will need. Go has no prefetch, but loads that do not depend on each other miss the
// cache together.
func (f *Forest) touch(halves []half) {
	var sum vertex
	var rooms [lookAhead]*vertex
	n := 0
	for _, h := range halves {
		sum += f.nodes[h.at].few[0]
	}
	for _, h := range halves {
		if f.nodes[h.at].few[0] < 0 {
			rooms[n] = f.many[h.at]
			n++
		}
	}
	for _, room := range rooms[:n] {
		sum += *room
	}
	runtime.KeepAlive(uint8(sum))
}

// touchEnds is touch for one update.
func (f *Forest) touchEnds(a, b vertex) {
	x, y := f.many[a], f.many[b]
	sum := f.nodes[a].few[0] + f.nodes[b].few[0]
	if x != nil && y != nil {
		sum += *x + *y
	}
	runtime.KeepAlive(uint8(sum))
}

// Touch brings in what a few updates will need, ahead of making them one by one.
func (f *Forest) Touch(ops []Op) {
	var halves [lookAhead]half
	for ; len(ops) > 0; ops = ops[min(lookAhead/2, len(ops)):] {
		n := 0
		for _, op := range ops[:min(lookAhead/2, len(ops))] {
			halves[n].at, halves[n+1].at = vertex(op.U+1), vertex(op.V+1)
			n += 2 * one(op.Kind != OpConnected)
		}
		f.touch(halves[:n])
	}
}

func one(b bool) int {
	if b {
		return 1
	}
	return 0
}
