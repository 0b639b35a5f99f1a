package wsruntime

// blocks cuts a slice into pieces that stay the same from one pass to the next.
type blocks[E any] struct {
	s    []E
	size int
}

func cut[E any](w *Worker, s []E) blocks[E] { return blocks[E]{s, defaultGrain(w, 0, len(s))} }

func (b blocks[E]) count() int { return (len(b.s) + b.size - 1) / b.size }

// each calls f, in parallel, on every block from the given one on.
func (b blocks[E]) each(w *Worker, from int, f func(i int, block []E)) {
	ForGrain(w, min(from*b.size, len(b.s)), len(b.s), b.size, func(_ *Worker, lo, hi int) { f(lo/b.size, b.s[lo:hi]) })
}

// Scan replaces each s[i] with the combination of s[0] through s[i]: with addition,
// the running total. combine must be associative but need not commute. It is called
// about twice an element, in parallel.
func Scan[S ~[]E, E any](w *Worker, s S, combine func(left, right E) E) {
	if combine == nil {
		panic("wsruntime: Scan with a nil function")
	}
	scan := func(_ int, block []E) {
		for i := 1; i < len(block); i++ {
			block[i] = combine(block[i-1], block[i])
		}
	}
	b := cut(w, s)
	totals := make([]E, b.count())
	b.each(w, 0, func(i int, block []E) {
		scan(i, block)
		totals[i] = block[len(block)-1]
	})
	scan(0, totals)
	b.each(w, 1, func(i int, block []E) {
		for k, e := range block {
			block[k] = combine(totals[i-1], e)
		}
	})
}

// Filter returns a new slice of the elements of s for which keep returns true, in
// their order in s. keep is called once an element, in parallel.
func Filter[S ~[]E, E any](w *Worker, s S, keep func(E) bool) S {
	if keep == nil {
		panic("wsruntime: Filter with a nil function")
	}
	b := cut(w, s)
	kept := make([]bool, len(s))
	starts := make([]int, b.count()+1)
	b.each(w, 0, func(i int, block []E) {
		n := 0
		for k, e := range block {
			if keep(e) {
				kept[i*b.size+k] = true
				n++
			}
		}
		starts[i+1] = n
	})
	for i := range b.count() {
		starts[i+1] += starts[i]
	}
	out := make(S, starts[b.count()])
	b.each(w, 0, func(i int, block []E) {
		next := starts[i]
		for k, e := range block {
			if kept[i*b.size+k] {
				out[next] = e
				next++
			}
		}
	})
	return out
}
