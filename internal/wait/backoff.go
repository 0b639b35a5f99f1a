// Package wait is the one way to wait in this module: spin a little, yield a
// little, then park.
//
// Goroutines outnumber cores, so an unbounded spin can keep the goroutine that
// it waits for off the processor. Parking at once is no better for short waits:
// waking a goroutine onto an idle core takes about 50 µs.
//
// Parking uses sync.Cond. A channel would belong to the synctest bubble that
// made it, and so could not be pooled. A mutex or semaphore would not count as
// durably blocked, and would stop a bubble's clock. For the same reason, spins
// are counted and not timed.
package wait

import (
	"runtime"
	"sync"

	"github.com/forkbatch/forkbatch/internal/hw"
)

// Gaps between polls, in turns of an empty loop (about 0.3 ns each). Each gap is
// a quarter longer than the last, so a waiter reacts within a fifth of the time
// that it has already waited. In all it spins for 8 µs and yields for 22 µs:
// less than a wake-up costs, and 0.3% of a core if it happens every 10 ms.
const (
	firstGap  = 96
	sharedGap = 400
	yieldGap  = 5500
	lastGap   = 20000
)

// Backoff paces a polling loop. The zero value is a fresh wait.
type Backoff struct{ gap int }

// Shared returns a Backoff for polling a word that its owner keeps writing, so that each poll costs the
// owner a cache miss. It starts at 0.15 µs; at 0.6 µs, two callers fell into step and halved their rate.
func Shared() Backoff { return Backoff{gap: sharedGap} }

// Pause waits before the next poll. It returns false, without waiting, once the
// caller should park or give up.
func (b *Backoff) Pause() bool {
	if b.Spin() {
		return true
	}
	if b.gap > lastGap {
		return false
	}
	runtime.Gosched()
	if hw.RecentProcs() > 1 {
		Delay(b.gap)
	}
	b.gap += b.gap / 4
	return true
}

// Spin is Pause for the first stage alone: it never gives up the processor.
func (b *Backoff) Spin() bool {
	if b.gap >= yieldGap {
		return false
	}
	if hw.RecentProcs() == 1 {
		b.gap = lastGap / 2 // only yielding can help, and a few yields are enough
		return false
	}
	b.gap = max(b.gap+b.gap/4, firstGap)
	Delay(b.gap)
	return true
}

// Rest yields, and then waits out two of the longest gaps, about 12 µs.
func Rest() {
	runtime.Gosched()
	Delay(2 * lastGap)
}

// Delay keeps the core busy, and off shared memory, for some turns of a loop.
func Delay(turns int) {
	for range turns {
	}
}

// Lock locks a mutex whose holders never block. Mutex.Lock alone parks without
// spinning whenever another goroutine is runnable, which starts a convoy.
func Lock(mu *sync.Mutex) {
	if !mu.TryLock() {
		lockSlow(mu)
	}
}

func lockSlow(mu *sync.Mutex) {
	for b := (Backoff{}); b.Spin(); {
		if mu.TryLock() {
			return
		}
	}
	mu.Lock()
}

// Nudge gets the goroutine that the caller has just woken onto another core.
// Go leaves that goroutine in the waker's run-next slot, which idle cores are
// slow to take from. A second goroutine pushes it out into the run queue.
func Nudge() { go func() {}() }
