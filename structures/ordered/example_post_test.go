package ordered_test

import (
	"fmt"

	"github.com/forkbatch/forkbatch/structures/ordered"
	"github.com/forkbatch/forkbatch/wsruntime"
)

func ExampleMap_PostUpdate() {
	words := []string{"fork", "join", "fork"}
	counts := ordered.New[string, int]()
	wsruntime.Run(func(w *wsruntime.Worker) {
		wsruntime.For(w, 0, len(words), func(_ *wsruntime.Worker, lo, hi int) {
			for _, word := range words[lo:hi] {
				counts.PostUpdate(word, func(n int, _ bool) (int, bool) { return n + 1, true })
			}
		})
	})
	fmt.Println(counts.Get("fork")) // sees every post
	// Output: 2 true
}

func ExampleMap_PostSet() {
	lines := []string{"fork", "join", "steal"}
	lineOf := ordered.New[string, int]()
	wsruntime.Run(func(w *wsruntime.Worker) {
		wsruntime.For(w, 0, len(lines), func(_ *wsruntime.Worker, lo, hi int) {
			for i := lo; i < hi; i++ {
				lineOf.PostSet(lines[i], i+1)
			}
		})
	})
	fmt.Println(lineOf.Max())
	// Output: steal 3 true
}
