package staticpram_test

import (
	"fmt"

	"github.com/forkbatch/forkbatch/staticpram"
)

// Prefix sums by pointer doubling: a process for each element, and log n pairs of supersteps.
func Example() {
	a := []int{3, 1, 4, 1, 5, 9, 2, 6}
	staticpram.Run(len(a), func(p *staticpram.Proc) {
		for d := 1; d < p.N(); d *= 2 {
			sum := a[p.ID()]
			if p.ID() >= d {
				sum += a[p.ID()-d]
			}
			p.Sync()
			a[p.ID()] = sum
			p.Sync()
		}
	})
	fmt.Println(a)
	// Output: [3 4 8 9 14 23 25 31]
}
