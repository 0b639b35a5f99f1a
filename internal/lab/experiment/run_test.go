package experiment

import (
	"context"
	"errors"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/lab/result"
	"github.com/forkbatch/forkbatch/structures/pq"
)

func noProgress(int, result.Case) {}

// fake records its turns, and fails the check of the contender that is broken.
type fake struct {
	turns  []result.Contender
	broken result.Contender
}

func (f *fake) concurrent(c result.Contender, _ int) trial {
	f.turns = append(f.turns, c)
	return trial{client: func(int) func() { return runtime.Gosched }, check: func() error {
		if c == f.broken {
			return errors.New("a key is lost")
		}
		return nil
	}}
}

func (f *fake) posting(c result.Contender, clients int) trial { return f.concurrent(c, clients) }

func (f *fake) batched() batchTrial { return &fakeBatches{broken: f.broken} }

// fakeBatches takes 1 µs a call, or 4 µs when static.
type fakeBatches struct {
	broken  result.Contender
	answers uint64
}

func (b *fakeBatches) apply(c result.Contender, _, size, count int) time.Duration {
	if b.answers += uint64(size * count); c == b.broken {
		b.answers++
	}
	if c == result.Static {
		count *= 4
	}
	return time.Duration(size*count) * time.Microsecond
}

func (*fakeBatches) profile(result.Contender, int, int, int) result.Shape { return result.Shape{} }

func (b *fakeBatches) finish() (uint64, error) { return b.answers, nil }

func (f *fake) run(ctx context.Context, t *testing.T, e result.Experiment, progress Progress) (*result.Report, error) {
	o := Options{Experiments: []result.Experiment{e}, Workloads: []result.Workload{result.Hold}, Runs: new(2), Duration: new(time.Millisecond)}
	if e == result.Clients {
		o.Clients = []int{1, 3}
	} else {
		o.BatchSizes = []int{1, 500}
	}
	return mustPlan(t, o).run(ctx, progress, func(result.Case) subject { return f })
}

func TestRun_ContendersTakeTurnsAfterAWarmUp(t *testing.T) {
	var f fake
	r, err := f.run(t.Context(), t, result.Clients, noProgress)
	require.NoError(t, err)
	names := contenders[result.Queue]
	require.Len(t, f.turns, 2*3*len(names))
	for repetition := range 3 {
		turns := f.turns[repetition*len(names):][:len(names)]
		assert.ElementsMatch(t, names, turns)
		assert.Equal(t, names[repetition], turns[0])
	}
	assert.Len(t, r.Results[0].Points[1].Row(result.Auto).Runs, 2)
}

func TestRun_BackEndsApplyTheSameBatches(t *testing.T) {
	r, err := new(fake).run(t.Context(), t, result.Batches, noProgress)
	require.NoError(t, err)
	for i, calls := range []uint64{125, 500} {
		for c, rate := range map[result.Contender]float64{result.Sequential: 1e6, result.Static: 0.25e6} {
			row := r.Results[0].Points[i].Row(c)
			assert.Equal(t, calls, row.Runs[1].Calls, "what the slowest fits in half a run, and at least one batch")
			assert.InEpsilon(t, rate, row.Throughput.Median, 1e-9)
		}
	}
}

func TestRun_FailsLoudly(t *testing.T) {
	for e, want := range map[result.Experiment]string{
		result.Clients: "1 clients: dynamic: a key is lost",
		result.Batches: "dynamic: its answers to the ready-made batches differ",
	} {
		r, err := (&fake{broken: result.Dynamic}).run(t.Context(), t, e, noProgress)
		assert.ErrorContains(t, err, "CHECK FAILED: pq, hold workload")
		assert.ErrorContains(t, err, want)
		assert.Nil(t, r)
	}
}

func TestRun_InterruptKeepsWholeRepetitions(t *testing.T) {
	for steps, want := range map[int][]int{11: nil, 12: {1}, 17: {1}, 18: {2}, 33: {2, 1}} {
		ctx, cancel := context.WithCancel(t.Context())
		r, err := new(fake).run(ctx, t, result.Clients, func(done int, _ result.Case) {
			if done == steps {
				cancel()
			}
		})
		cancel()
		require.NoError(t, err)
		assert.True(t, r.Interrupted)
		var got []int
		for _, res := range r.Results {
			for _, p := range res.Points {
				got = append(got, len(p.Row(result.Auto).Runs))
			}
		}
		assert.Equal(t, want, got, "after %d steps", steps)
	}
}

func TestRun_RealStructuresPassTheirChecks(t *testing.T) {
	before := runtime.GOMAXPROCS(0)
	p := mustPlan(t, Options{
		Workloads: []result.Workload{result.Paper, result.Hold, result.Tree, result.Trees}, CompareCosts: []time.Duration{0, 10},
		Sizes: []int{200}, Clients: []int{8}, Procs: []int{before + 1}, Runs: new(1), Duration: new(2 * time.Millisecond),
	})
	steps := 0
	r, err := p.Run(t.Context(), func(_ int, next result.Case) {
		assert.Equal(t, next.Procs, runtime.GOMAXPROCS(0))
		steps++
	})
	require.NoError(t, err)
	assert.Equal(t, p.Steps(), steps)
	assert.Equal(t, before, runtime.GOMAXPROCS(0))
	require.Len(t, r.Results, 12+2*2)
	for _, res := range r.Results[:6] {
		for _, row := range res.Points[0].Rows {
			assert.Equal(t, row.Contender.IsLock(), row.Runs[0].Combining == nil, row.Contender)
		}
	}
}

func TestSubjects_CheckTheStructureThatWasCalled(t *testing.T) {
	s := newQueueSubject(result.Case{Workload: result.Hold, Size: 50}, 1)
	for _, c := range contenders[result.Queue] {
		trial := s.concurrent(c, 1)
		trial.client(0)()
		require.NoError(t, trial.check())
		assert.ErrorContains(t, trial.check(), "held 0 keys and should hold 49", "the first check emptied %s", c)
	}
}

func TestCountedBetween_LeavesOutTheSetUp(t *testing.T) {
	before := pq.Stats{Stats: batch.Stats{Calls: 1000, Reads: 3, Batches: 1, ParallelCalls: 1000, Steals: 7, CombinerWork: 900, BarrierWait: 5}, Fallbacks: 1}
	after := pq.Stats{Stats: batch.Stats{Calls: 1080, Reads: 23, Batches: 21, ParallelCalls: 1080, Steals: 17, CombinerWork: 930, ClientWork: 10, BarrierWait: 505}, Fallbacks: 3}
	assert.Equal(t,
		&result.Combining{MeanBatch: 4, ClientShare: 0.25, StealsPerCall: 0.1, BarrierPerCall: 5, Unbatched: 0.2, Fallbacks: 2},
		countedBetween(before, after))
	assert.Equal(t, new(result.Combining), countedBetween(before, before))
}
