//go:build !race

// The race detector makes a million updates take over ten seconds. The tests in bench run the same loop on fewer keys.

package forkbatch_test

import (
	"fmt"
	"math/rand/v2"

	"github.com/forkbatch/forkbatch/structures/ordered"
	"github.com/forkbatch/forkbatch/wsruntime"
)

// A parallel loop counts the requests of each client in an ordered map. The program then lists the clients of one subnet.
func Example() {
	r, requests := rand.New(rand.NewPCG(1, 2)), make([]uint32, 1_500_000)
	for i := range requests {
		requests[i] = 10<<24 | r.Uint32N(1<<24) // the client's address, in 10.0.0.0/8
	}

	counts := ordered.New[uint32, int]()
	increment := func(n int, _ bool) (int, bool) { return n + 1, true }
	wsruntime.Run(func(w *wsruntime.Worker) {
		wsruntime.For(w, 0, len(requests), func(_ *wsruntime.Worker, lo, hi int) {
			for _, client := range requests[lo:hi] {
				counts.PostUpdate(client, increment) // does not wait for the map
			}
		})
	})
	fmt.Println(counts.Len(), "clients") // sees every post
	for client, n := range counts.Range(10<<24, 10<<24+32) {
		fmt.Printf("10.0.0.%d made %d\n", byte(client), n)
	}
	// Output:
	// 1434925 clients
	// 10.0.0.1 made 1
	// 10.0.0.3 made 1
	// 10.0.0.4 made 1
	// 10.0.0.8 made 1
	// 10.0.0.23 made 1
}
