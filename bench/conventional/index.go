// Package conventional has programs of the examples folder, as they are best written without forkbatch. The benchmarks
// time each beside its example, and count the lines of both.
package conventional

import (
	"context"
	"io/fs"
	"iter"
	"maps"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/forkbatch/forkbatch/examples/index/words"
)

// Index is [words.Index] as a Go map, and its keys in a sorted slice.
type Index struct {
	paths  map[string][]string
	sorted []string
}

// BuildIndex is [words.Build]. Each worker fills a map of its own, and the maps are merged at the end.
func BuildIndex(tree fs.FS, paths []string) (Index, error) {
	parts := make([]map[string][]string, runtime.GOMAXPROCS(0))
	var taken atomic.Int64
	workers, ctx := errgroup.WithContext(context.Background())
	for i := range parts {
		part := map[string][]string{}
		parts[i] = part
		workers.Go(func() error {
			for n := taken.Add(1); n <= int64(len(paths)) && ctx.Err() == nil; n = taken.Add(1) {
				path := paths[n-1]
				text, err := fs.ReadFile(tree, path)
				if err != nil {
					return err
				}
				for word := range words.Split(string(text)) {
					if have := part[word]; len(have) == 0 || have[len(have)-1] != path {
						part[word] = append(have, path)
					}
				}
			}
			return nil
		})
	}
	if err := workers.Wait(); err != nil {
		return Index{}, err
	}
	for _, part := range parts[1:] {
		for word, have := range part {
			parts[0][word] = append(parts[0][word], have...)
		}
	}
	return Index{parts[0], slices.Sorted(maps.Keys(parts[0]))}, nil
}

// Find is [words.Index.Find].
func (x Index) Find(prefix string) iter.Seq2[string, []string] {
	return func(yield func(string, []string) bool) {
		first, _ := slices.BinarySearch(x.sorted, prefix)
		for _, word := range x.sorted[first:] {
			if !strings.HasPrefix(word, prefix) || !yield(word, slices.Sorted(slices.Values(x.paths[word]))) {
				return
			}
		}
	}
}
