package lock

import "github.com/forkbatch/forkbatch/internal/perturb"

// The fields of Lock.state.
const (
	// The low bits count claims on the lock. The caller that raises the count from 0 holds the lock, and any other
	// takes its claim back at once. An add fetches the cache line once, where a load and a compare-and-swap would
	// fetch it twice.
	claim  = 1
	locked = 1<<20 - 1

	// These flags change only under Queue.mu.
	queued         = 1 << 20 // There are requests.
	successorAwake = 1 << 21 // A successor has been woken, and has not yet tried for the lock.
	awaiting       = 1 << 22 // The next batch waits for returning clients.
	gathering      = 1 << 23 // The next update must queue, even if it meets no other.

	// The high bits count lone calls, and wrap.
	tick     = 1 << 24
	tickMask = 1<<64/tick - 1
	// When the bits in saveMask come round to zero, Unlock saves the count, long before it can wrap.
	saveMask = (1<<32 - 1) * tick
)

// needsSuccessor reports whether state s breaks the rule in the package's comment.
func needsSuccessor(s uint64) bool { return s&(locked|queued|successorAwake|awaiting) == queued }

// passable reports whether, in state s, the queue is empty or a turn allows calls to go ahead of it.
func (l *Lock) passable(s uint64) bool {
	return s&queued == 0 || int64(l.queue.Load().turnEnd.Load()-s) > 0
}

// setFlag sets or clears a flag. The caller holds Queue.mu.
func (l *Lock) setFlag(flag uint64, on bool) {
	switch was := l.state.Load()&flag != 0; {
	case on && !was:
		l.state.Add(flag)
	case was && !on:
		l.state.Sub(flag)
	}
}

// seize takes the lock if it is free, however many callers are waiting.
func (l *Lock) seize() bool {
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
