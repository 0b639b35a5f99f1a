package policy

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const (
	sequential = iota
	dynamic
	static

	us, ms = time.Microsecond, time.Millisecond
)

// workload is a made-up structure and its callers.
type workload struct {
	callers int
	fixed   time.Duration    // of any apply
	each    [3]time.Duration // a call, by apply
	between time.Duration    // a caller's own work, which overlaps the apply only if the callers are dispersed
}

var (
	cheap    = workload{callers: 64, each: [3]time.Duration{25, 60, 90}}
	crowd    = workload{callers: 1024, each: [3]time.Duration{100, 120, 150}}
	flush    = workload{callers: 256, fixed: 5 * ms, each: [3]time.Duration{10, 10, 10}}
	parallel = workload{callers: 64, each: [3]time.Duration{20 * us, 11 * us, 14 * us}}
	manyCore = workload{callers: 64, each: [3]time.Duration{20 * us, 900, 500}}
	wasteful = workload{callers: 64, each: [3]time.Duration{2 * us, 4 * us, 5 * us}}
	working  = workload{callers: 8, each: [3]time.Duration{20 * us, 20 * us, 20 * us}, between: 15 * us}
)

const gatherCost = 300

func (w workload) lone() time.Duration { return w.fixed + w.each[sequential] }

func (w workload) batch(apply, calls int) (took, cycle time.Duration) {
	took = w.fixed + time.Duration(calls)*w.each[apply]
	return took, took + time.Duration(calls)*(gatherCost+w.between)
}

// best returns the time a call under the best fixed choice.
func (w workload) best() time.Duration {
	best := w.lone() + min(w.between, gatherCost)
	for apply := range w.each {
		_, cycle := w.batch(apply, w.callers)
		best = min(best, cycle/time.Duration(w.callers))
	}
	return best
}

// simulation drives both policies with a made-up clock.
type simulation struct {
	gathering *Gathering
	applies   *Applies
	team      int
	now       time.Duration
	calls     uint64
	noise     *rand.Rand
	parallel  int // batches
}

func simulate(w workload) *simulation {
	s := &simulation{gathering: NewGathering(Disperse), applies: NewApplies(3), team: 2, noise: rand.New(rand.NewPCG(1, 2))}
	s.gathering.Applied(1, w.lone(), 0)
	return s
}

func (s *simulation) noisy(d time.Duration) time.Duration {
	return time.Duration(float64(d) * (0.9 + 0.2*s.noise.Float64()))
}

func (s *simulation) step(w workload) {
	if s.gathering.Due(s.now) {
		s.gathering.Measure(s.now, s.calls, w.callers)
	}
	if way := s.gathering.Way(); way == Turns || way == Disperse && w.between > 0 {
		each := w.lone()
		if way == Turns {
			each += w.between
		}
		calls := max(1, 40*us/each)
		s.gathering.Applied(1, s.noisy(w.lone()), 0)
		s.calls, s.now = s.calls+uint64(calls), s.now+s.noisy(calls*each)
		return
	}
	calls := min(w.callers, s.gathering.Limit())
	shape := Batch{Weight: int64(calls), Team: s.team}
	apply := s.applies.Choose(shape)
	took, cycle := w.batch(apply, calls)
	if s.gathering.Way() == Disperse {
		cycle += time.Duration(calls) * 2 * gatherCost
	}
	extra := s.noisy(took) - took
	var work time.Duration
	if apply != sequential {
		work = time.Duration(calls) * max(w.each[apply], w.each[sequential])
		s.parallel++
	}
	s.applies.Applied(shape, took+extra, work)
	s.gathering.Applied(calls, took+extra, work)
	s.calls, s.now = s.calls+uint64(calls), s.now+cycle+extra
}

// run returns the throughput that the policies got, as a share of the best fixed choice's.
func (s *simulation) run(w workload, length time.Duration) float64 {
	calls, start := s.calls, s.now
	for s.now < start+length {
		s.step(w)
	}
	return float64(s.calls-calls) * float64(w.best()) / float64(s.now-start)
}

var workloads = []workload{cheap, parallel, crowd, flush, manyCore, cheap, wasteful, working, flush, working, parallel}

func TestPolicy_IsNearTheBestFromTheStart(t *testing.T) {
	for i, w := range workloads {
		s := simulate(w)
		require.Greater(t, s.run(w, 100*ms), 0.8, "workload %d", i)
		require.Greater(t, s.run(w, 200*ms), 0.9, "workload %d", i)
	}
}

func TestPolicy_FollowsAChangingWorkload(t *testing.T) {
	s := simulate(cheap)
	for i, w := range workloads {
		require.Greater(t, s.run(w, 10*time.Second), 0.9, "phase %d", i)
	}
}

