package pq_test

import (
	"cmp"
	"context"
	"fmt"
	"log"
	"sync"

	"github.com/forkbatch/forkbatch/structures/pq"
)

func Example() {
	q := pq.New[int]()
	if err := q.PushAll([]int{30, 10, 20}); err != nil {
		log.Fatal(err)
	}
	first, err := q.Pop(context.Background()) // waits while the queue is empty
	fmt.Println(first, err, q.PopN(5))
	// Output: 10 <nil> [20 30]
}

// Workers take the most urgent job first. After Close they finish what is queued, and exit.
func Example_scheduler() {
	type job struct {
		urgency int
		name    string
	}
	jobs := pq.NewFunc(func(a, b job) int { return cmp.Compare(b.urgency, a.urgency) })
	done := make(chan string, 3)

	var workers sync.WaitGroup
	for range 4 {
		workers.Go(func() {
			for {
				j, err := jobs.Pop(context.Background())
				if err != nil { // pq.ErrClosed
					return
				}
				done <- j.name
			}
		})
	}
	for _, j := range []job{{1, "archive"}, {9, "page"}, {5, "report"}} {
		if err := jobs.Push(j); err != nil {
			log.Fatal(err)
		}
	}
	jobs.Close()
	workers.Wait()
	close(done)

	for name := range done {
		fmt.Println(name)
	}
	fmt.Println(jobs.Push(job{}))
	// Unordered output:
	// page
	// report
	// archive
	// pq: queue is closed
}

func ExampleKeyed_dijkstra() {
	roads := map[string]map[string]int{
		"A": {"B": 7, "C": 2},
		"B": {"D": 1},
		"C": {"B": 3, "D": 8},
	}
	best, frontier := map[string]int{}, pq.NewKeyed[string, int]()
	reach := func(town string, distance int) {
		if old, seen := best[town]; !seen || distance < old {
			best[town] = distance
			if err := frontier.Set(town, distance); err != nil {
				log.Fatal(err)
			}
		}
	}
	reach("A", 0)
	for town, distance := range frontier.Drain() {
		fmt.Println(town, distance)
		for next, length := range roads[town] {
			reach(next, distance+length)
		}
	}
	// Output:
	// A 0
	// C 2
	// B 5
	// D 6
}
