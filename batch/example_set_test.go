package batch_test

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/wsruntime"
)

// orderedSet is a sorted slice. One insertion would move half of it, so it pays to merge many at once.
type orderedSet struct{ keys []int }

// insert adds a batch of keys, and reports for each whether it was new.
func (s *orderedSet) insert(w *wsruntime.Worker, keys []int, added []bool) {
	order := make([]int, len(keys))
	for i := range order {
		order[i] = i
	}
	wsruntime.SortStableFunc(w, order, func(i, j int) int { return cmp.Compare(keys[i], keys[j]) })
	wsruntime.For(w, 0, len(order), func(_ *wsruntime.Worker, lo, hi int) {
		for n := lo; n < hi; n++ {
			_, present := slices.BinarySearch(s.keys, keys[order[n]])
			added[order[n]] = !present && (n == 0 || keys[order[n-1]] != keys[order[n]])
		}
	})
	fresh := wsruntime.Filter(w, order, func(i int) bool { return added[i] })
	merged := make([]int, len(s.keys)+len(fresh))
	merge(w, merged, s.keys, fresh, keys)
	s.keys = merged
}

// merge fills dst from old and from the keys at the indices in fresh. It places the middle new key, and
// then the two sides in parallel.
func merge(w *wsruntime.Worker, dst, old, fresh, keys []int) {
	if len(fresh) == 0 {
		copy(dst, old)
		return
	}
	mid := len(fresh) / 2
	at, _ := slices.BinarySearch(old, keys[fresh[mid]])
	dst[at+mid] = keys[fresh[mid]]
	w.Join(
		func(w *wsruntime.Worker) { merge(w, dst[:at+mid], old[:at], fresh[:mid], keys) },
		func(w *wsruntime.Worker) { merge(w, dst[at+mid+1:], old[at:], fresh[mid+1:], keys) },
	)
}

func Example_orderedSet() {
	var set orderedSet
	c := batch.New(batch.Apply[int, bool]{Dynamic: set.insert})

	added := make([]bool, 4)
	c.DoAll([]int{30, 10, 20, 10}, added)
	fmt.Println(added, c.Do(20), c.Do(15))
	fmt.Println(set.keys) // safe, since no call is in progress
	// Output:
	// [true true true false] false true
	// [10 15 20 30]
}
