// Package wait is the one way to wait in this module: spin a little, then park. It uses these words:
//
//   - To spin is to keep the core while testing a condition repeatedly. Each test is a poll, and a gap is the time
//     between two polls.
//   - To park is to block, so that the core can run another goroutine. To wake a parked goroutine is to make it
//     runnable. It is asleep from when it parks until it runs again.
//   - A bubble is a testing/synctest bubble, whose clock moves only while all its goroutines are blocked.
//
// Goroutines outnumber cores, so an unbounded spin can keep the goroutine that it waits for off the processor. Parking
// at once is no better for short waits: waking a goroutine onto an idle core takes 50 µs or more.
//
// No wait yields. runtime.Gosched puts its caller at the back of the global run queue, where each busy goroutine ahead
// of it costs a time slice of 10 ms. A goroutine that is woken, by contrast, runs next on its waker's core. For the
// same reason, a goroutine that has just woken another should not spin: it would delay the one that it woke.
//
// Parking uses sync.Cond. A channel would belong to the bubble that made it, and so could not be pooled. A goroutine
// that waits on a mutex or semaphore does not count as durably blocked, and would stop a bubble's clock.
package wait

import (
	"sync"
	"time"

	"github.com/forkbatch/forkbatch/internal/hw"
)

// The lengths of a spin.
const (
	// Brief is the spin for a lock, which is usually held either for a few cache misses or for too long to spin. If it
	// is smaller, callers park behind a holder that is about to unlock. If it is larger, they waste more time behind a
	// holder that is not.
	Brief = 8 * time.Microsecond
	// Long is the usual spin for another goroutine's work. It is less than a wake-up costs, and takes 0.3% of a core if
	// it happens every 10 ms. If it is smaller, more short waits pay for a wake-up. If it is larger, a program that is
	// mostly idle uses more processor time.
	Long = 30 * time.Microsecond
	// Longest is about the most that a wake-up costs. If it is larger, a spin can waste more than parking would cost.
	// If it is smaller, goroutines that work in parallel park more often, and delay each other by their wake-ups.
	Longest = 200 * time.Microsecond
)

// After returns how long to spin for other goroutines after working in parallel with them for the given time. The spin
// grows with the work, from Long to Longest, because goroutines finish longer work further apart. One that parked would
// leave its core asleep when the next parallel work began.
func After(work time.Duration) time.Duration { return min(max(Long, work/4), Longest) }

// timePerStillReading is how much time a spin counts for a reading of the clock that shows no advance. Without it a
// spin would never end in a bubble, and would last too long on systems whose clock moves once a millisecond. It is
// about what a reading costs. If it is larger, spins on such clocks end early. If it is smaller, they overrun.
const timePerStillReading = 50 * time.Nanosecond

// maxGap is the longest gap that a Backoff chooses by itself. It is the time of several cache misses, because each poll
// may cost a miss to the goroutine that is waited for. If it is smaller, polls slow that goroutine down. If it is
// larger, the waiter notices later that its wait is over.
const maxGap = 2 * time.Microsecond

// Backoff paces a polling loop. Each gap is a quarter of the time spun so far, up to maxGap, but at least MinGap. The
// zero value is ready for a new wait.
type Backoff struct {
	// MinGap is the least time between polls. Set it when polling a variable that another goroutine writes often, since
	// each poll costs that goroutine a cache miss.
	MinGap time.Duration

	spun, last time.Duration
}

// Spun returns how long the wait has lasted.
func (b *Backoff) Spun() time.Duration { return b.spun }

// Pause spins until the next poll is due, without touching the polled memory, and returns true. It returns false at
// once if the wait has lasted limit, or if there is only one core. The caller should then park or give up.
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
			b.spun += timePerStillReading
		}
		b.last = now
	}
	return true
}

// Poll spins until ready returns true, for at most limit, and returns ready's last answer. With only one core it calls
// ready just once. It leaves no gaps between polls, so ready should read only variables that are rarely written.
func Poll(limit time.Duration, ready func() bool) bool {
	var b Backoff
	for !ready() {
		if !b.pause(limit, 0) {
			return false
		}
	}
	return true
}

// Lock locks mu, spinning for up to Brief before it parks. Use it for a mutex whose holders never block. Mutex.Lock
// alone parks without spinning whenever another goroutine is runnable on its core. Later callers then queue behind the
// parked one, and each pays for a wake-up.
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

// Nudge helps the goroutine that the caller has just started to reach another core. Go puts a new goroutine in the
// run-next slot of the caller's core, and idle cores are slow to take it from there. Nudge starts a second, empty
// goroutine, which displaces the first into the run queue, where an idle core finds it sooner. In that queue it may be
// behind busy goroutines, so no goroutine may depend on its starting soon.
func Nudge() { go func() {}() }
