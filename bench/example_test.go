package bench

// The guides show these beside the library's forms of the same programs.

import (
	"container/heap"
	"context"
	"fmt"
	"os"
	"runtime"
	"strconv"
	"sync"

	"github.com/tidwall/btree"
	"golang.org/x/sync/errgroup"
)

func Example_errgroup() {
	ctx, texts := context.Background(), []string{"4", "8", "15"}
	parse := func(_ context.Context, text string) (int, error) { return strconv.Atoi(text) }

	numbers := make([]int, len(texts))
	g, ctx := errgroup.WithContext(ctx)
	g.SetLimit(runtime.GOMAXPROCS(0))
	for i, text := range texts {
		g.Go(func() (err error) {
			numbers[i], err = parse(ctx, text)
			return err
		})
	}
	err := g.Wait()

	fmt.Println(numbers, err)
	// Output: [4 8 15] <nil>
}

func Example_lockedJournal() {
	file, err := os.CreateTemp("", "journal")
	if err != nil {
		panic(err)
	}

	var mu sync.Mutex
	write := func(record string) error {
		mu.Lock()
		defer mu.Unlock()
		if _, err := file.WriteString(record + "\n"); err != nil {
			return err
		}
		return file.Sync()
	}

	fmt.Println(write("record"), file.Close(), os.Remove(file.Name()))
	// Output: <nil> <nil> <nil>
}

type task struct {
	due  int64
	name string
}

type taskHeap struct{ stdItems[task] }

func (h *taskHeap) Less(i, j int) bool { return h.items[i].due < h.items[j].due }

func Example_containerHeap() {
	var mu sync.Mutex
	tasks := new(taskHeap) // a type with Len, Less, Swap, Push and Pop
	mu.Lock()
	heap.Push(tasks, task{due: 5, name: "report"})
	next := heap.Pop(tasks).(task) // panics if it is empty
	mu.Unlock()

	fmt.Println(next.name)
	// Output: report
}

func Example_lockedTree() {
	var mu sync.RWMutex
	var events btree.Map[int64, string]
	mu.Lock()
	events.Set(1700, "deploy")
	events.Set(1730, "alert")
	mu.Unlock()
	mu.RLock() // holds up writers for the whole loop
	events.Ascend(1700, func(at int64, event string) bool {
		if at < 1800 {
			fmt.Println(at, event)
		}
		return at < 1800
	})
	mu.RUnlock()
	// Output:
	// 1700 deploy
	// 1730 alert
}
