package lock

// The paper's read-optimized structure applies a batch's updates, and then runs its reads in parallel, each
// on its own caller. Here the two alternate in the queue: a combiner that reads admits every queued read.
//
// An admitted read is counted before its caller has a core, so that no update can overtake it. If each such
// caller then queued again behind the next update, every call would park. So admitted readers get a turn in
// which only reads go ahead, and updates queue until the readers have all returned.

import (
	"time"

	"github.com/forkbatch/forkbatch/internal/wait"
)

// readTurnAReader is what each admitted reader adds to the length of their turn: many times the cost of
// waking it.
const readTurnAReader = 40 * time.Microsecond

// AwaitRead queues a read, and returns its counter once it has begun. If the caller becomes the combiner,
// takeTurn says whether it has begun a turn; it then admits itself alone.
func (l *Lock[C]) AwaitRead(takeTurn func() bool) *Counter {
	r := l.NewRequest(Size{})
	status := l.Add(r)
	if status == Initial {
		status = l.Await(r)
	}
	switch {
	case status == Finished:
	case takeTurn():
		l.admit(l.Take(r, 0), r, 0)
	default:
		reads := l.takeReads()
		now := wait.Now()
		aim := min(time.Duration(reads.len)*readTurnAReader, roundTime)
		l.allow(l.readTurn.next(now, aim) - 1)
		l.admit(reads, r, now+aim)
	}
	counter := r.counter
	l.Recycle(r)
	return counter
}

func (l *Lock[C]) takeReads() (reads List[C]) {
	wait.Lock(&l.mu)
	defer l.mu.Unlock()
	for r := range l.queue.All() {
		if r.isRead() {
			l.dequeue(r)
			reads.push(r)
		}
		if l.queuedReads == 0 {
			break
		}
	}
	l.shortened()
	return reads
}

// admit counts the reads as begun, unlocks, and wakes their callers, who are awaited until the given time.
func (l *Lock[C]) admit(reads List[C], own *Request[C], until time.Duration) {
	readers, i := l.readers.Load(), uint32(0)
	for r := range reads.All() {
		r.counter = readers.at(i)
		r.counter.word.Add(begun + active)
		i++
	}
	reads.remove(own)
	if reads.len == 0 {
		l.unlock(0)
		return
	}
	l.unlockAwaiting(until, false)
	l.scatter(reads.head)
}
