// Package lock is the paper's combining data structure: a fair reader-writer lock whose holder can
// take the waiting requests, and serve them as a batch. The paper's three operations are [Lock.Add],
// [Lock.Take] and [Lock.Release]. A call that meets no other needs only [Lock.TryLock] and [Lock.Unlock].
//
// Its words:
//
//   - A request is a call that could not go ahead. Requests queue in order of arrival.
//   - The combiner is the caller of a request that has got the lock. The others of its batch are clients.
//   - The successor is the head of the queue, once it has been woken to become the combiner.
//   - A turn is a bounded number of calls that a combiner allows to go ahead of the queue.
//   - A released client is returning until it has had a core.
//
// Unlocking never hands the lock over, since that would leave the structure idle until a parked goroutine
// ran. It wakes the successor to come and take it. Two simpler designs fail: parking every loser costs a
// context switch a call, and letting losers back off and retry starves some of them.
//
// No wake-up is lost: whenever there are requests, the lock is held, or a successor is awake, or returning
// clients are awaited. The four facts share one word. Whoever breaks the rule, by unlocking, by queueing, by
// ceasing to be the successor or by being the last to return, sees that in the word and then takes the lock
// or wakes a successor. Nobody starves, since a turn is bounded and the next combiner serves the head.
package lock

import (
	"sync"
	"time"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// Lock is a lock whose requests each carry a call of type C. Call [Lock.Init] before use.
type Lock[C any] struct {
	word
	_ hw.Pad

	mu          sync.Mutex
	queue       List[C]      // under mu
	size        Size         // under mu: the sum of the queued requests' sizes
	queuedReads int          // under mu
	successor   *Request[C]  // under mu
	loneCalls   uint64       // under mu: see LoneCalls
	failure     *fault.Panic // under mu: once it is set, the lock is held for good
	_           hw.Pad

	relays     atomic.Int32 // that are in progress; see Release
	awaitUntil hw.Int64     // the time after which returning clients are no longer awaited
	lastBatch  hw.Int64     // how long it took
	standingBy atomic.Int32
	_          hw.Pad

	// These belong to the holder of the lock.
	callTurn, readTurn turn
	expected           int // the requests that were queued or in the batch when the last one ended

	limit Size
	// spare is allocated apart, since the runtime keeps a used Pool alive for two collections, and with
	// it whatever it is a field of.
	spare *sync.Pool
}

// Init sets the limit on the size of a batch. A request that exceeds it is a batch of its own.
func (l *Lock[C]) Init(limit Size) { l.limit, l.spare = limit, new(sync.Pool) }

// TryLock takes the lock, if it is free and the caller may go ahead of the queue. Reads may still be in
// progress until the holder has called Exclude.
func (l *Lock[C]) TryLock() bool {
	if l.relays.Load() > 0 && l.state.Load()&awaiting != 0 {
		return false // a tenth of a gathered call's cost would go on finding that out below
	}
	perturb.Point()
	if l.open(l.state.Add(claim) - claim) {
		return true
	}
	l.unlock(0)
	return false
}

// Unlock ends a lone call, and counts it.
func (l *Lock[C]) Unlock() { l.unlock(tick) }

// UnlockUncounted is Unlock for a call that LoneCalls should leave out.
func (l *Lock[C]) UnlockUncounted() {
	l.turnEnd.Sub(tick)
	l.unlock(0)
}

// unlock gives up a claim on the lock, and adds the given ticks to the state.
func (l *Lock[C]) unlock(ticks uint64) {
	perturb.Point()
	if s := l.state.Add(ticks - claim); needsSuccessor(s) || s&saveMask == 0 {
		l.afterUnlock()
	}
}

func (l *Lock[C]) afterUnlock() {
	perturb.Point()
	wait.Lock(&l.mu)
	l.saveTicks()
	l.wakeSuccessor()
	l.mu.Unlock()
}

// saveTicks brings loneCalls up to date. The caller holds mu.
func (l *Lock[C]) saveTicks() { l.loneCalls += (l.state.Load()/tick - l.loneCalls) & tickMask }

// LoneCalls returns the number of calls of Unlock.
func (l *Lock[C]) LoneCalls() uint64 {
	wait.Lock(&l.mu)
	defer l.mu.Unlock()
	l.saveTicks()
	return l.loneCalls
}

// ReadsWaiting reports whether any read is queued.
func (l *Lock[C]) ReadsWaiting() bool {
	wait.Lock(&l.mu)
	defer l.mu.Unlock()
	return l.queuedReads > 0
}

// Waiting returns the number of queued requests.
func (l *Lock[C]) Waiting() int {
	wait.Lock(&l.mu)
	defer l.mu.Unlock()
	return l.queue.len
}

func after(deadline *hw.Int64, now time.Duration) bool { return int64(now) > deadline.Load() }
