package batch

import (
	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// Fields of latch.state. queued and heirAwake change only under line.mu.
const (
	// The low bits count claims on the lock. Whoever raises them from 0 holds it, and anybody else takes
	// the claim back at once. One blind add fetches the cache line once; a load and a compare-and-swap
	// would fetch it twice.
	claim  = 1
	locked = 1<<20 - 1

	queued    = 1 << 20 // the line has waiters
	heirAwake = 1 << 21 // one of them has been woken to take the structure
	expecting = 1 << 22 // the last batch's callers should be gathered again

	tick     = 1 << 23 // the rest counts lone calls, and wraps
	tickMask = 1<<64/tick - 1
	// When these bits come round to zero, the count is saved, long before it can wrap.
	saveMask = (1<<32 - 1) * tick
)

// latch is the part of a line that an uncontended call touches.
type latch struct {
	state hw.Uint64
	// turnEnd is the value of state up to which calls may go ahead of the waiters. A
	// leader who starts a turn sets it, and reads, which do not tick, lower it.
	turnEnd hw.Uint64
	readers atomic.Pointer[readers] // nil until the first read
	wrote   bool                    // under the lock: an update ran in this turn
}

// open reports whether, in state s, a caller may go ahead without waiting in line.
func (l *latch) open(s uint64) bool {
	return s&(locked|queued|expecting) == 0 || s&locked == 0 && int64(l.turnEnd.Load()-s) > 0
}

// tryLock takes the structure unless it is held, whoever is waiting.
func (l *latch) tryLock() bool {
	for {
		s := l.state.Load()
		if s&locked != 0 {
			return false
		}
		perturb.Point()
		if l.state.CompareAndSwap(s, s+claim) {
			return true
		}
	}
}

// exclude makes the holder of the lock the structure's only user.
func (l *latch) exclude() {
	if l.readers.Load() != nil {
		l.drain()
	}
}

// allow lets the given number of calls, from now, go ahead of the waiters.
func (l *latch) allow(calls int) { l.turnEnd.Store(l.state.Load()&^(tick-1) + uint64(calls)*tick) }

// endTurn stops callers from going ahead of the waiters.
func (l *latch) endTurn() { l.allow(0) }

// progress counts lone calls and reads. Only small differences of it mean anything.
func (l *latch) progress() uint32 {
	return uint32(l.state.Load()/tick + l.readers.Load().total())
}

// steadyCalls calls during a probe show that another caller is using the structure steadily.
const steadyCalls = 3

// probe spins until the structure is free and, for the given number of looks, unused. It reports whether
// that happened. A free moment between two calls of a steady user is not worth taking when turns are best:
// the structure is in that user's cache, and moving it costs far more than a call.
func (l *latch) probe(quietLooks int) (free bool) {
	if hw.RecentProcs() == 1 {
		return true
	}
	var start uint32
	if quietLooks > 0 {
		start = l.progress()
	}
	before, quiet := start, 0
	for b := wait.Shared(); b.Spin(); {
		s := l.state.Load()
		if quietLooks > 0 {
			if now := l.progress(); now == before {
				quiet++
			} else if before, quiet = now, 0; now-start >= steadyCalls && l.open(s&^locked) {
				return false
			}
		}
		if s&locked == 0 && (quiet >= quietLooks || !l.open(s)) {
			return true
		}
	}
	return false
}
