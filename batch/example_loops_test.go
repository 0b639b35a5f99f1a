package batch_test

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/batch/batchtest"
)

// newSet returns the applies of a sorted slice. A request is a key to insert, and its answer says whether it was new.
func newSet() batch.Apply[int, bool] {
	var sorted []int
	return batch.FromLoops(func(loop batch.Loop, keys []int, added []bool) {
		loop(len(keys), func(lo, hi int) { // in parallel: the set is only read
			for i := lo; i < hi; i++ {
				_, present := slices.BinarySearch(sorted, keys[i])
				added[i] = !present
			}
		})
		fresh := map[int]bool{}
		for i, key := range keys { // on one goroutine
			added[i] = added[i] && !fresh[key]
			if added[i] {
				fresh[key], sorted = true, append(sorted, key)
			}
		}
		slices.Sort(sorted) // once for the whole batch
	})
}

func ExampleFromLoops() {
	set := batch.New(newSet())
	fmt.Println(set.Do(20), set.Do(10), set.Do(20)) // from any goroutine

	subject := batchtest.Subject[int, bool]{
		New:     newSet,
		Request: func(r *rand.Rand) int { return r.IntN(1000) },
	}
	fmt.Println(subject.Test()) // in a benchmark: subject.Benchmark(b)
	// Output:
	// true true false
	// <nil>
}

func ExampleCombiner_Post() {
	set := batch.New(newSet())
	for _, key := range []int{3, 1, 4} {
		set.Post(key)
	}
	fmt.Println(set.Do(4)) // false: the posts came first, in one batch
	// Output: false
}
