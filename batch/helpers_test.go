package batch

import (
	"math/rand/v2"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/lock"
	"github.com/forkbatch/forkbatch/internal/policy"
	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/staticpram"
	"github.com/forkbatch/forkbatch/wsruntime"
)

func TestHelpers_ALateRecruitLeavesTheNextBatchAlone(t *testing.T) {
	h, client := borrowHelpers(nil), new(lock.Request)
	h.clients = append(h.clients, client)
	late := h.batch
	h.dismiss()
	h.wanted = 1
	h.helpAsGoroutine(late)
	h.helpAsClient(client)
	require.Equal(t, 1, h.wanted)
}

func TestHelpers_AClientThatTheLastBatchStartedIsIdleOnlyOnce(t *testing.T) {
	h, client := borrowHelpers(nil), new(lock.Request)
	h.clients, h.idle = append(h.clients, client), append(h.idle, client)
	h.helpAsClient(client)
	require.Len(t, h.idle, 1)
}

func TestHelpers_HaveAllLeftWhenTheCallReturns(t *testing.T) {
	testkit.SetProcs(t, 4)
	var helped atomic.Bool
	var c *Combiner[int, int]
	var h *helpers
	c = New(Apply[int, int]{Dynamic: func(w *wsruntime.Worker, _, _ []int) {
		h = c.protocol.record().helpers.Load()
		helped.Store(false)
		w.Join(func(*wsruntime.Worker) { testkit.Until(helped.Load) }, func(*wsruntime.Worker) { helped.Store(true) })
	}}, WithMode(Dynamic))
	for range testkit.Scale(500) {
		c.DoAll(make([]int, 4), make([]int, 4))
		require.Zero(t, h.working.Load())
	}
}

// Auto changes its choices rarely. Here it does so at every chance, while clients of the last batch still leave.
func TestCombiner_EveryChangeOfModeExactlyOnce(t *testing.T) {
	testkit.SetProcs(t, 8)
	var c *Combiner[int, int]
	total, ways := 0, []policy.Way{policy.Turns, policy.Batches, policy.Disperse}
	count := func(in, _ []int) {
		total += len(in)
		if rand.IntN(4) == 0 {
			c.protocol.guard.chooser = &chooser{Gathering: gatheringIn(ways[rand.IntN(3)])}
		}
		c.protocol.record().applies = appliesIn(rand.IntN(3), policy.Batch{Weight: 2 + rand.Int64N(4), Team: 2})
		c.protocol.record().heavy.Store(rand.IntN(2) == 0)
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
	s := c.Stats()
	require.NotContains(t, []uint64{s.Sequential, s.Static, s.Dynamic}, uint64(0))
}

// gatheringIn returns one that has just chosen the given way.
func gatheringIn(way policy.Way) *policy.Gathering {
	g := policy.NewGathering(policy.Disperse)
	for i := uint64(0); g.Way() != way; i++ {
		g.Measure(time.Duration(i)*time.Millisecond, i, 1)
	}
	return g
}

// appliesIn returns one that has just chosen the given apply for batches like b.
func appliesIn(apply int, b policy.Batch) *policy.Applies {
	a := policy.NewApplies(3)
	for a.Choose(b) != apply {
		a.Applied(b, time.Millisecond, 0)
	}
	return a
}
