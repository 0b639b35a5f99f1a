package batch

import (
	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// Bits of latch.state. queued and heirAwake change only under line.mu.
const (
	locked    = 1 << iota // somebody holds the structure
	queued                // the line has waiters
	heirAwake             // one of them has been woken to take the structure
	expecting             // the last batch's callers should be gathered again
	tick                  // the rest counts lone calls, and wraps
)

// latch is the part of a line that an uncontended call touches.
type latch struct {
	state hw.Uint64
	// turnEnd is the value of state up to which calls may go ahead of the waiters. The
	// waiter who takes the structure sets it, and reads, which do not tick, lower it.
	turnEnd hw.Uint64
	readers atomic.Pointer[readers] // nil until the first read
	wrote   bool                    // under the lock: an update ran in this turn
}

// open reports whether, in state s, a caller may go ahead without waiting in line.
func (l *latch) open(s uint64) bool {
	return s&(locked|queued|expecting) == 0 || s&locked == 0 && int64(l.turnEnd.Load()-s) > 0
}

// tryEnter takes the structure, if it is open.
func (l *latch) tryEnter() bool {
	s := l.state.Load()
	perturb.Point()
	return l.open(s) && l.state.CompareAndSwap(s, s|locked)
}

// tryLock takes the structure unless it is held, whoever is waiting.
func (l *latch) tryLock() bool {
	for {
		s := l.state.Load()
		if s&locked != 0 {
			return false
		}
		perturb.Point()
		if l.state.CompareAndSwap(s, s|locked) {
			return true
		}
	}
}

// exclude makes the holder of the lock the structure's only user.
func (l *latch) exclude() {
	if r := l.readers.Load(); r != nil {
		l.wrote = true
		r.drain()
	}
}

// endTurn stops callers from going ahead of the waiters.
func (l *latch) endTurn() { l.turnEnd.Store(l.state.Load() &^ (tick - 1)) }

// A probe stays off the state's cache line for probeGap turns, about 0.6 µs, and then
// counts the calls made meanwhile. From denseCalls up, they come faster than the line
// can move between cores, so a second caller would only slow the first.
const (
	probeGap   = 2048
	denseCalls = 3
	maxProbes  = 4
)

// probe waits briefly for the structure to fall free. It returns true if instead
// another caller is using it densely.
func (l *latch) probe() (dense bool) {
	if hw.RecentProcs() == 1 {
		return false
	}
	before := l.state.Load()
	for range maxProbes {
		wait.Delay(probeGap)
		now := l.state.Load()
		if now&locked == 0 && !l.open(now) {
			return false
		}
		if dense = now/tick-before/tick >= denseCalls; dense || now&locked == 0 {
			break
		}
		before = now
	}
	return dense
}
