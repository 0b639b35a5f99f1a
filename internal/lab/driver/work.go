package driver

import (
	"math"
	"runtime"
	"sync"
	"time"
)

// Work is a fixed amount of arithmetic that touches no memory. Unlike a wait on
// the clock, it makes no progress while its goroutine is off the core. The zero
// Work does nothing.
type Work int64

// Calibrate returns the Work that takes about d on this machine. The machine is
// timed once, so equal durations give equal Work throughout a process.
func Calibrate(d time.Duration) Work {
	if d <= 0 {
		return 0
	}
	return Work(max(1, math.Round(d.Seconds()*stepsPerSecond())))
}

// Do does the work.
func (w Work) Do() {
	if w > 0 {
		spin(w)
	}
}

// spin runs a chain of steps that each need the one before. It is not inlined, so
// that every caller runs the code that was calibrated.
//
//go:noinline
func spin(steps Work) {
	x := uint64(steps)
	for range steps {
		x = x*x + 1
	}
	runtime.KeepAlive(x) // or the compiler would drop the arithmetic
}

// stepsPerSecond keeps the fastest of several trials, since interference only
// ever slows one down. A trial grows until even a coarse clock can time it.
var stepsPerSecond = sync.OnceValue(func() float64 {
	const trials, shortest = 10, 2 * time.Millisecond
	var best float64
	for steps, timed := Work(1024), 0; timed < trials; {
		began := time.Now()
		spin(steps)
		if took := time.Since(began); took < shortest {
			steps *= 2
		} else {
			best = max(best, float64(steps)/took.Seconds())
			timed++
		}
	}
	return best
})
