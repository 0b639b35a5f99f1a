package wsruntime

import "go.uber.org/atomic"

// Reduce splits [lo, hi) into ranges, calls leaf on each in parallel, and merges
// the results with combine. The left argument of combine always covers lower indices
// than the right, so it must be associative but need not commute. For an empty
// range, Reduce returns leaf(w, lo, lo). After either has panicked, neither is called again.
//
// The ranges are those of [For]. If a few neighbouring
// items may be far slower than the rest, use [ReduceGrain].
func Reduce[R any](w *Worker, lo, hi int, leaf func(w *Worker, lo, hi int) R, combine func(left, right R) R) R {
	if leaf == nil || combine == nil {
		panic("wsruntime: Reduce with a nil function")
	}
	return ReduceGrain(w, lo, hi, defaultGrain(w, lo, hi), leaf, combine)
}

// ReduceGrain is [Reduce] with the ranges of [ForGrain]. The same ranges are combined in the
// same way on any number of workers, so even a floating-point sum is reproducible. It panics
// if grain is less than 1.
func ReduceGrain[R any](w *Worker, lo, hi, grain int, leaf func(w *Worker, lo, hi int) R, combine func(left, right R) R) R {
	if leaf == nil || combine == nil {
		panic("wsruntime: ReduceGrain with a nil function")
	}
	checkGrain("ReduceGrain", grain)
	r := &reduction[R]{chunks: chunks{lo, max(lo, hi), grain}, leaf: leaf, combine: combine}
	r.recurse = r.reduce
	return r.reduce(w, subtree{lo, r.chunks.end(), w.core().Halvings()})
}

// chunks is a range, cut into chunks that are numbered from lo.
type chunks struct{ lo, hi, grain int }

// end returns the number after the last chunk's. An empty range is one empty chunk.
func (c chunks) end() int { return c.lo + int((max(1, length(c.lo, c.hi))-1)/uint(c.grain)+1) }

// start returns the first item of a chunk, or hi for the number that end returns.
func (c chunks) start(chunk int) int {
	if chunk == c.end() {
		return c.hi
	}
	return c.lo + (chunk-c.lo)*c.grain
}

// length returns the items from lo up to hi, which may be more than an int holds.
func length(lo, hi int) uint { return uint(hi - lo) }

// reduction is a ReduceGrain in progress.
type reduction[R any] struct {
	chunks  chunks
	leaf    func(w *Worker, lo, hi int) R
	combine func(left, right R) R
	recurse func(*Worker, subtree) R
	failed  atomic.Bool
}

// subtree is some chunks, and how many more levels of them fork whether or not the worker is sated.
type subtree struct{ from, to, spread int }

// reduce returns the zero value once any part has failed, and that part's panic then reaches the caller.
func (r *reduction[R]) reduce(w *Worker, t subtree) (result R) {
	if r.failed.Load() {
		return result
	}
	returned := false
	defer func() {
		if !returned {
			r.failed.Store(true)
		}
	}()
	if length(t.from, t.to) == 1 {
		result = r.leaf(w, r.chunks.start(t.from), r.chunks.start(t.to))
	} else if left, right := r.halves(w, t); !r.failed.Load() {
		result = r.combine(left, right)
	}
	returned = true
	return result
}

func (r *reduction[R]) halves(w *Worker, t subtree) (left, right R) {
	mid := t.from + int(length(t.from, t.to)/2)
	a, b := subtree{t.from, mid, t.spread - 1}, subtree{mid, t.to, t.spread - 1}
	if t.spread > 0 {
		return publish(w, r.recurse, a, b)
	}
	return Both(w, r.recurse, a, b)
}
