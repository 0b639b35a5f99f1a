// Package driver measures closed-loop clients: each makes its next call as soon
// as its last one has returned.
//
// A call may cost as little as 15 ns, so the loop around it writes no shared
// memory, allocates nothing, and reads the clock only around sampled calls.
package driver

import (
	"cmp"
	"context"
	"math"
	"sync"
	"time"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/hw"
)

const (
	defaultSampleOneIn = 64
	// samplePeriod keeps the two clock readings of a sample, some 100 ns, to
	// about one percent of a run.
	samplePeriod = 10 * time.Microsecond
)

// Config describes one run.
type Config struct {
	// Clients is the number of calling goroutines, at least one.
	Clients int
	// Duration is how long they call.
	Duration time.Duration
	// Between is the work that a client does after each call. It lowers
	// throughput and is no part of latency.
	Between Work
	// SampleOneIn gives each call one chance in this many of being timed.
	// Zero means 64. See [Result.SampleOneIn].
	SampleOneIn int
	// Seed picks the calls that are timed.
	Seed uint64
}

// Result is what one run measured.
type Result struct {
	// Calls counts the calls that returned within Elapsed.
	Calls uint64
	// Elapsed is the time from the start signal to the stop signal.
	Elapsed time.Duration
	// P50, P99 and P999 are quantiles of the sampled latencies, to within 2%.
	// Each includes one reading of the clock.
	P50, P99, P999 time.Duration
	// LeastServed is the calls of the client that made the fewest, over the
	// mean: 1 when all were served alike, and 0 when one starved.
	LeastServed float64
}

// CallsPerSecond returns the throughput.
func (r Result) CallsPerSecond() float64 {
	return float64(r.Calls) / max(r.Elapsed, time.Nanosecond).Seconds()
}

// SampleOneIn returns the [Config.SampleOneIn] that suits a run as fast as r:
// slow calls are all timed, and fast ones rarely.
func (r Result) SampleOneIn() int {
	return max(1, int(r.CallsPerSecond()*samplePeriod.Seconds()))
}

// Run builds cfg.Clients clients, in order and on the calling goroutine, and
// then runs each on a goroutine of its own. A client is a function that makes
// one call. All have returned when Run does. The error is that of ctx, which
// ends the run early.
func Run(ctx context.Context, cfg Config, newClient func(id int) (call func())) (Result, error) {
	r := &race{cfg: cfg}
	tallies := make([]tally, cfg.Clients)
	start := make(chan struct{})
	var ready, done sync.WaitGroup
	ready.Add(cfg.Clients)
	for id := range tallies {
		call := newClient(id)
		done.Go(func() {
			ready.Done()
			<-start
			r.loop(call, NewRand(^cfg.Seed, id), &tallies[id])
		})
	}
	ready.Wait()

	r.began = time.Now()
	defer time.AfterFunc(cfg.Duration, r.stop).Stop()
	defer context.AfterFunc(ctx, r.stop)()
	close(start)
	done.Wait()
	return summarize(tallies, r.elapsed), ctx.Err()
}

// race is the state that the clients of one run share. They only read it until
// the run stops.
type race struct {
	_       hw.Pad
	cfg     Config
	began   time.Time
	stopped atomic.Bool
	once    sync.Once
	elapsed time.Duration // written once, before stopped is set
	_       hw.Pad
}

func (r *race) stop() {
	r.once.Do(func() {
		r.elapsed = time.Since(r.began)
		r.stopped.Store(true)
	})
}

// tally belongs to one client until the run is over.
type tally struct {
	calls     uint64
	latencies histogram
}

func (r *race) loop(call func(), rng Rand, t *tally) {
	logSkip := math.Log1p(-1 / float64(cmp.Or(r.cfg.SampleOneIn, defaultSampleOneIn)))
	between := r.cfg.Between
	var calls uint64
	for skip := gap(&rng, logSkip); !r.stopped.Load(); calls++ {
		if skip > 0 {
			skip--
			call()
		} else {
			before := time.Since(r.began)
			call()
			after := time.Since(r.began)
			t.latencies.add(after - before)
			// A timer fires late while every core is busy, so clients watch the clock too.
			if after >= r.cfg.Duration {
				r.stop()
			}
			skip = gap(&rng, logSkip)
		}
		between.Do()
	}
	// The last call straddled the stop signal.
	t.calls = max(calls, 1) - 1
}

// gap draws the number of calls before the next sample, given the logarithm of
// the chance that a call is skipped. Geometric gaps time each call
// independently; a fixed stride would lock on to a workload that alternates.
func gap(rng *Rand, logSkip float64) int64 {
	return int64(math.Log(1-rng.Float64()) / logSkip)
}

func summarize(tallies []tally, elapsed time.Duration) Result {
	res := Result{Elapsed: elapsed}
	var all histogram
	least := uint64(math.MaxUint64)
	for i := range tallies {
		t := &tallies[i]
		res.Calls += t.calls
		least = min(least, t.calls)
		all.merge(&t.latencies)
	}
	res.P50, res.P99, res.P999 = all.quantile(0.5), all.quantile(0.99), all.quantile(0.999)
	if res.Calls > 0 {
		res.LeastServed = float64(least) * float64(len(tallies)) / float64(res.Calls)
	}
	return res
}
