package wait

import (
	"sync"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/perturb"
)

// Event lets goroutines wait for conditions on atomic variables. A goroutine that makes a condition true must call
// Notify afterwards. The zero value is ready for use.
//
// No wake-up is lost. A waiter adds itself to the count of waiters and then tests its condition. A notifier changes the
// condition and then reads the count. Atomics are sequentially consistent, so either the waiter sees the change, or the
// notifier sees the waiter. The waiter holds mu from the count until it parks, and the notifier broadcasts under mu, so
// the broadcast cannot come between the test and the parking.
type Event struct {
	// waiters counts the goroutines in Park that have begun to test their conditions since the last broadcast. It is
	// written under mu, and Notify reads it without mu.
	waiters atomic.Int32
	mu      sync.Mutex
	cond    sync.Cond
}

// Await returns once ready returns true. It spins for up to Long, and then parks.
func (e *Event) Await(ready func() bool) {
	if !Poll(Long, ready) {
		e.Park(func(int) bool { return ready() })
	}
}

// Park returns once ready returns true. It calls ready at once, and again after each Notify, with the event's lock
// held, and parks in between. ready's argument is one, for the caller, plus the number of other waiters that have found
// their conditions false since the last Notify. A caller can use it to detect a deadlock.
func (e *Event) Park(ready func(waiters int) bool) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.cond.L == nil {
		e.cond.L = &e.mu
	}
	perturb.Point()
	for !ready(int(e.waiters.Inc())) {
		perturb.Point()
		e.cond.Wait()
	}
	e.waiters.Dec()
}

// Notify makes every parked waiter test its condition again, and reports whether there was one.
func (e *Event) Notify() (woke bool) { return e.waiters.Load() != 0 && e.broadcast() }

// broadcast wakes all the waiters, and returns true. It resets the count, because each waiter counts itself again when
// it next tests its condition.
func (e *Event) broadcast() bool {
	e.mu.Lock()
	e.waiters.Store(0)
	e.cond.Broadcast()
	e.mu.Unlock()
	return true
}