// The rate changes too little to notice, so only a trial can find that batches have become better.
func TestPolicy_DoesNotStickToItsChoice(t *testing.T) {
	s := simulate(working)
	s.run(working, 2*time.Second)
	require.Equal(t, Disperse, s.gathering.ways[s.gathering.tuner.best])
	require.Greater(t, s.run(parallel, 4*time.Second), 0.85)
}

// The rate collapses whenever a crowd of callers stops and another starts.
func TestPolicy_IsNotMisledByPauses(t *testing.T) {
	s := simulate(crowd)
	for run := range 30 {
		require.Greater(t, s.run(crowd, 300*ms), 0.85, "run %d", run)
		for range 8 + run%5 {
			s.step(crowd)
			s.now += 2 * ms
		}
	}
}

func TestPolicy_APauseInATrialDoesNotPutTheNextOff(t *testing.T) {
	s := simulate(cheap)
	for s.gathering.Way() != Turns {
		s.step(cheap)
	}
	for range 3 {
		s.step(cheap)
		s.now += time.Minute
	}
	require.Greater(t, s.run(cheap, 3*time.Second), 0.85)
}

func TestPolicy_OneCoreNeverGoesParallel(t *testing.T) {
	s := simulate(parallel)
	s.run(parallel, time.Second)
	require.Positive(t, s.parallel)
	s.team, s.parallel = 1, 0
	s.run(manyCore, time.Second)
	require.Zero(t, s.parallel)
}

func TestPolicy_RecoversFromIdlenessAndClockJumps(t *testing.T) {
	for _, jump := range []time.Duration{time.Hour, -time.Hour} {
		s := simulate(parallel)
		for range 20 {
			s.run(parallel, 700*us)
			s.now += jump
		}
		s.run(parallel, maxSpacing)
		require.Greater(t, s.run(parallel, time.Second), 0.9)
	}
}

func TestGathering_StartsWithBatchesAndTriesOnlyItsWays(t *testing.T) {
	tried := func(others ...Way) map[Way]bool {
		g := NewGathering(others...)
		require.Equal(t, Batches, g.Way())
		ways := map[Way]bool{}
		for i := range 1000 {
			g.Measure(time.Duration(i)*ms, uint64(i), 1)
			ways[g.Way()] = true
		}
		return ways
	}
	require.Equal(t, map[Way]bool{Turns: true, Batches: true}, tried())
	require.Equal(t, map[Way]bool{Turns: true, Batches: true, Disperse: true}, tried(Disperse))
	require.Equal(t, tried(Disperse), tried(Disperse, Batches, Turns, Disperse))
}

func TestGathering_OneSlowCallDoesNotEndTurns(t *testing.T) {
	s := simulate(cheap)
	for s.run(cheap, time.Second); s.gathering.Way() != Turns; {
		s.step(cheap)
	}
	s.gathering.Applied(1, 10*ms, 0)
	require.True(t, s.gathering.Way() == Turns)
	s.gathering.Applied(1, 10*ms, 0)
	require.False(t, s.gathering.Way() == Turns)
}

func TestApplies_BulkStartsHelpersOnlyForEnoughWork(t *testing.T) {
	a := NewApplies(2)
	helped := map[int64]int{}
	for range 1000 {
		for _, weight := range []int64{10, 100_000} {
			shape, took := Batch{Weight: weight, Team: 2, NeedsGoroutines: true}, time.Duration(10*weight)
			if a.Choose(shape) == dynamic {
				took = took/2 + 50*us
				helped[weight]++
			}
			a.Applied(shape, took, time.Duration(10*weight))
		}
	}
	require.Less(t, helped[10], 100)
	require.Greater(t, helped[100_000], 950)
}

func TestLimit_CutsBatchesOnlyWhereThatIsFree(t *testing.T) {
	const waiting = 100_000
	settle := func(lone, fixed, each time.Duration) int {
		g := NewGathering(Disperse)
		g.Applied(1, lone, 0)
		for range 50 {
			calls := min(waiting, g.Limit())
			g.Applied(calls, fixed+time.Duration(calls)*each, 0)
		}
		return g.Limit()
	}
	require.Equal(t, math.MaxInt, settle(time.Second, time.Second, 0), "a fixed cost")
	require.Equal(t, math.MaxInt, settle(us, time.Second, 0), "a fixed cost that the lone call did not show")
	require.Equal(t, math.MaxInt, settle(10, 0, 10), "short batches")
	require.Equal(t, 100, settle(100*us, 0, 100*us), "heavy calls")
}

func TestLimit_IsNotSetByABatchThatItWouldHardlyCut(t *testing.T) {
	g := NewGathering(Disperse)
	g.Applied(1, us, 0)
	g.Applied(40, 25*ms, 0)
	require.Equal(t, math.MaxInt, g.Limit())
}
