package batch

import (
	"math/rand/v2"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/policy"
	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/staticpram"
	"github.com/forkbatch/forkbatch/wsruntime"
)

func TestHelpers_ALateClientLeavesTheNextBatchAlone(t *testing.T) {
	var h helpers[int, int]
	late := h.batch
	h.dismiss()
	h.vacancies = 1
	h.help(late, nil)
	require.Equal(t, 1, h.vacancies)
}

func TestHelpers_HaveAllLeftWhenTheCallReturns(t *testing.T) {
	testkit.SetProcs(t, 4)
	var helped atomic.Bool
	c := New(Apply[int, int]{Dynamic: func(w *wsruntime.Worker, _, _ []int) {
		helped.Store(false)
		w.Join(func(*wsruntime.Worker) { testkit.Until(helped.Load) }, func(*wsruntime.Worker) { helped.Store(true) })
	}}, WithMode(Dynamic))
	for range testkit.Scale(500) {
		c.DoAll(make([]int, 4), make([]int, 4))
		require.Zero(t, c.helpers.working.Load())
	}
}

// Auto changes its choices rarely. Here it does so at every chance, while clients of the last batch still leave.
func TestCombiner_EveryChangeOfModeExactlyOnce(t *testing.T) {
	testkit.SetProcs(t, 8)
	var c *Combiner[int, int]
	total := 0
	count := func(in, _ []int) {
		total += len(in)
		if rand.IntN(4) == 0 {
			*c.gathering = *gatheringIn(policy.Way(rand.IntN(3)))
		}
		c.applies = policy.NewApplies(Sequential, []Mode{Sequential, Static, Dynamic}[rand.IntN(3)])
		c.heavy.Store(rand.IntN(2) == 0)
		runtime.Gosched()
	}
	c = New(Apply[int, int]{
		Sequential: count,
		Static: func(p *staticpram.Proc, in, out []int) {
			if p.Sync(); p.ID() == 0 {
				count(in, out)
			}
		},
		Dynamic: func(w *wsruntime.Worker, in, out []int) {
			wsruntime.For(w, 0, 8, func(*wsruntime.Worker, int, int) { runtime.Gosched() })
			count(in, out)
		},
	})
	calls := testkit.Scale(3000)
	testkit.Together(5, func(int) {
		for i := range calls {
			c.Do(i)
			c.DoRead(i, func(int) int { return total })
		}
	})
	require.Equal(t, 5*calls, total)
}

// gatheringIn returns one that has just chosen the given way.
func gatheringIn(way policy.Way) *policy.Gathering {
	g := policy.NewGathering(policy.Disperse)
	for i := uint64(0); g.Way() != way; i++ {
		g.Measure(time.Duration(i)*time.Millisecond, i, 1)
	}
	return g
}
