package deque_test

import (
	"fmt"

	"github.com/forkbatch/forkbatch/deque"
)

func Example() {
	var d deque.Deque[string]
	d.Push("oldest")
	d.Push("newest")

	if item, outcome := d.Stealer().Steal(); outcome == deque.Stolen {
		fmt.Println("a thief gets the", item)
	}
	if item, ok := d.Pop(); ok {
		fmt.Println("the owner gets the", item)
	}
	// Output:
	// a thief gets the oldest
	// the owner gets the newest
}
