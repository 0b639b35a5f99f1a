package report

import (
	"io"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

var names = []result.Contender{result.Sequential, result.Static, result.Dynamic, result.Auto, result.Mutex, result.RWMutex}

// point gives each of the first names a median in millions, and three runs
// within 5% of it.
func point(e result.Experiment, load int, medians ...float64) result.Point {
	p := result.Point{Clients: load}
	if e == result.Batches {
		p = result.Point{Batch: load}
	}
	for i, median := range medians {
		var runs []result.Run
		for _, share := range []float64{1.05, 0.95, 1} {
			run := result.Run{Calls: 1000, CallsPerSecond: median * 1e6 * share}
			if e == result.Clients {
				run.Service = &result.Service{P50: 80, P99: 12_300, P999: 45_600_000, LeastServed: share / 2}
			}
			if e == result.Clients && !names[i].IsLock() {
				run.Combining = &result.Combining{MeanBatch: 31.25, ClientShare: 0.4, StealsPerCall: 0.25, BarrierPerCall: 12_345, Unbatched: 0.75, Fallbacks: 2}
			}
			runs = append(runs, run)
		}
		p.Rows = append(p.Rows, result.NewRow(names[i], runs))
	}
	return p
}

func fixture(input string) *result.Report {
	clients := result.Case{Experiment: result.Clients, Structure: result.Graph, Workload: result.File, Input: input, Size: 7115, Reads: 80, Procs: 2}
	batches := result.Case{Experiment: result.Batches, Structure: result.Queue, Workload: result.Hold, Size: 100_000, CompareCost: time.Microsecond, Procs: 2}
	return &result.Report{
		Machine: result.Machine{CPU: "Some CPU", Cores: 2, OS: "plan9", Arch: "mips", Go: "go1.99"},
		Command: "compare --input " + input, Seed: 4242, Duration: time.Second, Runs: 3, Notes: []string{input},
		Results: []result.Result{
			{Case: clients, Points: []result.Point{
				point(result.Clients, 1, 10, 10, 10, 10, 12, 9),
				point(result.Clients, 2, 8, 2, 4, 8, 7.5, 1),
				point(result.Clients, 8, 4, 1, 3, 6, 2, 3),
				point(result.Clients, 1024, 4, 3, 2, 6, 1, 1.5),
			}},
			{Case: batches, Points: []result.Point{
				point(result.Batches, 1, 1, 0.5, 0.5),
				point(result.Batches, 10, 1, 0.5, 1.25),
				point(result.Batches, 100, 1, 1.05, 1.5),
				point(result.Batches, 1000, 1, 1, 1),
			}},
		},
	}
}

func render(t *testing.T, write func(io.Writer, *result.Report) error, r *result.Report) string {
	t.Helper()
	var out strings.Builder
	require.NoError(t, write(&out, r))
	return out.String()
}

// posted is a result of posting, in which the lock for each call has a median of 1 and the buffered lock has 2.
func posted(static, dynamic, auto float64) result.Result {
	p := point(result.Posting, 2, 2, static, dynamic, auto, 1, 2)
	p.Rows[5].Contender = result.Buffered
	c := result.Case{Experiment: result.Posting, Structure: result.Map, Workload: result.Uniform, Size: 500_000, Procs: 2}
	return result.Result{Case: c, Points: []result.Point{p}}
}
