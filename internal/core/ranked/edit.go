package ranked

// This file applies a batch's operations to the vertices' storage.
//
// An update has two halves, one for the storage at each end of its edge. Each half can work out the update's answer
// from its own end alone, and OpHasEdge needs only one half. A part is all the halves at some subset of the vertices,
// in the batch's order. No two parts share a vertex, so they are applied in parallel.

import (
	"math/bits"
	"math/rand/v2"
	"runtime"

	"github.com/forkbatch/forkbatch/internal/core/offline"
	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/scratch"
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

// half is an operation as applied to the storage of one end of its edge.
type half struct {
	at    vertex // the end whose storage it reads or changes
	other uint32 // the other end, shifted left by kindBits, with the operation's Kind in the low bits
	// time is the operation's index in the batch until the half has been applied. After that it is the half's result.
	time int32
}

const kindBits = 2

// halfOf returns the half at the end at. Both ends are given as the caller's numbers.
func halfOf(k Kind, at, other int32, time int) half {
	return half{vertex(at + 1), uint32(other+1)<<kindBits | uint32(k), int32(time)}
}

func (h half) kind() Kind  { return Kind(h.other % (1 << kindBits)) }
func (h half) far() vertex { return vertex(h.other >> kindBits) }

// These are the results of a half. They are negative because an addition that postponeHalves accepts has a time as its
// result: the index of the operation that removes its edge again, or offline.Forever if none does.
const (
	refused    = -1 // the answer is false
	accepted   = -2 // the answer is true
	removedOld = -3 // the answer is true, and postponeHalves removed an edge that existed before the batch
)

// edits is a batch's halves, sorted into parts.
type edits struct {
	halves []half
	starts []int   // the index in halves where each part starts, and then where the last one ends
	first  []int32 // by operation: the index of its half at U; not set for OpConnected, which has no half
}

// result returns the result of the operation with the given index, once its halves have been applied.
func (e *edits) result(op int) int32 { return e.halves[e.first[op]].time }

const (
	// sort doubles the number of parts, up to par.MaxParts, until there are at most opsPerPart operations per part. If
	// it is smaller, scheduling a part costs more than it gains. If it is larger, a small batch uses fewer cores.
	opsPerPart = 256
	// halvesPerTouch is the most halves whose memory touch loads at once. If it is smaller, fewer cache misses overlap.
	// If it is larger, the loads exceed what a core can have in flight, and gain nothing more.
	halvesPerTouch = 32
)

var idleEdits = scratch.PoolOf[edits]()

// sort returns the halves of ops, sorted into parts. The caller puts the result back in idleEdits.
func (f *Forest) sort(loop par.Loop, ops []Op) *edits {
	e, parts := idleEdits.Get(), 1
	for parts < par.MaxParts && parts*opsPerPart < len(ops) {
		parts *= 2
	}
	// Each run of 16 consecutive vertices goes to one part, so that parts do not write to the same cache lines of
	// f.many. parts is a power of two, so the & takes a remainder. The % changes no value, but lets the compiler omit
	// the bounds check on par.Counts.
	partOf := func(v int32) uint32 { return uint32(v+1) / 16 & uint32(parts-1) % par.MaxParts }
	e.halves, e.first = scratch.Resize(e.halves, 2*len(ops)), scratch.Resize(e.first, len(ops))
	count := func(lo, hi int, counts *par.Counts) {
		for _, op := range ops[lo:hi] {
			counts[partOf(op.U)] += one(op.Kind >= OpHasEdge)
			counts[partOf(op.V)] += one(op.Kind >= OpAddEdge)
		}
	}
	e.starts = par.Sort(loop, len(ops), opsPerBlock, parts, count, func(lo, hi int, next *par.Counts) {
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

// eachIf calls f with the indices in [lo, hi) of the wanted operations, in order and up to 256 at a time.
//
// Kinds come in no predictable order, so a branch on wanted would often be mispredicted. Instead eachIf writes every
// index, and advances n only past those that are wanted. The % changes no value, but shows the compiler that the index
// is below the array's length.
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

// outcome is what applying some parts has done, apart from changing their storage.
type outcome struct {
	growth  int // the neighbours that were added, minus those that were removed
	work    int64
	orphans []vertex
}

// eachPart calls apply on each part's halves, in parallel. apply changes the storage, and adds to an outcome. eachPart
// updates the number of edges and the work, and returns all the new orphans.
func (f *Forest) eachPart(loop par.Loop, e *edits, apply func(halves []half, done *outcome)) []vertex {
	outcomes := par.Collect(loop, len(e.starts)-1, 1, func(lo, hi int) (done outcome) {
		for part := lo; part < hi; part++ {
			apply(e.halves[e.starts[part]:e.starts[part+1]], &done)
		}
		return done
	})
	var all outcome
	for _, done := range outcomes {
		all = outcome{all.growth + done.growth, all.work + done.work, append(all.orphans, done.orphans...)}
	}
	f.edges += all.growth / 2
	f.Work += all.work
	return all.orphans
}

// applyHalves applies the halves of one part in order, and records the result of each. It is an apply for eachPart.
func (f *Forest) applyHalves(halves []half, done *outcome) {
	for i, h := range halves {
		f.touchAhead(halves, i)
		v, w, answer := h.at, h.far(), false
		switch h.kind() {
		case OpHasEdge:
			answer = f.find(v, w) >= 0
		case OpAddEdge:
			answer = v != w && f.find(v, w) < 0
			if answer {
				f.insertHalf(v, w, done)
			}
		default:
			answer = f.removeHalf(v, w, done)
		}
		// This is accepted if the answer is true and refused otherwise, computed without a branch.
		halves[i].time = refused + (accepted-refused)*int32(one(answer))
	}
}

// insertHalf makes w a neighbour of v, which it must not be yet.
func (f *Forest) insertHalf(v, w vertex, done *outcome) {
	done.work += f.insert(v, w)
	done.growth++
}

// removeHalf removes w from v's neighbours, and reports whether it was one. If w was v's parent, v becomes an orphan.
func (f *Forest) removeHalf(v, w vertex, done *outcome) bool {
	slot := f.find(v, w)
	if slot < 0 {
		return false
	}
	if n := &f.nodes[v]; n.parent == w {
		n.parent = 0
		done.orphans = append(done.orphans, v)
	}
	done.work += f.remove(v, slot)
	done.growth--
	return true
}

// postponeHalves is like applyHalves, but only records the additions, for finishHalves to make later. So when it
// returns, the storage holds exactly the edges that exist throughout the batch.
func (f *Forest) postponeHalves(halves []half, done *outcome) {
	// latest is a hash table with linear probing, under half full. For each pair of ends, it holds the index plus one
	// of the latest postponed addition. That edge exists for as long as the addition's result is offline.Forever.
	latest := make([]int32, 2<<bits.Len(uint(len(halves))))
	multiplier := rand.Uint64() | 1 // which is random so that no set of edges is reliably slow
	for i, h := range halves {
		f.touchAhead(halves, i)
		v, w := h.at, h.far()
		cell := hashOf(uint32((uint64(v)<<32|uint64(w))*multiplier>>32), len(latest))
		for latest[cell] != 0 && (halves[latest[cell]-1].at != v || halves[latest[cell]-1].far() != w) {
			cell = (cell + 1) & (len(latest) - 1)
			done.work++
		}
		postponed := latest[cell] != 0 && halves[latest[cell]-1].time == offline.Forever
		result := int32(refused)
		switch kind := h.kind(); {
		case kind == OpRemoveEdge && postponed:
			halves[latest[cell]-1].time = h.time
			result = accepted
		case kind == OpRemoveEdge:
			if f.removeHalf(v, w, done) {
				result = removedOld
			}
		case postponed || f.find(v, w) >= 0:
			if kind == OpHasEdge {
				result = accepted
			}
		case kind == OpAddEdge && v != w:
			latest[cell] = int32(i + 1)
			result = offline.Forever
		}
		halves[i].time = result
	}
}

// finishHalves makes the additions that postponeHalves recorded, except those whose edges the batch removes again. It
// selects them without a branch, as eachIf does.
func (f *Forest) finishHalves(halves []half, done *outcome) {
	var group [halvesPerTouch]half
	for len(halves) > 0 {
		n := 0
		for ; n < halvesPerTouch && len(halves) > 0; halves = halves[1:] {
			group[n] = halves[0]
			n += one(halves[0].time == offline.Forever)
		}
		f.touch(group[:n])
		for _, h := range group[:n] {
			f.insertHalf(h.at, h.far(), done)
		}
	}
}

// touchAhead touches the next halvesPerTouch halves, whenever i is at the start of such a group.
func (f *Forest) touchAhead(halves []half, i int) {
	if i%halvesPerTouch == 0 {
		f.touch(halves[i:min(i+halvesPerTouch, len(halves))])
	}
}

// touch loads into the cache the node and the start of the storage of each half's vertex. It takes at most
// halvesPerTouch halves.
//
// Go has no prefetch instruction, but the processor overlaps the cache misses of loads that do not depend on each
// other. So each loop makes only independent loads. Passing their sum to KeepAlive stops the compiler from removing
// them, and a uint8 becomes an interface value without allocating.
func (f *Forest) touch(halves []half) {
	var sum vertex
	var storages [halvesPerTouch]*vertex
	n := 0
	for _, h := range halves {
		sum += f.nodes[h.at].few[0]
	}
	for _, h := range halves {
		if f.nodes[h.at].few[0] < 0 {
			storages[n] = f.many[h.at]
			n++
		}
	}
	for _, storage := range storages[:n] {
		sum += *storage
	}
	runtime.KeepAlive(uint8(sum))
}

// touchEnds is like touch, for the two ends of one update.
func (f *Forest) touchEnds(a, b vertex) {
	x, y := f.many[a], f.many[b]
	sum := f.nodes[a].few[0] + f.nodes[b].few[0]
	if x != nil && y != nil {
		sum += *x + *y
	}
	runtime.KeepAlive(uint8(sum))
}

// Touch loads into the cache the memory that ops will need, so that their cache misses overlap. The caller then applies
// them one by one. It changes nothing.
func (f *Forest) Touch(ops []Op) {
	var halves [halvesPerTouch]half
	for ; len(ops) > 0; ops = ops[min(halvesPerTouch/2, len(ops)):] {
		n := 0
		for _, op := range ops[:min(halvesPerTouch/2, len(ops))] {
			halves[n].at, halves[n+1].at = vertex(op.U+1), vertex(op.V+1)
			n += 2 * one(op.Kind != OpConnected)
		}
		f.touch(halves[:n])
	}
}

// one returns 1 if b is true, and 0 otherwise. The compiler does this without a branch, so callers use it to count on
// conditions that the processor could not predict.
func one(b bool) int {
	if b {
		return 1
	}
	return 0
}
