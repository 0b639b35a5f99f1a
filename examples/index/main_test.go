package main

import (
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/examples/index/words"
)

func TestRun_ListsTheFilesOfEachWord(t *testing.T) {
	r, tree := rand.New(rand.NewPCG(1, 2)), fstest.MapFS{"notes.txt": {Data: []byte("a_unseen")}}
	holders := map[string][]string{}
	for i := range 60 {
		path, text := fmt.Sprintf("dir%d/file%d.go", i%7, i), ""
		for range 200 {
			word := fmt.Sprint([]string{"a_", "aé", "ab", "b", "B"}[r.IntN(5)], r.IntN(300))
			text += word + []string{" ", ".", "(\n\t", "\xff"}[r.IntN(4)]
			holders[word] = append(holders[word], path)
		}
		tree[path] = &fstest.MapFile{Data: []byte(text)}
	}
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(dir, tree))

	prefixes := []string{"b12", "a", "absent", ""}
	var want, got strings.Builder
	for _, prefix := range prefixes {
		for _, word := range slices.Sorted(maps.Keys(holders)) {
			if strings.HasPrefix(word, prefix) {
				slices.Sort(holders[word])
				want.WriteString(word + ": " + strings.Join(slices.Compact(slices.Clone(holders[word])), " ") + "\n")
			}
		}
	}
	require.NoError(t, run(&got, dir, ".go", prefixes))
	require.Equal(t, want.String(), got.String())
}

func TestRun_RefusesBadInput(t *testing.T) {
	dir := t.TempDir()
	require.ErrorIs(t, run(io.Discard, filepath.Join(dir, "absent"), ".go", nil), fs.ErrNotExist)
	require.ErrorContains(t, run(io.Discard, dir, ".go", nil), `no file whose name ends in ".go"`)
}

func TestBuild_ReportsAFileThatItCannotRead(t *testing.T) {
	_, err := words.Build(t.Context(), fstest.MapFS{"here.go": {}}, []string{"here.go", "gone.go"})
	require.ErrorContains(t, err, "gone.go")
}
