package batch_test

import (
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/internal/testkit/linear"
)

// sums sets out[i] to in[i] squared, plus the sum of all the squares. It has no state of its own.
var sums = batch.FromLoops(func(loop batch.Loop, in, out []int) {
	loop(0, func(int, int) { panic("an empty range") })
	loop(len(in), func(lo, hi int) {
		loop(hi-lo, func(from, to int) {
			for i := lo + from; i < lo+to; i++ {
				out[i] += in[i] * in[i]
			}
		})
	})
	total := 0
	for _, square := range out {
		total += square
	}
	loop(len(in), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			out[i] += total
		}
	})
})

func TestFromLoops_OneApplyServesSeveralCombiners(t *testing.T) {
	testkit.SetProcs(t, 4)
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		testkit.Together(3, func(int) {
			c := batch.New(sums, batch.WithMode(mode))
			for n := range 40 {
				in, out, want := make([]int, n), make([]int, n), make([]int, n)
				for i := range in {
					in[i], want[i] = i, i*i+(n-1)*n*(2*n-1)/6
				}
				c.DoAll(in, out)
				require.Equal(t, want, out)
			}
		})
	})
}

func TestFromLoops_RangesRunInParallel(t *testing.T) {
	testkit.SetProcs(t, 2)
	for _, mode := range []batch.Mode{batch.Static, batch.Dynamic} {
		var arrived sync.WaitGroup
		arrived.Add(2)
		c := batch.New(batch.FromLoops(func(loop batch.Loop, _, out []int) {
			loop(2, func(lo, hi int) {
				arrived.Done()
				arrived.Wait()
				out[lo] = hi
			})
		}), batch.WithMode(mode))
		out := make([]int, 2)
		c.DoAll(make([]int, 2), out)
		require.Equal(t, []int{1, 2}, out)
	}
}

func TestFromLoops_PanicAndMisuse(t *testing.T) {
	testkit.SetProcs(t, 4)
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		run := func(n int, body func(lo, hi int)) {
			apply := batch.FromLoops(func(loop batch.Loop, _, _ []int) { loop(n, body) })
			batch.New(apply, batch.WithMode(mode)).DoAll(make([]int, 8), make([]int, 8))
		}
		testkit.Misuse{
			"negative count": func() { run(-1, func(int, int) {}) },
			"nil body":       func() { run(8, nil) },
			"nil function":   func() { batch.FromLoops[int, int](nil) },
			"planted": func() {
				run(8, func(_, hi int) {
					if hi == 8 {
						panic("planted")
					}
				})
			},
		}.Check(t)
	})
}

func TestFromLoops_AnApplyMayRecoverFromALoop(t *testing.T) {
	testkit.SetProcs(t, 4)
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		c := batch.New(batch.FromLoops(func(loop batch.Loop, _ []int, out []string) {
			failed := fault.Try(func() {
				loop(len(out), func(_, hi int) {
					if hi == len(out) {
						panic("planted")
					}
				})
			})
			loop(len(out), func(lo, hi int) {
				for i := lo; i < hi; i++ {
					out[i] = failed.Error()
				}
			})
		}), batch.WithMode(mode))
		for range 3 {
			out := make([]string, 8)
			c.DoAll(make([]int, 8), out)
			require.Contains(t, out[7], "planted")
		}
	})
}
