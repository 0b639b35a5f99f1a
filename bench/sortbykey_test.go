package bench

import (
	"slices"
	"testing"

	"github.com/forkbatch/forkbatch/wsruntime"
)

// BenchmarkSortByKey is against slices.SortFunc, and rayon's unstable sort by key.
func BenchmarkSortByKey(b *testing.B) {
	sorting[record]{
		item: newRecord,
		ours: func(w *wsruntime.Worker, s []record) {
			wsruntime.SortByKey(w, s, func(r record) int64 { return r.Key })
		},
		std:   func(s []record) { slices.SortFunc(s, byKey) },
		rayon: "record",
	}.spread(b)
}
