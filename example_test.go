package forkbatch_test

import (
	"fmt"

	"github.com/forkbatch/forkbatch/structures/ordered"
	"github.com/forkbatch/forkbatch/wsruntime"
)

// A parallel loop counts the ways to write each number as a sum of two cubes, in an ordered map of over a million keys.
// The program then finds the first number from a billion on that can be written in three ways.
func Example() {
	ways := ordered.New[int64, int]()
	increment := func(n int, _ bool) (int, bool) { return n + 1, true }
	wsruntime.Run(func(w *wsruntime.Worker) {
		wsruntime.For(w, 1, 1500, func(_ *wsruntime.Worker, lo, hi int) {
			for a := int64(lo); a < int64(hi); a++ {
				for b := int64(1); b <= a; b++ {
					ways.PostUpdate(a*a*a+b*b*b, increment) // returns without waiting for the map
				}
			}
		})
	})
	for sum, n := range ways.Ascend(1e9) { // sees every post
		if n >= 3 {
			fmt.Println(sum, "of", ways.Len(), "sums")
			break
		}
	}
	// Output: 1148834232 of 1121388 sums
}
