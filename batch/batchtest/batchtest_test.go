package batchtest

import (
	"cmp"
	"iter"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/staticpram"
	"github.com/forkbatch/forkbatch/wsruntime"
)

// doubling is a sound structure, after plant has had its way with it.
func doubling(plant func(a *batch.Apply[int, int])) Subject[int, int] {
	return Subject[int, int]{
		New: func() batch.Apply[int, int] {
			a := batch.FromLoops(func(loop batch.Loop, in, out []int) {
				loop(len(in), func(lo, hi int) {
					for i := lo; i < hi; i++ {
						out[i] = 2 * in[i]
					}
				})
			})
			plant(&a)
			return a
		},
		Request: func(r *rand.Rand) int { return 1 + r.IntN(100) },
		Seed:    7,
	}
}

func dropsTheRemainder(a *batch.Apply[int, int]) {
	a.Static = func(p *staticpram.Proc, in, out []int) {
		for each, i := len(in)/p.N(), 0; i < each; i++ {
			out[p.ID()*each+i] = 2 * in[p.ID()*each+i]
		}
	}
}

func TestTest_NamesEachFault(t *testing.T) {
	require.NoError(t, doubling(func(*batch.Apply[int, int]) {}).Test())
	require.NoError(t, doubling(func(a *batch.Apply[int, int]) { a.Sequential = nil }).Test())
	for want, plant := range map[string]func(a *batch.Apply[int, int]){
		`Seed 7, Static on a team of 2, batch \d+, .* got 0, and from Sequential got \d+`: dropsTheRemainder,
		`Static on a team of 8, batch 0, .* panicked: .*deadlock`: func(a *batch.Apply[int, int]) {
			static := a.Static
			a.Static = func(p *staticpram.Proc, in, out []int) {
				if p.ID() < 7 {
					static(p, in, out)
				}
			}
		},
		`Dynamic on a team of 1, .*Goexit`: func(a *batch.Apply[int, int]) {
			a.Dynamic = func(*wsruntime.Worker, []int, []int) { runtime.Goexit() }
		},
		`Sequential, .* changed its requests`: func(a *batch.Apply[int, int]) { a.Sequential = func(in, _ []int) { slices.Sort(in) } },
		`no apply`:                            func(a *batch.Apply[int, int]) { *a = batch.Apply[int, int]{} },
	} {
		err := doubling(plant).Test()
		require.Error(t, err, want)
		require.Regexp(t, want, err.Error())
	}
	require.ErrorContains(t, Subject[int, int]{}.Test(), "needs New and Request")
}

func TestTest_ASeedRepeatsAFailureAndEqualDecides(t *testing.T) {
	s := doubling(dropsTheRemainder)
	require.EqualError(t, s.Test(), s.Test().Error())
	s.Equal = func(in, a, _ int) bool { return a == 0 || a == 2*in }
	require.NoError(t, s.Test())
}

func TestTest_AModelExposesAFaultThatAllAppliesShare(t *testing.T) {
	model := func() func(int) int { return func(in int) int { return 2 * in } }
	sound := doubling(func(*batch.Apply[int, int]) {})
	idle := doubling(func(a *batch.Apply[int, int]) { *a = batch.FromLoops(func(batch.Loop, []int, []int) {}) })
	require.NoError(t, idle.Test())
	sound.Model, idle.Model = model, model
	require.NoError(t, sound.Test())
	require.ErrorContains(t, idle.Test(), "got 0, and from the Model got")
}

// register stores a positive request, and answers 0 with what it holds. order gives the order in which it takes a batch.
func register(order func([]int) iter.Seq2[int, int]) Subject[int, int] {
	return Subject[int, int]{
		New: func() batch.Apply[int, int] {
			held := 0
			return batch.FromLoops(func(_ batch.Loop, in, out []int) {
				for i, request := range order(in) {
					held = cmp.Or(request, held)
					out[i] = held
				}
			})
		},
		Request: func(r *rand.Rand) int { return r.IntN(10) },
		MayPost: func(in int) bool { return in > 0 },
	}
}

func TestTest_PostsMustBeAppliedInOrder(t *testing.T) {
	require.NoError(t, register(slices.All).Test())
	backward := register(slices.Backward)
	require.ErrorContains(t, backward.Test(), "posting in Sequential, the request 0 got")
	backward.MayPost = func(int) bool { return true }
	backward.Request = func(r *rand.Rand) int { return max(0, r.IntN(20)-10) }
	backward.Seed = 1
	require.ErrorContains(t, backward.Test(), "posting in Sequential, the request 0 got")
	backward.MayPost = nil
	require.NoError(t, backward.Test())
}

func TestTimings_ACrossoverMustLast(t *testing.T) {
	all := timings{
		modes: []batch.Mode{batch.Sequential, batch.Static, batch.Dynamic},
		sizes: []int{2, 4, 8, 16},
		ns:    [][]float64{{100, 50, 50}, {100, 200, 50}, {100, 90, 50}, {100, 50, 99}},
	}
	require.Contains(t, all.String(), "Static overtakes Sequential at 8 requests. Dynamic does not overtake Sequential.")

	s := doubling(func(*batch.Apply[int, int]) {})
	s.MaxBatch = 10
	require.Equal(t, []int{2, 4, 8}, s.time(all.modes[:1]).sizes)
}
