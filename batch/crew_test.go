package batch

import (
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/internal/pram"
	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/staticpram"
	"github.com/forkbatch/forkbatch/wsruntime"
)

func TestCrew_ALateClientLeavesTheNextBatchAlone(t *testing.T) {
	var c *Combiner[int, int]
	c = New(Apply[int, int]{Dynamic: func(w *wsruntime.Worker, _, _ []int) {
		w.Join(func(*wsruntime.Worker) {
			testkit.Together(1, func(int) { c.crew.play(role{epoch: c.crew.epoch.Load() - 1}) })
		}, func(*wsruntime.Worker) {})
	}})
	c.Do(0)
	steals, _ := c.crew.pool.Totals()
	require.Zero(t, steals)
}

func TestCrew_ALateThiefTakesNoMemberOfATeam(t *testing.T) {
	var c crew[int, int]
	client := new(waiter[call[int, int]])
	c.team, c.idle = true, append(c.idle, client)
	require.False(t, c.recruit(role{}))
	require.True(t, c.recruit(role{team: pram.NewTeam(2), id: 1}))
	require.Equal(t, mailHelp, client.mail.Peek())
}

// Auto changes its way rarely. Here it does so at every chance, while clients of the last batch still leave.
func TestCombiner_EveryChangeOfWayExactlyOnce(t *testing.T) {
	testkit.SetProcs(t, 8)
	var c *Combiner[int, int]
	total := 0
	count := func(in, _ []int) {
		total += len(in)
		c.policy.started, c.policy.windowStart, c.policy.window = true, math.MinInt64/2, math.MaxInt64
		c.way.Store(rand.Uint32N(uint32(numWays)))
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
