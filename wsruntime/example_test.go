package wsruntime_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strconv"

	"github.com/forkbatch/forkbatch/wsruntime"
)

func Example() {
	words := []string{"steal", "fork", "join", "deque"}
	wsruntime.Run(func(w *wsruntime.Worker) {
		sizes := make([]int, len(words))
		wsruntime.Sort(w, words)
		wsruntime.For(w, 0, len(words), func(_ *wsruntime.Worker, lo, hi int) {
			for i := lo; i < hi; i++ {
				sizes[i] = len(words[i])
			}
		})
		fmt.Println(words, sizes)
	})
	// Output: [deque fork join steal] [5 4 4 5]
}

func fib(w *wsruntime.Worker, n int) int {
	if n < 2 {
		return n
	}
	a, b := wsruntime.Both(w, fib, n-1, n-2)
	return a + b
}

// Recursion needs no cut-off.
func ExampleBoth() {
	wsruntime.Run(func(w *wsruntime.Worker) { fmt.Println(fib(w, 25)) })
	// Output: 75025
}

func ExampleScope() {
	fields := []string{"12", "x", "7"}
	numbers := make([]int, len(fields))
	wsruntime.Run(func(w *wsruntime.Worker) {
		err := wsruntime.Scope(context.Background(), w, func(g *wsruntime.Group) error {
			for i, field := range fields {
				g.Go(w, func(*wsruntime.Worker) (err error) {
					numbers[i], err = strconv.Atoi(field)
					return err
				})
			}
			return nil
		})
		fmt.Println(err)
	})
	// Output: strconv.Atoi: parsing "x": invalid syntax
}

type folder struct {
	name    string
	folders []*folder
}

func ExampleScope_recursive() {
	ctx, root := context.Background(), &folder{"/", []*folder{{name: "/a"}, {"/b", []*folder{{name: "/b/c"}}}}}
	process := func(f *folder) error {
		_, err := fmt.Println(f.name)
		return err
	}

	var visit func(w *wsruntime.Worker, g *wsruntime.Group, f *folder) error
	visit = func(w *wsruntime.Worker, g *wsruntime.Group, f *folder) error {
		for _, inner := range f.folders {
			g.Go(w, func(w *wsruntime.Worker) error { return visit(w, g, inner) })
		}
		return process(f)
	}
	var err error
	wsruntime.Run(func(w *wsruntime.Worker) {
		err = wsruntime.Scope(ctx, w, func(g *wsruntime.Group) error { return visit(w, g, root) })
	})

	fmt.Println(err)
	// Unordered output:
	// /
	// /a
	// /b
	// /b/c
	// <nil>
}

func ExampleReduce() {
	xs := []float64{1, 2, 3, 4}

	var sum float64
	wsruntime.Run(func(w *wsruntime.Worker) {
		sum = wsruntime.Reduce(w, 0, len(xs), func(_ *wsruntime.Worker, lo, hi int) (part float64) {
			for _, x := range xs[lo:hi] {
				part += x * x
			}
			return part
		}, func(left, right float64) float64 { return left + right })
	})

	fmt.Println(sum)
	// Output: 30
}

func ExampleMap() {
	ctx, texts := context.Background(), []string{"4", "8", "15"}
	parse := func(_ context.Context, text string) (int, error) { return strconv.Atoi(text) }

	numbers, err := wsruntime.Map(ctx, texts, parse)
	fmt.Println(numbers, err)
	// Output: [4 8 15] <nil>
}

func ExampleGroupBy() {
	wsruntime.Run(func(w *wsruntime.Worker) {
		lengths, groups := wsruntime.GroupBy(w, []string{"steal", "fork", "deque", "join"}, func(s string) int { return len(s) })
		fmt.Println(lengths, groups)
	})
	// Output: [4 5] [[fork join] [steal deque]]
}

func ExampleProfile() {
	items := rand.Perm(100_000)
	cost := wsruntime.Profile(func(w *wsruntime.Worker) { wsruntime.Sort(w, items) })
	low, high := cost.Speedup(16)
	fmt.Printf("work %v, span %v: %.1f to %.1f times as fast on 16 cores\n", cost.Work, cost.Span, low, high)
}

func ExampleFold() {
	words := []string{"fork", "join", "fork"}
	var counts map[string]int
	wsruntime.Run(func(w *wsruntime.Worker) {
		counts = wsruntime.Fold(w, 0, len(words),
			func() map[string]int { return map[string]int{} },
			func(_ *wsruntime.Worker, own map[string]int, lo, hi int) map[string]int {
				for _, word := range words[lo:hi] {
					own[word]++
				}
				return own
			},
			func(a, b map[string]int) map[string]int {
				for word, n := range b {
					a[word] += n
				}
				return a
			})
	})
	fmt.Println(counts)
	// Output: map[fork:2 join:1]
}

func ExampleFor() {
	celsius := []float64{-40, 0, 100}
	fahrenheit := make([]float64, len(celsius))
	wsruntime.Run(func(w *wsruntime.Worker) {
		wsruntime.For(w, 0, len(celsius), func(_ *wsruntime.Worker, lo, hi int) {
			for i := lo; i < hi; i++ {
				fahrenheit[i] = celsius[i]*9/5 + 32
			}
		})
	})
	fmt.Println(fahrenheit)
	// Output: [-40 32 212]
}

func ExampleSort() {
	numbers := rand.Perm(100_000)
	wsruntime.Run(func(w *wsruntime.Worker) { wsruntime.Sort(w, numbers) })
	fmt.Println(numbers[:5])
	// Output: [0 1 2 3 4]
}

func ExampleSortByKey() {
	type file struct {
		name string
		size int64
	}
	files := []file{{"a.go", 900}, {"b.go", 4200}, {"c.go", 35}}
	wsruntime.Run(func(w *wsruntime.Worker) {
		wsruntime.SortByKey(w, files, func(f file) int64 { return -f.size }) // the largest first
	})
	fmt.Println(files)
	// Output: [{b.go 4200} {a.go 900} {c.go 35}]
}

func ExamplePanicError() {
	defer func() {
		if failure, ok := recover().(*wsruntime.PanicError); ok {
			fmt.Println(failure.Value, errors.Is(failure, io.EOF), len(failure.Stack) > 0)
		}
	}()
	wsruntime.Run(func(w *wsruntime.Worker) {
		w.Join(func(*wsruntime.Worker) {}, func(*wsruntime.Worker) { panic(io.EOF) })
	})
	// Output: EOF true true
}
