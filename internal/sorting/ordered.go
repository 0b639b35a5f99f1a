package wsruntime

import (
	"cmp"
	"sort"

	"github.com/forkbatch/forkbatch/internal/quick"
	"github.com/forkbatch/forkbatch/internal/radix"
)

// fewKeys is the most strings, or items with keys, for which comparing beats setting up a radix sort.
const fewKeys = 48

// sortOrdered is a radix sort of items that are their own keys.
func sortOrdered[E cmp.Ordered](w *Worker, s []E) {
	text := radix.IsText[E]()
	switch {
	case text && len(s) <= fewKeys:
		quick.Sort(quick.Natural[E]{}, quick.Whole(s))
	case text && len(s) <= radix.ShortMax:
		withSpare(func(r *radixRoom[E, E]) {
			r.words.Sort(s, s, 0)
			r.forget()
		})
	case len(s) <= radix.ShortMax:
		radix.SortNumbers(s)
	case radix.Narrow[E]() > 0 && radix.Narrow[E]() <= len(s):
		sortByCounting(w, s)
	default:
		sorter := &radixSort[E, E]{
			keysOf:    func(items []E, _ *[]E) []E { return items },
			sortShort: func(items []E, _ int, _ *radixRoom[E, E]) { radix.SortNumbers(items) },
			order:     quick.Natural[E]{},
		}
		if text {
			sorter.sortShort = func(items []E, depth int, r *radixRoom[E, E]) { r.words.Sort(items, items, depth) }
		}
		sorter.sort(w, s, 0, 0)
	}
}

// sortByCounting sorts a type that has no more values than s has items.
func sortByCounting[E cmp.Ordered](w *Worker, s []E) {
	values := radix.Narrow[E]()
	grain := max(len(s)/w.core().Procs()+1, 4*values, stripeItems)
	counts := ReduceGrain(w, 0, len(s), grain, func(_ *Worker, lo, hi int) []int { return radix.Count(s[lo:hi]) }, func(a, b []int) []int {
		for i := range a {
			a[i] += b[i]
		}
		return a
	})
	ends, end := make([]int, values), 0
	for n := range ends {
		_, bits := radix.NthValue[E](n)
		end += counts[bits]
		ends[n] = end
	}
	stream(w, len(s), func(lo, hi int) {
		for n := sort.SearchInts(ends, lo+1); lo < hi; n++ {
			value, _ := radix.NthValue[E](n)
			for end := min(ends[n], hi); lo < end; lo++ {
				s[lo] = value
			}
		}
	})
}
