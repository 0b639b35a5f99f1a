package wsruntime

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

// A bubble's clock moves only during sleeps, so these programs' work and span are exact.
func TestProfile_KnownPrograms(t *testing.T) {
	takes := func(seconds int) func(*Worker) {
		return func(*Worker) { time.Sleep(time.Duration(seconds) * time.Second) }
	}
	var tree func(w *Worker, depth int) int
	tree = func(w *Worker, depth int) int {
		if takes(1)(w); depth > 1 {
			Both(w, tree, depth-1, depth-1)
		}
		return 0
	}
	items := func(w *Worker, lo, hi int) { takes(hi - lo)(w) }
	for name, c := range map[string]struct {
		program    func(*Worker)
		work, span float64
	}{
		"serial": {takes(3), 3, 3},
		"joins in a row": {func(w *Worker) {
			takes(1)(w)
			w.Join(takes(2), takes(5))
			w.Join(takes(7), func(w *Worker) { w.Join(takes(3), takes(4)); takes(1)(w) })
		}, 23, 13},
		"tree": {func(w *Worker) { tree(w, 8) }, 255, 8},
		// A profile plans for 64 workers, each of which gets at least four ranges.
		"loop":      {func(w *Worker) { For(w, 0, 1000, items) }, 1000, 1000 / 64 / 4},
		"fine loop": {func(w *Worker) { ForGrain(w, 0, 1000, 1, items) }, 1000, 1},
		"nested loops": {func(w *Worker) {
			ForGrain(w, 0, 10, 1, func(w *Worker, _, _ int) { takes(2)(w); ForGrain(w, 0, 30, 3, items) })
		}, 320, 5},
		"reduction": {func(w *Worker) {
			ReduceGrain(w, 0, 16, 2, func(w *Worker, lo, hi int) int { items(w, lo, hi); return 0 }, func(int, int) int { takes(1)(nil); return 0 })
		}, 23, 5},
		"group": {func(w *Worker) {
			_ = Scope(context.Background(), w, func(g *Group) error {
				g.LimitPending(1)
				g.Go(w, func(w *Worker) error {
					takes(2)(w)
					g.Go(w, func(w *Worker) error { w.Join(takes(4), takes(1)); return nil })
					takes(1)(w)
					return nil
				})
				takes(1)(w)
				g.Go(w, func(w *Worker) error { takes(3)(w); return nil })
				return nil
			})
			takes(1)(w)
		}, 13, 7},
	} {
		synctest.Test(t, func(t *testing.T) {
			got := Profile(c.program)
			require.Equal(t, []float64{c.work, c.span}, []float64{got.Work.Seconds(), got.Span.Seconds()}, name)
			require.Equal(t, c.work > c.span, got.BurdenedSpan > got.Span, name)
			for _, workers := range []int{1, 2, 5, 64} {
				start := time.Now()
				NewPool(workers).Run(c.program)
				low, high := got.Speedup(workers)
				require.LessOrEqual(t, c.work/time.Since(start).Seconds(), high*1.0001, "%s on %d", name, workers)
				require.LessOrEqual(t, low, high)
			}
		})
	}
}

func TestProfile_BurdensEachForkOnTheLongestChain(t *testing.T) {
	synctest.Test(t, func(*testing.T) {
		got := Profile(func(w *Worker) {
			for range 10 {
				w.Join(nothing, nothing)
			}
		})
		require.Equal(t, Cost{BurdenedSpan: 120 * time.Microsecond}, got)
	})
}

func TestCost_Speedup(t *testing.T) {
	c := Cost{Work: 1000, Span: 100, BurdenedSpan: 150}
	for cores, want := range map[int][2]float64{1: {1, 1}, 2: {1000.0 / 600, 2}, 18: {5, 10}} {
		low, high := c.Speedup(cores)
		require.Equal(t, want, [2]float64{low, high})
	}
}
