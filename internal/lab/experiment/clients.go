package experiment

import (
	"context"
	"fmt"
	"runtime"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/lab/driver"
	"github.com/forkbatch/forkbatch/internal/lab/result"
	"github.com/forkbatch/forkbatch/structures/pq"
)

// trial is a concurrent structure in its starting state.
type trial struct {
	client func(id int) func()
	check  func() error
	// stats is nil for a lock. A graph's has no fallbacks.
	stats func() pq.Stats
	// settle and mostCalls are as in [driver.Config]. Only a trial of posting has them.
	settle    func()
	mostCalls uint64
}

// withoutFallbacks gives the counts of a graph or a map the type of a queue's.
func withoutFallbacks(stats func() batch.Stats) func() pq.Stats {
	return func() pq.Stats { return pq.Stats{Stats: stats()} }
}

func (r *runner) sweepClients(ctx context.Context, s sweep, sub subject) ([]result.Point, error) {
	var points []result.Point
	names, start := s.contenders, sub.concurrent
	if s.Experiment == result.Posting {
		start = sub.posting
	}
	for _, clients := range s.loads {
		runs := scores{}
		finished, err := r.takeTurns(ctx, s.Case, names, func(name result.Contender, repetition int) error {
			cfg := driver.Config{
				Clients:  clients,
				Duration: r.duration,
				Between:  driver.Calibrate(s.Work),
				Timing:   r.timing,
				Seed:     r.seed + uint64(repetition),
			}
			got, combining, err := start(name, clients).measure(ctx, cfg)
			if repetition == warmUp {
				return err
			}
			runs[name] = append(runs[name], result.Run{
				Calls:          got.Calls,
				CallsPerSecond: got.CallsPerSecond(),
				Service:        &result.Service{P50: got.P50, P99: got.P99, P999: got.P999, LeastServed: got.LeastServed},
				Combining:      combining,
			})
			return err
		})
		if finished > 0 {
			points = append(points, result.Point{Clients: clients, Rows: runs.rows(names, finished)})
		}
		if err != nil {
			return points, fmt.Errorf("%d clients: %w", clients, err)
		}
	}
	return points, nil
}

// measure runs the clients and checks the structure. The calls of the set-up
// and of the check are left out of the counts.
func (t trial) measure(ctx context.Context, cfg driver.Config) (driver.Result, *result.Combining, error) {
	var before pq.Stats
	if t.stats != nil {
		before = t.stats()
	}
	cfg.Settle, cfg.MostCalls = t.settle, t.mostCalls
	runtime.GC() // the last turn's garbage is not this one's cost
	got, err := driver.Run(ctx, cfg, t.client)
	if err != nil {
		return got, nil, err
	}
	var combining *result.Combining
	if t.stats != nil {
		combining = countedBetween(before, t.stats())
	}
	return got, combining, t.check()
}

func countedBetween(before, after pq.Stats) *result.Combining {
	d := batch.Stats{
		Calls:         after.Calls - before.Calls,
		Batches:       after.Batches - before.Batches,
		ParallelCalls: after.ParallelCalls - before.ParallelCalls,
		CombinerWork:  after.CombinerWork - before.CombinerWork,
		ClientWork:    after.ClientWork - before.ClientWork,
	}
	reads := after.Reads - before.Reads
	calls := float64(max(d.Calls+reads, 1))
	return &result.Combining{
		MeanBatch:      d.MeanBatch(),
		ClientShare:    d.ClientShare(),
		StealsPerCall:  float64(after.Steals-before.Steals) / calls,
		BarrierPerCall: float64(after.BarrierWait-before.BarrierWait) / calls,
		Unbatched:      float64(reads) / calls,
		Fallbacks:      after.Fallbacks - before.Fallbacks,
	}
}
