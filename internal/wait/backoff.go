// Package wait is the one way to wait in this module: spin a little, then park.
//
// Goroutines outnumber cores, so an unbounded spin can keep the goroutine that
// it waits for off the processor. Parking at once is no better for short waits:
// waking a goroutine onto an idle core takes 50 µs or more.
//
// No wait yields. runtime.Gosched goes to the back of the global run queue, where
// each busy goroutine ahead costs a time slice of 10 ms. A parked goroutine that is
// woken runs next on its waker's core. So one that has just woken another should not spin.
//
// Parking uses sync.Cond. A channel would belong to the synctest bubble that
// made it, and so could not be pooled. A mutex or semaphore would not count as
// durably blocked, and would stop a bubble's clock.
package wait

import (
	"sync"
	"time"

	"github.com/forkbatch/forkbatch/internal/hw"
)

// The lengths of a spin.
const (
	// Brief is for a lock, which is either held for a few cache misses or for too long to spin.
	Brief = 8 * time.Microsecond
	// Long is less than a wake-up costs, and 0.3% of a core if it happens every 10 ms.
	Long = 30 * time.Microsecond
	// Longest is about the most that a wake-up costs.
	Longest = 200 * time.Microsecond
)

// After returns the length of a spin that follows the given stretch of parallel work. Longer stretches end
// further apart, and whoever parks takes its core out of the next one.
func After(work time.Duration) time.Duration { return min(max(Long, work/4), Longest) }

// stillReading is the time that a reading counts for if the clock has not moved. A bubble's clock never
// moves during a spin, and some systems' clocks move only once a millisecond.
const stillReading = 50 * time.Nanosecond

// maxGap is several cache misses, which is what a poll may cost the goroutine that is waited for.
const maxGap = 2 * time.Microsecond

// Backoff paces a polling loop. Each gap is a quarter of the time so far, up to maxGap. The zero value
// is a fresh wait.
type Backoff struct {
	// MinGap is the least time between polls, for a word whose owner pays a cache miss for each.
	MinGap time.Duration

	spun, last time.Duration
}

// Spun returns how long the wait has lasted.
func (b *Backoff) Spun() time.Duration { return b.spun }

// Pause keeps the core busy, and off shared memory, until the next poll. It returns false, without waiting,
// once the wait has lasted limit or if there is only one core. The caller should then park or give up.
func (b *Backoff) Pause(limit time.Duration) bool {
	return b.pause(limit, max(b.MinGap, min(b.spun/4, maxGap)))
}

func (b *Backoff) pause(limit, gap time.Duration) bool {
	if b.spun >= limit || hw.RecentProcs() == 1 {
		return false
	}
	if b.spun == 0 {
		b.last = Now()
	}
	for until := b.spun + max(1, gap); b.spun < until; {
		now := Now()
		if now > b.last {
			b.spun += now - b.last
		} else {
			b.spun += stillReading
		}
		b.last = now
	}
	return true
}

// Poll spins until ready returns true, for at most limit. It returns ready's last answer. It leaves no
// gaps, so ready should read only what is rarely written.
func Poll(limit time.Duration, ready func() bool) bool {
	var b Backoff
	for !ready() {
		if !b.pause(limit, 0) {
			return false
		}
	}
	return true
}

// Lock locks a mutex whose holders never block. Mutex.Lock alone parks without
// spinning whenever another goroutine is runnable, which starts a convoy.
func Lock(mu *sync.Mutex) {
	if !mu.TryLock() {
		lockSlow(mu)
	}
}

func lockSlow(mu *sync.Mutex) {
	for b := (Backoff{}); b.Pause(Brief); {
		if mu.TryLock() {
			return
		}
	}
	mu.Lock()
}

// Nudge gets the goroutine that the caller has just started onto another core.
// Go leaves that goroutine in the run-next slot, which idle cores are slow to take
// from. A second goroutine pushes it out into the run queue. There it may be behind
// busy goroutines, so nobody may wait for one that was nudged.
func Nudge() { go func() {}() }
