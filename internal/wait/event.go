package wait

import (
	"sync"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/perturb"
)

// Event lets goroutines wait for conditions on atomic variables. Whoever makes
// a condition true calls Notify afterwards. The zero value is ready for use.
//
// No wake-up is lost. A waiter counts itself and then tests its condition; a
// notifier changes the condition and then reads the count. Atomics are
// sequentially consistent, so at least one of them sees the other's write.
type Event struct {
	sleepers atomic.Int32 // written under mu
	mu       sync.Mutex
	cond     sync.Cond
}

// Await returns once ready does, after spinning and then parking.
func (e *Event) Await(ready func() bool) {
	if !Poll(Long, ready) {
		e.Park(func(int) bool { return ready() })
	}
}

// Park sleeps until ready returns true. Its argument is the number of waiters,
// the caller among them, that have found their conditions false or are testing
// them since the last Notify.
func (e *Event) Park(ready func(sleepers int) bool) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.cond.L == nil {
		e.cond.L = &e.mu
	}
	perturb.Point()
	for !ready(int(e.sleepers.Inc())) {
		perturb.Point()
		e.cond.Wait()
	}
	e.sleepers.Dec()
}

// Notify makes every parked waiter test its condition again, and reports whether there was one.
func (e *Event) Notify() (woke bool) { return e.sleepers.Load() != 0 && e.broadcast() }

func (e *Event) broadcast() bool {
	e.mu.Lock()
	e.sleepers.Store(0)
	e.cond.Broadcast()
	e.mu.Unlock()
	return true
}
