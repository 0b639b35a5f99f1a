package pq_test

import (
	"cmp"
	"context"
	"fmt"
	"log"
	"strings"
	"sync"
	"time"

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

	settled, frontier := map[string]bool{}, pq.NewKeyed[string, int]()
	_ = frontier.Set("A", 0) // only a closed queue returns an error
	for town, distance := range frontier.Drain() {
		settled[town] = true
		fmt.Println(town, distance)
		for next, length := range roads[town] {
			if !settled[next] {
				_, _ = frontier.Offer(next, distance+length) // keeps the shorter distance
			}
		}
	}
	// Output:
	// A 0
	// C 2
	// B 5
	// D 6
}

func ExampleNewFunc() {
	type task struct {
		due  int64
		name string
	}

	tasks := pq.NewFunc(func(a, b task) int { return cmp.Compare(a.due, b.due) })
	err := tasks.Push(task{due: 5, name: "report"}) // pq.ErrClosed after Close
	next, found := tasks.TryPop()                   // or Pop(ctx), which waits

	fmt.Println(err, next.name, found)
	// Output: <nil> report true
}

func ExampleDelay() {
	ctx := context.Background()

	retries := pq.NewDelay[string]()
	_ = retries.Set("order-17", time.Now().Add(time.Hour))
	_ = retries.Set("order-42", time.Now().Add(time.Millisecond))
	order, _, err := retries.Pop(ctx) // waits until the earliest is due
	fmt.Println(order, err)
	// Output: order-42 <nil>
}

func ExampleKeyed_PopWhile() {
	leases := pq.NewKeyed[string, int]() // by the event time at which each expires
	_ = leases.Set("a", 100)
	_ = leases.Set("b", 250)
	now := 120
	expired, _ := leases.PopWhile(func(_ string, expiry int) bool { return expiry <= now })
	fmt.Println(expired, leases.Len())
	// Output: [a] 1
}

// PopWhile takes one bucket of distances, which a parallel loop could then work on.
func ExampleQueue_PopWhile() {
	distances := pq.New[int]()
	_ = distances.PushAll([]int{12, 3, 25, 8, 17})
	for limit := 10; distances.Len() > 0; limit += 10 {
		fmt.Println(distances.PopWhile(func(distance int) bool { return distance < limit }))
	}
	// Output:
	// [3 8]
	// [12 17]
	// [25]
}

func ExampleDelay_RemoveFunc() {
	retries := pq.NewDelay[string]()
	for _, key := range []string{"ann/17", "bob/42", "ann/58"} {
		_ = retries.Set(key, time.Now().Add(time.Hour))
	}
	cancelled := retries.RemoveFunc(func(key string, _ time.Time) bool { return strings.HasPrefix(key, "ann/") })
	fmt.Println(cancelled, retries.Len())
	// Output: 2 1
}

// If workers also push, an empty queue does not mean that the work is done. They count the unfinished items instead.
func Example_workersThatPush() {
	ctx, root := context.Background(), 1
	visit := func(node int) (children []int) {
		fmt.Println(node)
		if node < 3 {
			children = []int{2 * node, 2*node + 1}
		}
		return children
	}

	nodes := pq.New[int]()
	var unfinished, workers sync.WaitGroup
	unfinished.Add(1)
	_ = nodes.Push(root)
	for range 4 {
		workers.Go(func() {
			for node, err := nodes.Pop(ctx); err == nil; node, err = nodes.Pop(ctx) {
				children := visit(node)
				unfinished.Add(len(children)) // before another worker can finish one
				_ = nodes.PushAll(children)
				unfinished.Done()
			}
		})
	}
	unfinished.Wait()
	nodes.Close() // ends every Pop
	workers.Wait()
	// Unordered output:
	// 1
	// 2
	// 3
	// 4
	// 5
}
