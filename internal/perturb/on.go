//go:build perturb

// Package perturb shakes the schedule at racy steps with seeded yields and
// delays.
package perturb

import (
	"runtime"

	"github.com/forkbatch/forkbatch/internal/hw"
)

// state is a SplitMix64 generator shared by all goroutines.
var state hw.Uint64

// Point marks a step at which another goroutine's timing matters. It never
// sleeps: a sleep under a mutex would stop the clock of a synctest bubble.
func Point() {
	x := state.Add(0x9e3779b97f4a7c15)
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	x ^= x >> 31
	switch dice, amount := x%64, x>>32; {
	case dice < 6:
		runtime.Gosched()
	case dice < 7:
		for range amount % 32 {
			runtime.Gosched()
		}
	case dice < 10:
		for range amount % 16384 {
		}
	}
}

// Seed restarts the sequence of disturbances. The seed fixes the sequence, but
// not which goroutine draws each one.
func Seed(seed uint64) { state.Store(seed) }
