// Package cost is the arithmetic of work and span, which the profilers of both back ends share.
package cost

import "time"

// Path is the length of the longest chain of steps that leads to some point of a computation.
type Path struct {
	Span time.Duration
	// Burdened also counts what it costs to pass between cores, wherever a chain could do so.
	Burdened time.Duration
}

// Then returns p followed by a step of the given length.
func (p Path) Then(step time.Duration) Path { return Path{p.Span + step, p.Burdened + step} }

// Burden returns p followed by a passage between cores.
func (p Path) Burden(cost time.Duration) Path { return Path{p.Span, p.Burdened + cost} }

// Meet returns the path to a point that waits for both p and q.
func (p Path) Meet(q Path) Path { return Path{max(p.Span, q.Span), max(p.Burdened, q.Burdened)} }

// Step is what a synchronization step between cores costs: a cache line there and back.
const Step = 500 * time.Nanosecond

// Steal is about what a steal costs its victim in cache misses.
const Steal = 2 * time.Microsecond

// WakeUp is what the first passage to an idle core costs. It was 40 to 200 µs on the virtual machines measured.
const WakeUp = 100 * time.Microsecond

// Speedup returns the range of speed-up on the given number of cores. No schedule beats the work shared evenly,
// or the span. A greedy one needs at most the span, and the rest of the work shared evenly.
func Speedup(work time.Duration, longest Path, cores int) (low, high float64) {
	if work <= 0 || cores == 1 {
		return 1, 1
	}
	w, p := float64(work), float64(cores)
	span, burdened := float64(longest.Span), float64(longest.Burdened)
	return w / ((w-span)/p + burdened), w / max(w/p, span)
}
