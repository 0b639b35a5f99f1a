package bench

import (
	"slices"
	"testing"
	"time"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/lab/driver"
	"github.com/forkbatch/forkbatch/internal/lab/workload"
	"github.com/forkbatch/forkbatch/structures/pq"
)

// BenchmarkAutoFromCold has every mode serve a new combiner, with no warm-up. A call holds the given number
// of requests, and a batch may have a fixed cost besides theirs.
func BenchmarkAutoFromCold(b *testing.B) {
	costs := axis([]time.Duration{cheap, 200, 2 * time.Microsecond, 20 * time.Microsecond}, cheap, 20*time.Microsecond)
	each(b, "flush", []time.Duration{0, time.Millisecond}, func(b *testing.B, flush time.Duration) {
		each(b, "cost", costs, func(b *testing.B, cost time.Duration) {
			each(b, "requests", axis([]int{1, 10, 1000}, 1, 100), func(b *testing.B, requests int) {
				eachCrowd(b, 0, axis([]int{1, 8, 256}, 8), func(b *testing.B, c crowd) {
					if time.Duration(c.clients*requests)*cost > *turn {
						b.SkipNow() // not one round of calls would fit in a turn
					}
					apply := flushed(parallel(driver.Calibrate(cost)), flush)
					sideBySide(b,
						c.cold(batch.Auto, apply, requests), c.cold(batch.Sequential, apply, requests),
						c.cold(batch.Static, apply, requests), c.cold(batch.Dynamic, apply, requests),
					).ratio("Auto", "Sequential", "Static", "Dynamic")
				})
			})
		})
	})
}

func (c crowd) cold(mode batch.Mode, apply batch.Apply[int, int], requests int) contender {
	return contender{mode.String(), func() figures {
		combiner := batch.New(apply, batch.WithMode(mode))
		n := c.clients * requests
		ins, outs := slices.Repeat([]int{1}, n), slices.Repeat([]int{1}, n)
		start := time.Now()
		_, err := driver.Run(c.b.Context(), driver.Config{Clients: c.clients, Duration: *turn}, func(id int) func() {
			in, out := ins[id*requests:][:requests], outs[id*requests:][:requests]
			if requests == 1 {
				return func() { combiner.Do(1) }
			}
			return func() { combiner.DoAll(in, out) }
		})
		must(c.b, err)
		// Long batches end in lumps, so those that straddle the end of the turn are counted too.
		return figures{"ns": float64(time.Since(start)) / float64(combiner.Stats().Calls)}
	}}
}

// BenchmarkAutoSteady reports the slowest and the fastest of ten successive runs on one queue, each with 1,024
// new goroutines. The paper's workload gets cheaper as it runs, so the queue is first brought to its steady state.
func BenchmarkAutoSteady(b *testing.B) {
	notQuick(b)
	const runs, ageing = 10, 30_000_000
	load := workload.Uniform(itemCounts[1], 1)
	successive := func(name string, clients int) contender {
		return contender{name, func() figures {
			q := pq.New[int64]()
			must(b, q.PushAll(load.Keys))
			run, calls := load.Start(q), make([]func(), clients)
			for id := range calls {
				calls[id] = run.Client(id)
			}
			for range ageing {
				calls[0]()
			}
			var rates []float64
			for range runs {
				r, err := driver.Run(b.Context(), driver.Config{Clients: clients, Duration: *turn}, func(id int) func() { return calls[id] })
				must(b, err)
				rates = append(rates, r.CallsPerSecond()/1e6)
			}
			return figures{"slowest": slices.Min(rates), "fastest": slices.Max(rates), "slowest/fastest": slices.Min(rates) / slices.Max(rates)}
		}}
	}
	// One client shows how much the machine itself varies.
	sideBySide(b, successive("1024", 1024), successive("1", 1))
}
