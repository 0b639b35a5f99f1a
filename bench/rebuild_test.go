package bench

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"reflect"
	"runtime"
	"testing"

	"github.com/forkbatch/forkbatch/wsruntime"
)

// library returns the import path and the folder of the library that these benchmarks were built with. Under against,
// that is another commit's.
func library() (module, folder string) {
	file, _ := runtime.FuncForPC(reflect.ValueOf(wsruntime.NewPool).Pointer()).FileLine(reflect.ValueOf(wsruntime.NewPool).Pointer())
	return path.Dir(reflect.TypeFor[wsruntime.Pool]().PkgPath()), filepath.Dir(filepath.Dir(file))
}

// BenchmarkRebuild reports the CPU seconds that it takes to build a one-line program again, with its imports cached.
// Generic code is compiled in the program that uses it, so that is what every edit costs a user.
func BenchmarkRebuild(b *testing.B) {
	notQuick(b)
	module, folder := library()
	ours := func(name, pkg, line string) contender { return rebuilding(b, name, folder, module+"/"+pkg, line) }
	sideBySide(b,
		rebuilding(b, "tidwall", ".", "github.com/tidwall/btree", `new(btree.Map[int64, string]).Set(1, "a")`),
		ours("batch.New", "batch", `batch.New(batch.Apply[int64, int64]{Sequential: func(_, _ []int64) {}}).Do(1)`),
		ours("Sort", "wsruntime", `wsruntime.Run(func(w *wsruntime.Worker) { wsruntime.Sort(w, []int64{2, 1}) })`),
		ours("pq.New", "structures/pq", `pq.New[int64]().Push(1)`),
		ours("NewKeyed", "structures/pq", `pq.NewKeyed[string, int64]().Set("a", 1)`),
		ours("ordered.New", "structures/ordered", `ordered.New[int64, string]().Set(1, "a")`),
		ours("graph.New", "structures/graph", `graph.New(3).AddEdge(1, 2)`),
	)
}

// rebuilding builds a program of one line, within the module in folder.
func rebuilding(b *testing.B, name, folder, imported, line string) contender {
	dir := b.TempDir()
	build := func() float64 {
		// The random number keeps the build cache from knowing the program.
		source := fmt.Sprintf("package main\nimport %q\nfunc main() { %s; println(%d) }\n", imported, line, rand.Int32())
		must(b, os.WriteFile(filepath.Join(dir, "main.go"), []byte(source), 0o666))
		cmd := exec.Command("go", "build", "-C", folder, "-o", filepath.Join(dir, "program"), filepath.Join(dir, "main.go"))
		if out, err := cmd.CombinedOutput(); err != nil {
			b.Fatalf("%v\n%s", err, out)
		}
		return (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()
	}
	return contender{name, func() figures {
		build() // which may have to compile the imports
		return figures{"cpu-s": build()}
	}}
}
