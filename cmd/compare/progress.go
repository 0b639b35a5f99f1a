package main

import (
	"fmt"
	"io"
	"os"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/forkbatch/forkbatch/internal/lab/experiment"
	"github.com/forkbatch/forkbatch/internal/lab/result"
)

// newProgress draws a bar if w is a terminal. The bar has no goroutine of its
// own, so it draws only between measurements. A failure to draw is no reason to
// stop measuring.
func newProgress(w io.Writer, steps int) (progress experiment.Progress, erase func()) {
	if f, ok := w.(*os.File); !ok || !term.IsTerminal(int(f.Fd())) {
		return func(int, result.Case) {}, func() {}
	}
	bar := progressbar.NewOptions(steps,
		progressbar.OptionSetWriter(w), progressbar.OptionSetWidth(20),
		progressbar.OptionShowCount(), progressbar.OptionSetSpinnerChangeInterval(0))
	progress = func(done int, next result.Case) {
		bar.Describe(fmt.Sprintf("%s %s, %s", next.Structure, next.Workload, next.Experiment))
		_ = bar.Set(done)
	}
	return progress, func() { _ = bar.Clear() }
}
