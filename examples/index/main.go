// Index lists the words of a source tree that begin with a prefix, and the files that have each.
//
//	go run ./examples/index [-ext .go] [-prefix Post,Pop] [DIR]
//
// Without DIR, it indexes the current directory.
package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"log"
	"os"
	"strings"

	"github.com/forkbatch/forkbatch/examples/index/words"
)

func main() {
	ext := flag.String("ext", ".go", "the ending of the names of the files to index")
	prefixes := flag.String("prefix", "PostS,PopM", "the prefixes to look up, with commas between them")
	flag.Parse()
	log.SetFlags(0)
	if flag.NArg() > 1 {
		log.Fatal("index: give at most one directory, after the flags")
	}
	if err := run(os.Stdout, cmp.Or(flag.Arg(0), "."), *ext, strings.Split(*prefixes, ",")); err != nil {
		log.Fatal("index: ", err)
	}
}

func run(out io.Writer, dir, ext string, prefixes []string) error {
	tree := os.DirFS(dir)
	var paths []string
	err := fs.WalkDir(tree, ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() && strings.HasSuffix(path, ext) {
			paths = append(paths, path)
		}
		return err
	})
	if err != nil {
		return fmt.Errorf("%s: %w", dir, err)
	}
	if len(paths) == 0 {
		return fmt.Errorf("%s has no file whose name ends in %q", dir, ext)
	}
	index, err := words.Build(context.Background(), tree, paths)
	if err != nil {
		return fmt.Errorf("%s: %w", dir, err)
	}
	for _, prefix := range prefixes {
		for word, paths := range index.Find(prefix) {
			if _, err := fmt.Fprintf(out, "%s: %s\n", word, strings.Join(paths, " ")); err != nil {
				return err
			}
		}
	}
	return nil
}
