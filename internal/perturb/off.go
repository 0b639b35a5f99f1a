//go:build !perturb

// Package perturb shakes the schedule at racy steps. It does so only under the
// build tag "perturb"; otherwise its calls compile to nothing.
package perturb

// Point marks a step at which another goroutine's timing matters.
func Point() {}

// Seed restarts the sequence of disturbances.
func Seed(uint64) {}
