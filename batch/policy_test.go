package batch

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// workload is the nanoseconds that a call takes, by way.
type workload [numWays]float64

var (
	cheap    = workload{takeTurns: 25, bySelf: 400, byTeam: 600, byThieves: 500}
	flush    = workload{takeTurns: 1e6, bySelf: 8e3, byTeam: 1e4, byThieves: 1e4}
	parallel = workload{takeTurns: 2e4, bySelf: 2e4, byTeam: 1.4e4, byThieves: 1.1e4}
	manyCore = workload{takeTurns: 2e4, bySelf: 2e4, byTeam: 500, byThieves: 900}
)

// simulation drives a policy with a made-up clock.
type simulation struct {
	policy
	now   time.Duration
	calls uint64
	noise *rand.Rand
}

func simulate() *simulation {
	return &simulation{policy: policy{ways: []way{byThieves, byTeam, bySelf, takeTurns}}, noise: rand.New(rand.NewPCG(1, 2))}
}

// run returns the throughput that the policy got, as a share of the best way's.
func (s *simulation) run(w workload, length time.Duration, multicore bool) float64 {
	calls, best := s.calls, min(w[takeTurns], w[bySelf])
	if multicore {
		best = min(best, w[byTeam], w[byThieves])
	}
	for end := s.now + length; s.now < end; {
		if s.due(s.now) {
			s.choose(s.now, s.calls, 64, multicore)
		}
		n := 64.0
		if s.current == takeTurns {
			n = float64(max(1, int(float64(longestTurn)/w[takeTurns])))
		}
		s.calls += uint64(n)
		s.now += time.Duration(n * w[s.current] * (0.8 + 0.4*s.noise.Float64()))
	}
	return float64(s.calls-calls) * best / float64(length)
}

func TestPolicy_FollowsAChangingWorkload(t *testing.T) {
	s := simulate()
	for i, w := range []workload{cheap, parallel, cheap, flush, manyCore, cheap, manyCore, parallel} {
		require.Greater(t, s.run(w, 5*time.Second, true), 0.9, "phase %d", i)
	}
}

// Turns take as long in both workloads, so only a trial can find that batches have become better.
func TestPolicy_DoesNotStickOnTheFastPath(t *testing.T) {
	s := simulate()
	s.run(workload{2e4, 3e4, 3e4, 3e4}, 2*time.Second, true)
	require.Equal(t, takeTurns, s.best)
	require.Greater(t, s.run(parallel, 2*time.Second, true), 0.85)
}

func TestPolicy_OneCoreNeverGoesParallel(t *testing.T) {
	s := simulate()
	s.run(parallel, time.Second, true)
	require.Equal(t, byThieves, s.best)
	for range 1000 {
		s.run(manyCore, 2*time.Millisecond, false)
		require.False(t, s.current.parallel())
	}
}

func TestPolicy_RecoversFromIdlenessAndClockJumps(t *testing.T) {
	for _, jump := range []time.Duration{time.Hour, -time.Hour} {
		s := simulate()
		for range 20 {
			s.run(parallel, 700*time.Microsecond, true)
			s.now += jump
		}
		s.run(parallel, maxSpacing, true)
		require.Greater(t, s.run(parallel, time.Second, true), 0.9)
	}
}

func TestPolicy_BulkBorrowsOnlyForEnoughWork(t *testing.T) {
	var p policy
	require.True(t, p.parallelBulk(2))
	p.observeBulk(100, time.Microsecond)
	require.False(t, p.parallelBulk(1000))
	require.True(t, p.parallelBulk(100_000))
}

func TestNextTurn_SettlesOnItsAim(t *testing.T) {
	for _, c := range []struct {
		call    time.Duration
		waiters int
		aim     time.Duration
	}{{100, 2, pairTurn}, {20, 8, longestTurn}, {20, 500, roundTime / 500}, {20, 1e6, shortestTurn}, {time.Millisecond, 8, time.Millisecond}} {
		for _, calls := range []int{0, maxTurnCalls} {
			for range 20 {
				calls = nextTurn(calls, time.Duration(calls)*c.call, turnTime(c.waiters))
			}
			require.InEpsilon(t, float64(c.aim), float64(time.Duration(calls)*c.call), 0.05)
		}
	}
}

// The bound is the one that guarantees.md gives.
func TestNextTurn_NeverExceedsTheBound(t *testing.T) {
	calls := 0
	for range 40 {
		calls = nextTurn(calls, time.Nanosecond, pairTurn)
	}
	require.Equal(t, 32_768, calls)
}
