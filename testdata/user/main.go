// Command user imports the structures and nothing else of the library, as most programs would.
package main

import (
	"fmt"

	"github.com/forkbatch/forkbatch/structures/ordered"
	"github.com/forkbatch/forkbatch/structures/pq"
)

func main() {
	q := pq.New[int]()
	fmt.Println(q.Push(1))
	fmt.Println(q.TryPop())

	k := pq.NewKeyed[string, float64]()
	fmt.Println(k.Set("a", 1))

	m := ordered.New[uint32, bool]()
	m.Set(1, true)
	fmt.Println(m.Get(1))
}
