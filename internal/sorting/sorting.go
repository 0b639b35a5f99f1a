package wsruntime

// streamGrain is the length of a chunk of items that take about a nanosecond each: several times a steal.
const streamGrain = 1 << 13

// stream runs a pass over n such items.
func stream(w *Worker, n int, pass func(lo, hi int)) {
	if n <= streamGrain {
		pass(0, n)
		return
	}
	ForGrain(w, 0, n, streamGrain, func(_ *Worker, lo, hi int) { pass(lo, hi) })
}

// fold is stream for a pass with a result.
func fold[R any](w *Worker, n int, pass func(lo, hi int) R, combine func(left, right R) R) R {
	if n <= streamGrain {
		return pass(0, n)
	}
	return ReduceGrain(w, 0, n, streamGrain, func(_ *Worker, lo, hi int) R { return pass(lo, hi) }, combine)
}

func copyAll[E any](w *Worker, dst, src []E) {
	if len(src) <= streamGrain {
		copy(dst, src)
		return
	}
	stream(w, len(src), func(lo, hi int) { copy(dst[lo:hi], src[lo:hi]) })
}
