package driver

import (
	"context"
	"math"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// simulate runs on a fake clock, on which only sleeping takes time.
func simulate(t *testing.T, cfg Config, newClient func(int) func()) (res Result) {
	synctest.Test(t, func(t *testing.T) {
		var err error
		res, err = Run(t.Context(), cfg, newClient)
		require.NoError(t, err)
	})
	return res
}

func TestRun_CountsCallsThatEndInTime(t *testing.T) {
	cfg := Config{Clients: 2, Duration: 100500 * time.Microsecond, Timing: time.Second}
	res := simulate(t, cfg, func(id int) func() {
		return func() { time.Sleep(time.Duration(1+3*id) * time.Millisecond) }
	})
	assert.Equal(t, uint64(100+25), res.Calls)
	assert.Equal(t, cfg.Duration, res.Elapsed)
	assert.InDelta(t, 125/0.1005, res.CallsPerSecond(), 1e-6)
	assert.InDelta(t, 25/62.5, res.LeastServed, 1e-9)
	assert.InEpsilon(t, time.Millisecond, res.P50, 0.02)
	assert.InEpsilon(t, 4*time.Millisecond, res.P99, 0.02)
}

func TestRun_WithoutTimingReportsNoLatency(t *testing.T) {
	res := simulate(t, Config{Clients: 1, Duration: time.Second}, func(int) func() {
		return func() { time.Sleep(10 * time.Microsecond) }
	})
	assert.Positive(t, res.Calls)
	assert.Zero(t, res.P50)
}

func TestRun_StarvedCallShowsInTheTail(t *testing.T) {
	res := simulate(t, Config{Clients: 2, Duration: 500 * time.Millisecond, Timing: 500 * time.Millisecond}, func(id int) func() {
		return func() { time.Sleep(time.Millisecond + time.Duration(id)*time.Second) }
	})
	assert.Zero(t, res.LeastServed)
	assert.InEpsilon(t, time.Millisecond, res.P99, 0.02)
	assert.InEpsilon(t, time.Second, res.P999, 0.02)
}

func TestRun_SampleDoesNotLockOnToAPeriod(t *testing.T) {
	res := simulate(t, Config{Clients: 1, Duration: time.Millisecond, Timing: 10 * time.Millisecond}, func(int) func() {
		calls := 0
		return func() {
			if calls++; calls%4 == 0 {
				time.Sleep(7 * time.Microsecond)
			} else {
				time.Sleep(time.Microsecond)
			}
		}
	})
	assert.InEpsilon(t, time.Microsecond, res.P50, 0.02)
	assert.InEpsilon(t, 7*time.Microsecond, res.P99, 0.02)
}

func TestRun_CancelStopsClientsThatNeverBlock(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var built []int
	_, err := Run(ctx, Config{Clients: 1024, Duration: time.Hour}, func(id int) func() {
		built = append(built, id)
		return cancel
	})
	assert.ErrorIs(t, err, context.Canceled)
	assert.Len(t, built, 1024)
	assert.IsIncreasing(t, built)
}

func TestLoop_DoesNotAllocate(t *testing.T) {
	r := &race{cfg: Config{Between: 100}, length: time.Hour, sampleOneIn: 2, began: time.Now()}
	var (
		counts tally
		calls  int
	)
	call := func() { calls++; r.stopped.Store(calls == 1000) }
	assert.Zero(t, testing.AllocsPerRun(5, func() {
		calls = 0
		r.stopped.Store(false)
		r.loop(call, NewRand(1, 0), &counts)
	}))
	assert.Equal(t, uint64(999), counts.calls)
}

func TestGap_SamplesOneInN(t *testing.T) {
	const samples = 100_000
	rng := NewRand(1, 0)
	for _, n := range []float64{1, 2, 64} {
		var calls int64
		for range samples {
			calls += 1 + gap(&rng, math.Log1p(-1/n))
		}
		assert.InEpsilon(t, n, float64(calls)/samples, 0.02)
	}
}

func TestResult_SampleOneIn(t *testing.T) {
	assert.Equal(t, 1, Result{}.sampleOneIn())
	assert.InDelta(t, 500, Result{Calls: 50e6, Elapsed: time.Second}.sampleOneIn(), 1)
}

func TestHistogram_KeepsTwoPercent(t *testing.T) {
	assert.Zero(t, new(histogram).quantile(0.5))
	for d := time.Duration(1); d < 1<<rangeBits; d += d/7 + 1 {
		var h histogram
		h.add(d)
		require.InEpsilon(t, d, h.quantile(0.5), 0.02)
	}
	var h histogram
	h.add(math.MaxInt64)
	assert.InEpsilon(t, time.Duration(1<<rangeBits), h.quantile(1), 0.02)
}

func TestRand_StreamsAreUniformAndDistinct(t *testing.T) {
	a, b, c := NewRand(1, 0), NewRand(1, 1), NewRand(2, 0)
	assert.Len(t, map[uint64]bool{a.Uint64(): true, b.Uint64(): true, c.Uint64(): true}, 3)
	var counts [7]int
	for range 70_000 {
		counts[a.IntN(len(counts))]++
	}
	for _, n := range counts {
		assert.InEpsilon(t, 10_000, n, 0.05)
	}
}

func TestCalibrate_IsProportional(t *testing.T) {
	assert.Zero(t, Calibrate(0))
	assert.Positive(t, Calibrate(1))
	assert.InDelta(t, float64(2*Calibrate(time.Second)), float64(Calibrate(2*time.Second)), 1)
}
