package wsruntime

import (
	"cmp"
	"slices"
)

// GroupBy returns the distinct keys of the items of s, in the order of [Sort], and for each the items that have
// it, in their order in s. The groups are parts of one new slice, and s is not changed. key is called once an
// item, in parallel.
func GroupBy[S ~[]E, E any, K cmp.Ordered](w *Worker, s S, key func(E) K) (keys []K, groups []S) {
	if key == nil {
		panic("wsruntime: GroupBy with a nil key")
	}
	entries := make([]entry[K], len(s))
	For(w, 0, len(s), func(_ *Worker, lo, hi int) {
		for i := lo; i < hi; i++ {
			entries[i] = entry[K]{key(s[i]), i}
		}
	})
	SortByKey(w, entries, func(e entry[K]) K { return e.key })
	starts := groupStarts(w, entries)

	grouped := make(S, len(s))
	keys, groups = make([]K, len(starts)-1), make([]S, len(starts)-1)
	For(w, 0, len(groups), func(w *Worker, lo, hi int) {
		for g := lo; g < hi; g++ {
			start, end := starts[g], starts[g+1]
			members, group := entries[start:end], grouped[start:end:end]
			SortByKey(w, members, func(e entry[K]) int { return e.index })
			gather(w, group, s, members)
			keys[g], groups[g] = members[0].key, group
		}
	})
	return keys, groups
}

// entry is an item's key, and its place.
type entry[K cmp.Ordered] struct {
	key   K
	index int
}

// groupStarts returns where each run of equal keys begins, and then the end.
func groupStarts[K cmp.Ordered](w *Worker, entries []entry[K]) []int {
	byChunk := make([][]int, len(entries)/streamGrain+1)
	stream(w, len(entries), func(lo, hi int) {
		var starts []int
		for i := lo; i < hi; i++ {
			if i == 0 || cmp.Less(entries[i-1].key, entries[i].key) {
				starts = append(starts, i)
			}
		}
		byChunk[lo/streamGrain] = starts
	})
	return append(slices.Concat(byChunk...), len(entries))
}

func gather[E any, K cmp.Ordered](w *Worker, dst, src []E, entries []entry[K]) {
	if len(dst) > streamGrain {
		ForGrain(w, 0, len(dst), streamGrain, func(w *Worker, lo, hi int) { gather(w, dst[lo:hi], src, entries[lo:hi]) })
		return
	}
	for i, e := range entries {
		dst[i] = src[e.index]
	}
}
