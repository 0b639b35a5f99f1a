package ranked

// An operation on an edge is two halves, one at each end. Each end knows the answer by itself. So a batch's halves are
// sorted by vertex into parts, and the parts are applied in parallel, each in order.

import (
	"runtime"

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
}

const kindBits = 2

func halfOf(k Kind, at, other int32) half {
	return half{vertex(at + 1), uint32(other+1)<<kindBits | uint32(k)}
}

func (h half) kind() Kind  { return Kind(h.other % (1 << kindBits)) }
func (h half) far() vertex { return vertex(h.other >> kindBits) }

// editRoom is scratch memory for edit.
type editRoom struct {
	halves  []half
	answers []bool  // by half
	first   []int32 // by operation: its first half
}

type rooms struct{ edit par.Room[editRoom] }

const (
	// partHalves is the least work that is worth a part.
	partHalves = 512
	// lookAhead is the halves whose cache misses are taken together.
	lookAhead = 32
)

// edit applies ops to the neighbours alone, and sets out for all but those of the kind OpConnected. A vertex that
// loses its parent is left with none. edit returns those orphans.
func (f *Forest) edit(loop par.Loop, ops []Op, out []bool) (orphans []vertex) {
	r, parts := f.rooms.edit.Get(), 1
	for parts < par.MaxParts && parts*partHalves < len(ops) {
		parts *= 2
	}
	// Vertices go to parts in runs, so that no two parts share a cache line of pointers.
	partOf := func(v int32) int { return int(uint32(v+1)/16) & (parts - 1) % par.MaxParts }
	r.halves, r.answers, r.first = par.Resize(r.halves, 2*len(ops)), par.Resize(r.answers, 2*len(ops)), par.Resize(r.first, len(ops))
	count := func(lo, hi int, counts *par.Counts) {
		for _, op := range ops[lo:hi] {
			counts[partOf(op.U)] += one(op.Kind >= OpHasEdge)
			counts[partOf(op.V)] += one(op.Kind >= OpAddEdge)
		}
	}
	starts := par.Sort(loop, len(ops), parts, count, func(lo, hi int, next *par.Counts) {
		for i := lo; i < hi; i++ {
			op := ops[i]
			if op.Kind == OpConnected {
				continue
			}
			at := &next[partOf(op.U)]
			r.halves[*at], r.first[i] = halfOf(op.Kind, op.U, op.V), int32(*at)
			*at++
			if op.Kind != OpHasEdge {
				at = &next[partOf(op.V)]
				r.halves[*at] = halfOf(op.Kind, op.V, op.U)
				*at++
			}
		}
	})

	var growth par.Counts
	orphans = par.Gather(loop, parts, 1, func(lo, hi int, orphans []vertex) []vertex {
		orphans, growth[lo] = f.editHalves(r.halves[starts[lo]:starts[hi]], r.answers[starts[lo]:], orphans)
		return orphans
	})
	halves := 0
	for _, n := range growth {
		halves += n
	}
	f.edges += halves / 2

	par.Blocks(loop, len(out), 4096, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			if ops[i].Kind != OpConnected {
				out[i] = r.answers[r.first[i]]
			}
		}
	})
	return orphans
}

// editHalves returns more orphans, and the neighbours that were added less those that were removed.
func (f *Forest) editHalves(halves []half, answers []bool, orphans []vertex) (_ []vertex, growth int) {
	for i, h := range halves {
		if i%lookAhead == 0 {
			f.touch(halves[i:min(i+lookAhead, len(halves))])
		}
		switch v, w := h.at, h.far(); h.kind() {
		case OpHasEdge:
			answers[i] = f.find(v, w) >= 0
		case OpAddEdge:
			if answers[i] = v != w && f.find(v, w) < 0; answers[i] {
				f.insert(v, w)
				growth++
			}
		default:
			answers[i] = f.remove(v, w)
			growth -= one(answers[i])
			if f.nodes[v].parent == w {
				f.nodes[v].parent = 0
				orphans = append(orphans, v)
			}
		}
	}
	return orphans, growth
}

// touch reads what the halves will need. Go has no prefetch, but loads that do not depend on each other miss the
// cache together.
func (f *Forest) touch(halves []half) {
	var sum vertex
	var rooms [lookAhead]*vertex
	for i, h := range halves {
		sum += f.nodes[h.at].few[0]
		rooms[i%lookAhead] = f.many[h.at]
	}
	for _, room := range rooms[:len(halves)] {
		if room != nil {
			sum += *room
		}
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
