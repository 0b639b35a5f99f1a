package batch_test

import (
	"fmt"

	"github.com/forkbatch/forkbatch/batch"
)

func Example() {
	balance := 0
	account := batch.New(batch.Apply[int, int]{
		Sequential: func(deposits, balances []int) {
			for i, amount := range deposits {
				balance += amount
				balances[i] = balance
			}
		},
	})
	fmt.Println(account.Do(5), account.Do(7)) // from any goroutine
	// Output: 5 12
}

func ExampleReadOptimized() {
	routes := batch.NewReadOptimized(map[string]int{})
	routes.Update(func(m map[string]int) { m["/home"] = 200 })
	routes.Read(func(m map[string]int) { fmt.Println(m["/home"]) })
	// Output: 200
}
