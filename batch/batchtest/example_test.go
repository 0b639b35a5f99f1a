package batchtest_test

import (
	"fmt"
	"math/rand/v2"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/batch/batchtest"
)

// The structure is a counter. A request adds to it, and its answer is the new count.
func Example() {
	subject := batchtest.Subject[int, int]{
		New: func() batch.Apply[int, int] {
			count := 0
			return batch.FromLoops(func(_ batch.Loop, deltas, counts []int) {
				for i, delta := range deltas {
					count += delta
					counts[i] = count
				}
			})
		},
		Request: func(r *rand.Rand) int { return r.IntN(10) },
		Model: func() func(delta int) int {
			count := 0
			return func(delta int) int {
				count += delta
				return count
			}
		},
		MayPost: func(delta int) bool { return delta != 0 }, // A zero only asks for the count.
	}
	fmt.Println(subject.Test())
	// Output: <nil>
}
