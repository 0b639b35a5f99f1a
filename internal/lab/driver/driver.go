// Package driver measures closed-loop clients: each makes its next call as soon
// as its last one has returned.
//
// A call may cost as little as 15 ns, so the loop around it writes no shared
// memory and allocates nothing. Calls are counted in one phase and timed in another.
// Timing a call leaves the structure free for long enough that another core takes
// it, and that halved the rate of a mutex with 1,024 clients.
package driver

import (
	"context"
	"math"
	"sync"
	"time"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/hw"
)

const (
	// samplePeriod keeps the two clock readings of a sample, some 100 ns, to
	// about one percent of the timed phase.
	samplePeriod = 10 * time.Microsecond
	// watchOneIn is how rarely a client reads the clock while calls are counted. It must
	// do so at all because a timer fires late while every core is busy.
	watchOneIn = 4096
)

// Config describes one run.
type Config struct {
	// Clients is the number of calling goroutines, at least one.
	Clients int
	// Duration is how long their calls are counted.
	Duration time.Duration
	// Timing is how long they then go on, with a sample of the calls timed. It may be zero.
	Timing time.Duration
	// Between is the work that a client does after each call. It lowers
	// throughput and is no part of latency.
	Between Work
	// Seed picks the calls that are timed.
	Seed uint64
	// Settle, unless it is nil, applies the calls that have returned and not yet taken effect. It runs once the
	// clients have stopped, and its time counts as theirs.
	Settle func()
	// MostCalls, unless it is zero, ends a phase early once the clients have together made about this many calls.
	// It bounds the memory of a structure that only grows.
	MostCalls uint64
}

// Result is what one run measured.
type Result struct {
	// Calls counts the calls that returned within Elapsed.
	Calls uint64
	// Elapsed is the time from the start signal to the stop signal, or to the return of [Config.Settle].
	Elapsed time.Duration
	// P50, P99 and P999 are quantiles of the sampled latencies, to within 2%.
	// Each includes one reading of the clock. They are zero without [Config.Timing].
	P50, P99, P999 time.Duration
	// LeastServed is the calls of the client that made the fewest, over the
	// mean: 1 when all were served alike, and 0 when one starved.
	LeastServed float64
}

// CallsPerSecond returns the throughput.
func (r Result) CallsPerSecond() float64 {
	return float64(r.Calls) / max(r.Elapsed, time.Nanosecond).Seconds()
}

// sampleOneIn returns how many calls to make for each that is timed, at r's rate: slow
// calls are all timed, and fast ones rarely.
func (r Result) sampleOneIn() int {
	return max(1, int(r.CallsPerSecond()*samplePeriod.Seconds()))
}

// Run builds cfg.Clients clients, in order and on the calling goroutine, and
// then runs each on a goroutine of its own. A client is a function that makes
// one call. All have returned when Run does. The error is that of ctx, which
// ends the run early.
func Run(ctx context.Context, cfg Config, newClient func(id int) (call func())) (Result, error) {
	clients := make([]func(), cfg.Clients)
	for id := range clients {
		clients[id] = newClient(id)
	}
	res := (&race{cfg: cfg, length: cfg.Duration, sampleOneIn: watchOneIn}).run(ctx, clients)
	var timed Result
	if cfg.Timing > 0 && ctx.Err() == nil {
		timed = (&race{cfg: cfg, length: cfg.Timing, sampleOneIn: res.sampleOneIn()}).run(ctx, clients)
	}
	res.P50, res.P99, res.P999 = timed.P50, timed.P99, timed.P999
	return res, ctx.Err()
}

func (r *race) run(ctx context.Context, clients []func()) Result {
	tallies := make([]tally, len(clients))
	start := make(chan struct{})
	var ready, done sync.WaitGroup
	ready.Add(len(clients))
	for id, call := range clients {
		done.Go(func() {
			ready.Done()
			<-start
			r.loop(call, NewRand(^r.cfg.Seed, id), &tallies[id])
		})
	}
	ready.Wait()

	r.began = time.Now()
	defer time.AfterFunc(r.length, r.stop).Stop()
	defer context.AfterFunc(ctx, r.stop)()
	close(start)
	done.Wait()
	if r.cfg.Settle == nil {
		return summarize(tallies, r.elapsed)
	}
	r.cfg.Settle()
	return summarize(tallies, time.Since(r.began))
}

// race is the state that the clients of one phase share. Apart from made, they only
// read it until the phase stops.
type race struct {
	_           hw.Pad
	cfg         Config
	length      time.Duration
	sampleOneIn int
	began       time.Time
	stopped     atomic.Bool
	once        sync.Once
	elapsed     time.Duration // written once, before stopped is set
	_           hw.Pad
	made        hw.Uint64 // Under MostCalls, each client adds its calls here whenever it reads the clock.
	_           hw.Pad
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
	logSkip := math.Log1p(-1 / float64(r.sampleOneIn))
	between := r.cfg.Between
	var calls, reported uint64
	for skip := gap(&rng, logSkip); !r.stopped.Load(); calls++ {
		if skip > 0 {
			skip--
			call()
		} else {
			before := time.Since(r.began)
			call()
			after := time.Since(r.began)
			t.latencies.add(after - before)
			if after >= r.length || r.cfg.MostCalls > 0 && r.made.Add(calls-reported) >= r.cfg.MostCalls {
				r.stop()
			}
			reported = calls
			skip = gap(&rng, logSkip)
		}
		between.Do()
	}
	t.calls = calls
	if r.cfg.Settle == nil {
		// The last call straddled the stop signal, at which the time ends.
		t.calls = max(calls, 1) - 1
	}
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
