// Package words indexes files in parallel, and finds their words by prefix.
package words

import (
	"context"
	"io/fs"
	"iter"
	"slices"
	"strings"
	"unicode"

	"github.com/forkbatch/forkbatch/structures/ordered"
	"github.com/forkbatch/forkbatch/wsruntime"
)

// Index knows which files have each word. Its keys are parts of the files' texts, so it keeps those in memory.
type Index struct {
	paths *ordered.Map[string, []string]
}

// Split yields the words of text, which are its runs of letters, digits and underscores.
func Split(text string) iter.Seq[string] {
	return strings.FieldsFuncSeq(text, func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// Build indexes the files of tree that paths names. It stops at the first that it cannot read.
func Build(ctx context.Context, tree fs.FS, paths []string) (Index, error) {
	index := Index{ordered.New[string, []string]()}
	return index, wsruntime.Each(ctx, paths, func(_ context.Context, path string) error {
		text, err := fs.ReadFile(tree, path)
		if err != nil {
			return err
		}
		addPath := func(paths []string, _ bool) ([]string, bool) { return append(paths, path), true }
		seen := map[string]bool{}
		for word := range Split(string(text)) {
			if !seen[word] {
				seen[word] = true
				index.paths.PostUpdate(word, addPath) // The task needs no answer, so it does not wait for the map.
			}
		}
		return nil
	})
}

// Find yields the words that begin with prefix, in order, each with the sorted paths of the files that have it.
func (x Index) Find(prefix string) iter.Seq2[string, []string] {
	return func(yield func(string, []string) bool) {
		for word, paths := range x.paths.Range(prefix, prefix+"\xff") { // UTF-8 never has the byte 0xff.
			if !yield(word, slices.Sorted(slices.Values(paths))) {
				return
			}
		}
	}
}
