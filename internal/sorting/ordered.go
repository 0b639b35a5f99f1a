package sorting

// Items that are their own keys are numbers or strings. The radix sort of those is compiled here once for each size of
// item, and not in every program for each of its named types.

import (
	"cmp"
	"slices"
	"sort"

	"github.com/forkbatch/forkbatch/internal/sorting/quick"
	"github.com/forkbatch/forkbatch/internal/sorting/radix"
)

// Sort is a radix sort in the order of cmp.Compare.
func Sort[E cmp.Ordered](w *worker, s []E) {
	order := quick.Natural[E]{}
	switch {
	case len(s) > quick.InsertionMax:
		sortAdaptively(w, s, order, func(w *worker, s []E) { sortKeys(w, radix.KeysOf(s)) })
	case radix.KeysOf(s).IsText():
		order.Insertion(s)
	case slices.IsSorted(s):
	case reverseIfFalling(w, s, order):
	default:
		radix.KeysOf(s).SortNumbers()
	}
}

// fewKeys is the greatest number of strings, or of items with keys, that are sorted by comparison. If it is smaller,
// short slices pay for setting up a radix sort. If it is larger, the comparisons cost more than that would.
const fewKeys = 48

// sortKeys sorts items that are their own keys, by the method that suits their type and number.
func sortKeys(w *worker, keys radix.Keys) {
	switch {
	case keys.IsText():
		sortStrings(w, radix.View[string](keys))
	case keys.Len() <= radix.ShortLen:
		keys.SortNumbers()
	case keys.Bytes() == 1:
		sortByCounting(w, radix.View[uint8](keys), keys.IsSigned())
	case keys.Bytes() == 2:
		sortByCounting(w, radix.View[uint16](keys), keys.IsSigned())
	case keys.Bytes() == 4:
		sortNumbers[uint32](w, keys)
	default:
		sortNumbers[uint64](w, keys)
	}
}

// sortNumbers sorts keys of T's size. It moves them as values of T, but ranks them by their real type, so that signed
// integers, unsigned integers and floats share one compiled sort.
func sortNumbers[T uint32 | uint64](w *worker, keys radix.Keys) {
	sorter := &radixSort[T]{
		withKeys:  func(items []T, use func(radix.Keys)) { use(radix.KeysOf(items).Like(keys)) },
		sortShort: func(items []T, _ int) { radix.KeysOf(items).Like(keys).SortNumbers() },
	}
	sorter.sort(w, radix.View[T](keys), 0, 0)
}

func sortStrings(w *worker, s []string) {
	order := quick.Natural[string]{}
	if len(s) <= fewKeys {
		quick.Sort(order, quick.Whole(s))
		return
	}
	sorter := &radixSort[string]{
		text:         true,
		withKeys:     func(items []string, use func(radix.Keys)) { use(radix.KeysOf(items)) },
		sortShort:    func(items []string, depth int) { radix.SortShort(items, radix.KeysOf(items), depth) },
		byComparison: func(w *worker, items []string) { quicksort(w, quick.Whole(items), order) },
	}
	sorter.sort(w, s, 0, 0)
}

// sortByCounting sorts 8- or 16-bit integers. It counts how often each value occurs, with one table for each chunk, and
// then overwrites s with that many copies of each value, in order.
func sortByCounting[T uint8 | uint16](w *worker, s []T, signed bool) {
	values := int(^T(0)) + 1
	grain := max(len(s)/w.Procs()+1, 4*values, stripeItems)
	tables := make([][]int, (len(s)-1)/grain+1)
	loop(w, len(s), grain, func(_ *worker, lo, hi int) {
		counts := make([]int, values)
		for _, x := range s[lo:hi] {
			counts[x]++
		}
		tables[lo/grain] = counts
	})
	// The nth least value is n itself, or if the type is signed, n with its top bit flipped.
	flip := 0
	if signed {
		flip = values / 2
	}
	ends, end := make([]int, values), 0
	for n := range ends {
		for _, counts := range tables {
			end += counts[n^flip]
		}
		ends[n] = end
	}
	stream(w, len(s), func(lo, hi int) {
		for n := sort.SearchInts(ends, lo+1); lo < hi; n++ {
			for end := min(ends[n], hi); lo < end; lo++ {
				s[lo] = T(n ^ flip)
			}
		}
	})
}
