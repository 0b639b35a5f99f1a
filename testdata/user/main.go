// Command user imports the queue and nothing else of the library, as most programs would.
package main

import (
	"fmt"

	"github.com/forkbatch/forkbatch/structures/pq"
)

func main() {
	q := pq.New[int]()
	fmt.Println(q.Push(1))
	fmt.Println(q.TryPop())
}
