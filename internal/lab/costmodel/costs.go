package costmodel

import (
	"runtime"
	"time"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/lab/result"
	"github.com/forkbatch/forkbatch/staticpram"
)

// Costs are what it takes two cores to synchronize.
type Costs struct {
	// HandOver is the time for one core to see another's write.
	HandOver time.Duration
	// Barrier is the time of one synchronization step.
	Barrier time.Duration
}

// Measure times two goroutines that pass a turn back and forth, and then two
// that meet in barriers. GOMAXPROCS must be at least 2 for it to mean anything.
func Measure() Costs {
	// yieldEvery keeps the wait bounded if the two come to share a core. It is
	// far more polls than a hand-over takes.
	const yieldEvery = 1 << 12
	turn := new(struct {
		_ hw.Pad
		hw.Uint64
		_ hw.Pad
	})
	roundTrip := timePair(func(p *staticpram.Proc) {
		for polls := 1; turn.Load()%2 != uint64(p.ID()); polls++ {
			if polls%yieldEvery == 0 {
				runtime.Gosched()
			}
		}
		turn.Inc()
	})
	return Costs{HandOver: roundTrip / 2, Barrier: timePair((*staticpram.Proc).Sync)}
}

// timePair returns the median time of a step that both of two members take.
func timePair(step func(*staticpram.Proc)) time.Duration {
	const trials, steps = 21, 2000
	var times []float64
	staticpram.Run(2, func(p *staticpram.Proc) {
		for range trials {
			began := time.Now()
			for range steps {
				step(p)
			}
			if p.ID() == 0 {
				times = append(times, float64(time.Since(began))/steps)
			}
		}
	})
	return time.Duration(result.RangeOf(times).Median)
}
