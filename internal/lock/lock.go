// Package lock is the paper's combining data structure: a fair reader-writer lock whose holder can take the waiting
// requests and serve them as a batch. The paper's three operations are [Queue.Add], [Queue.Take] and
// [Queue.Release]. A call that meets no other needs only [Lock.TryLock] and [Lock.Unlock].
//
// The package uses these words:
//
//   - A lone call is an update that got the lock without queueing.
//   - A request is a call that could not go ahead. Requests queue in order of arrival.
//   - The combiner is the caller of a request that has got the lock. The other callers of its batch are clients.
//   - The successor is the caller at the head of the queue, once it has been woken to become the combiner.
//   - A turn is a bounded number of calls that a combiner allows to go ahead of the queue.
//   - A client is returning from the end of its batch until it next runs on a core.
//
// Unlocking never hands the lock over, since that would leave the structure idle until a parked goroutine
// ran. It wakes the successor to come and take the lock. Two simpler designs fail: parking every caller that finds
// the lock taken costs a context switch for each call, and letting those callers back off and retry starves some.
//
// No wake-up is lost, because this rule always holds: while there are requests, the lock is held, or a successor is
// awake, or the next batch is waiting for returning clients. All four facts are in one word. A goroutine can break the
// rule by unlocking, by queueing, by ceasing to be the successor or by being the last client to return. In each case
// it reads the word afterwards, sees the break, and either takes the lock or wakes a successor.
//
// Nobody starves, because a turn is bounded, and the next combiner serves the head of the queue.
package lock

import (
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// Lock is the few words that a call touches if it meets no other. What callers need in order to wait for each other
// is allocated when they first do. The zero value is unlocked.
type Lock struct {
	state hw.Uint64 // see state.go
	// firstCounter counts the reads until two of them overlap. From then on, readers does.
	firstCounter Counter
	readers      hw.Pointer[readers]
	queue        hw.Pointer[Queue]
}

// Queue returns the lock's queue, which the first call makes.
func (l *Lock) Queue() *Queue {
	if l.queue.Load() == nil {
		l.queue.CompareAndSwap(nil, &Queue{lock: l})
	}
	return l.queue.Load()
}

// TryLock takes the lock, if it is free and the caller may go ahead of the queue. Reads may still be in
// progress until the holder has called Exclude.
func (l *Lock) TryLock() bool {
	perturb.Point()
	before := l.state.Add(claim) - claim
	if before&(locked|awaiting|gathering) == 0 && l.passable(before) {
		return true
	}
	l.unlock()
	return false
}

// Unlock ends a lone call, and counts it.
func (l *Lock) Unlock() {
	perturb.Point()
	if s := l.state.Add(tick - claim); needsSuccessor(s) || s&saveMask == 0 {
		l.Queue().afterUnlock()
	}
}

// UnlockUncounted is Unlock for a call that LoneCalls should leave out. The call still uses up its part of a turn.
func (l *Lock) UnlockUncounted() {
	if q := l.queue.Load(); q != nil {
		q.turnEnd.Sub(tick)
	}
	l.unlock()
}

// unlock gives up a claim on the lock, and counts no call.
func (l *Lock) unlock() {
	perturb.Point()
	if needsSuccessor(l.state.Sub(claim)) {
		l.Queue().afterUnlock()
	}
}

// LoneCalls returns the number of calls of Unlock.
func (l *Lock) LoneCalls() uint64 {
	ticks := l.state.Load() / tick
	if q := l.queue.Load(); q != nil {
		return q.countLoneCalls()
	}
	return ticks // which cannot have wrapped, since saving them makes a queue
}

// Broken reports whether [Queue.Break] has been called.
func (l *Lock) Broken() bool {
	q := l.queue.Load()
	if q == nil {
		return false
	}
	wait.Lock(&q.mu)
	defer q.mu.Unlock()
	return q.failure != nil
}
