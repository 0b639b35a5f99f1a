package sorting

import (
	"cmp"
	"slices"

	"github.com/forkbatch/forkbatch/internal/sched"
)

// GroupBy sorts the keys with their indices, and then gathers the items of each distinct key in their order in s.
func GroupBy[S ~[]E, E any, K cmp.Ordered](w *worker, s S, key func(E) K) (keys []K, groups []S) {
	entries := make([]entry[K], len(s))
	loop(w, len(s), w.Grain(sched.Span{Hi: len(s)}), func(_ *worker, lo, hi int) {
		for i := lo; i < hi; i++ {
			entries[i] = entry[K]{key(s[i]), i}
		}
	})
	SortByKey(w, entries, func(e entry[K]) K { return e.key })
	starts := groupStarts(w, entries)

	grouped := make(S, len(s))
	keys, groups = make([]K, len(starts)-1), make([]S, len(starts)-1)
	loop(w, len(groups), w.Grain(sched.Span{Hi: len(groups)}), func(w *worker, lo, hi int) {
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
func groupStarts[K cmp.Ordered](w *worker, entries []entry[K]) []int {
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

func gather[E any, K cmp.Ordered](w *worker, dst, src []E, entries []entry[K]) {
	if len(dst) > streamGrain {
		loop(w, len(dst), streamGrain, func(w *worker, lo, hi int) { gather(w, dst[lo:hi], src, entries[lo:hi]) })
		return
	}
	for i, e := range entries {
		dst[i] = src[e.index]
	}
}
