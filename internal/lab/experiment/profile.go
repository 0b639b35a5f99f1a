package experiment

import (
	"context"
	"runtime"
	"slices"
	"time"

	"github.com/forkbatch/forkbatch/internal/cost"
	"github.com/forkbatch/forkbatch/internal/lab/costmodel"
	"github.com/forkbatch/forkbatch/internal/lab/result"
	"github.com/forkbatch/forkbatch/staticpram"
	"github.com/forkbatch/forkbatch/wsruntime"
)

// profile begins with an empty passage between cores, which takes the profiler's burden for waking them.
func (l batchLoop[A, B]) profile(backEnd result.Contender, team, size, count int) result.Shape {
	perBatch := func(work, span, burdened, passage time.Duration) result.Shape {
		passages := float64(burdened-span-cost.WakeUp-passage) / float64(passage)
		return result.Shape{Work: work / time.Duration(count), Span: span / time.Duration(count), Passages: max(0, passages) / float64(count)}
	}
	if backEnd == result.Static {
		c := staticpram.Profile(team, l.program(count, func(apply func([]A, []B)) { l.feed(apply, size, count) }))
		return perBatch(c.Work, c.Span, c.BurdenedSpan, cost.Step)
	}
	c := wsruntime.Profile(func(w *wsruntime.Worker) {
		wsruntime.Both(w, func(*wsruntime.Worker, int) int { return 0 }, 0, 0)
		l.feed(func(a []A, b []B) { l.core.Dynamic(w, a, b) }, size, count)
	})
	return perBatch(c.Work, c.Span, c.BurdenedSpan, cost.Steal)
}

// sweepProfiles profiles both back ends at each size of batch. It uses one core, so that a team's members, which
// take turns, share a cache.
func (r *runner) sweepProfiles(ctx context.Context, s sweep, sub subject) ([]result.Profile, error) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	wanted := wantedProfiles(s)
	samples := make([][]result.Profile, len(wanted))
	// A profile and its sequential runs each take about this long, without the profiler's own time.
	share := r.duration / time.Duration(2*len(wanted))
	_, err := r.takeTurns(ctx, s.Case, backEnds, func(name result.Contender, repetition int) error {
		t := sub.batched()
		runtime.GC()
		for i, p := range wanted {
			if p.BackEnd == name && repetition != warmUp {
				samples[i] = append(samples[i], sample(t, p, share))
			}
		}
		_, err := t.finish()
		return err
	})
	if err != nil {
		return nil, err
	}
	for i := range wanted {
		wanted[i] = typical(samples[i])
	}
	return wanted, nil
}

func wantedProfiles(s sweep) []result.Profile {
	var wanted []result.Profile
	for _, size := range s.loads {
		wanted = append(wanted, result.Profile{Subject: s.Subject(), BackEnd: result.Dynamic, Batch: size})
		for _, cores := range costmodel.Cores(s.Procs) {
			wanted = append(wanted, result.Profile{Subject: s.Subject(), BackEnd: result.Static, Batch: size, Team: min(cores, size)})
		}
	}
	return slices.Compact(wanted)
}

// sample fills in a profile, between two timings of the sequential apply.
func sample(t batchTrial, p result.Profile, share time.Duration) result.Profile {
	// mostBatches bounds the time that the profiler adds to small ones.
	const mostBatches = 256
	// A batch of posts is long enough to time alone. Many would swell a queue, whose check pops every key.
	const postBatches = 2
	sequential := func(count int) time.Duration { return t.apply(result.Sequential, 1, p.Batch, count) }
	count := postBatches
	if p.Batch == costmodel.PostBatch {
		sequential(1) // This warms the caches and the buffers, as countFor does.
	} else {
		count = min(countFor(share, sequential), max(1, mostBatches/max(1, p.Team)))
	}
	before := sequential(count)
	p.Shape = t.profile(p.BackEnd, p.Team, p.Batch, count)
	p.Sequential = max((before+sequential(count))/time.Duration(2*count), time.Nanosecond)
	return p
}

// typical takes the medians of the samples' ratios to their own sequential times, since a machine's speed drifts.
func typical(samples []result.Profile) result.Profile {
	median := func(of func(result.Profile) float64) float64 {
		values := make([]float64, len(samples))
		for i, s := range samples {
			values[i] = of(s)
		}
		return result.RangeOf(values).Median
	}
	sequential := median(func(s result.Profile) float64 { return float64(s.Sequential) })
	p := samples[0]
	p.Sequential = time.Duration(sequential)
	p.Work = time.Duration(sequential * median(func(s result.Profile) float64 { return float64(s.Work) / float64(s.Sequential) }))
	p.Span = max(time.Nanosecond, time.Duration(sequential*median(func(s result.Profile) float64 { return float64(s.Span) / float64(s.Sequential) })))
	p.Passages = median(func(s result.Profile) float64 { return s.Passages })
	return p
}
