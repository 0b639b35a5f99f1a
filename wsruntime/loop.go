package wsruntime

import (
	"math"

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

// Run is lazy binary splitting: the far half goes on offer only when nothing is.
func (body loop) Run(w *sched.Worker, s sched.Span) {
	for offered := false; longer(s.Lo, s.Hi, s.Grain); {
		if w.Offered() == 0 && longer(s.Lo, s.Hi, 2*s.Grain-1) {
			if offered {
				// A thief took the last offer, and may soon be idle for a whole chunk.
				s.Grain = min(s.Grain, grain((*Worker)(w), s.Lo, middle(s.Lo, s.Hi)))
			}
			offered = true
			mid := middle(s.Lo, s.Hi)
			w.Fork(body, sched.Span{Lo: mid, Hi: s.Hi, Grain: s.Grain})
			s.Hi = mid
			continue
		}
		body((*Worker)(w), s.Lo, s.Lo+s.Grain)
		s.Lo += s.Grain
	}
	body((*Worker)(w), s.Lo, s.Hi)
}

// Reduce splits [lo, hi) into ranges, calls leaf on each in parallel, and merges
// the results with combine. The left argument of combine always covers lower indices
// than the right, so it must be associative but need not commute. For an empty
// range, Reduce returns leaf(w, lo, lo).
func Reduce[R any](w *Worker, lo, hi int, leaf func(w *Worker, lo, hi int) R, combine func(left, right R) R) R {
	if leaf == nil || combine == nil {
		panic("wsruntime: Reduce with a nil function")
	}
	type span struct{ lo, hi int }
	hi = max(lo, hi)
	size := grain(w, lo, hi)
	var reduce func(*Worker, span) R
	reduce = func(w *Worker, s span) R {
		if !longer(s.lo, s.hi, size) {
			return leaf(w, s.lo, s.hi)
		}
		mid := middle(s.lo, s.hi)
		return combine(Both(w, reduce, span{s.lo, mid}, span{mid, s.hi}))
	}
	return reduce(w, span{lo, hi})
}
