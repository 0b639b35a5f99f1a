package wsruntime

import (
	"math"
	"math/bits"

	"github.com/forkbatch/forkbatch/internal/sched"
)

// grain returns the length of the chunks in which a range is worked through. The
// cost of an item is unknown, and the square root is safe either way: cheap items
// are not swamped by the cost of a chunk, and one chunk is a small part of a
// skewed loop. Short ranges get at least four chunks a worker.
func grain(w *Worker, lo, hi int) int {
	n := uint(hi - lo)
	return int(max(1, min(uint(math.Sqrt(float64(n))), n/4/uint(w.core().Procs()))))
}

// longer reports whether [lo, hi) has more than n items, without overflow.
func longer(lo, hi, n int) bool { return uint(hi-lo) > uint(n) }

func middle(lo, hi int) int { return lo + int(uint(hi-lo)/2) }

// For calls body on disjoint, non-empty ranges that together cover [lo, hi), in
// parallel and in no fixed order. It picks their length, and splits what remains
// whenever a worker has taken its last offer. If body panics, some ranges may be
// skipped.
func For(w *Worker, lo, hi int, body func(w *Worker, lo, hi int)) {
	if body == nil {
		panic("wsruntime: For with a nil body")
	}
	if lo < hi {
		s := sched.Span{Lo: lo, Hi: hi, Grain: grain(w, lo, hi)}
		w.core().Finish(w.core().Mark(), func() { loop(body).Run(w.core(), s) })
	}
}

type loop func(w *Worker, lo, hi int)

// spread returns how many times to halve a range to have a part for each worker.
func spread(w *Worker) int { return max(1, bits.Len(uint(w.core().Procs()-1))) }

// Run is lazy binary splitting: far halves go on offer only when nothing is. It then offers enough for
// every worker to get a part at once, since the next chunk may take long.
func (body loop) Run(core *sched.Worker, s sched.Span) {
	w := (*Worker)(core)
	for offered := false; longer(s.Lo, s.Hi, s.Grain); {
		if core.Offered() > 0 || !longer(s.Lo, s.Hi, 2*s.Grain-1) {
			body(w, s.Lo, s.Lo+s.Grain)
			s.Lo += s.Grain
			continue
		}
		if offered {
			// A thief took the last offer, and may soon be idle for a whole chunk.
			s.Grain = min(s.Grain, grain(w, s.Lo, middle(s.Lo, s.Hi)))
		}
		offered = true
		for n := spread(w); n > 0 && longer(s.Lo, s.Hi, 2*s.Grain-1); n-- {
			mid := middle(s.Lo, s.Hi)
			core.Fork(body, sched.Span{Lo: mid, Hi: s.Hi, Grain: s.Grain})
			s.Hi = mid
		}
	}
	body(w, s.Lo, s.Hi)
}

// Reduce splits [lo, hi) into ranges, calls leaf on each in parallel, and merges
// the results with combine. The left argument of combine always covers lower indices
// than the right, so it must be associative but need not commute. For an empty
// range, Reduce returns leaf(w, lo, lo).
func Reduce[R any](w *Worker, lo, hi int, leaf func(w *Worker, lo, hi int) R, combine func(left, right R) R) R {
	if leaf == nil || combine == nil {
		panic("wsruntime: Reduce with a nil function")
	}
	type span struct{ lo, hi, spread int }
	hi = max(lo, hi)
	size := grain(w, lo, hi)
	var reduce func(*Worker, span) R
	reduce = func(w *Worker, s span) R {
		if !longer(s.lo, s.hi, size) {
			return leaf(w, s.lo, s.hi)
		}
		mid := middle(s.lo, s.hi)
		left, right := span{s.lo, mid, s.spread - 1}, span{mid, s.hi, s.spread - 1}
		if s.spread > 0 {
			return combine(publish(w, reduce, left, right))
		}
		return combine(Both(w, reduce, left, right))
	}
	return reduce(w, span{lo, hi, spread(w)})
}
