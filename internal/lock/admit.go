package lock

// The paper's read-optimized structure applies a batch's updates, and then runs its reads in parallel, each on its own
// caller. Here the two alternate in the queue: a combiner whose own request is a read admits every queued read.
//
// The combiner counts an admitted read as begun before its caller has a core, so that no update can overtake it. If each
// such caller then queued again behind the next update, every call would park. So admitted readers get a turn in which
// only reads go ahead, and updates queue until those readers have all returned.

import (
	"time"

	"github.com/forkbatch/forkbatch/internal/scratch"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// turnPerReader is what each admitted reader adds to the length of their turn. It is many times the cost of waking a
// reader, and more would only keep updates waiting.
const turnPerReader = 40 * time.Microsecond

var readRequests = scratch.PoolOf[Request]()

// AwaitRead queues a read, and returns its counter once it has begun. If the caller becomes the combiner, AwaitRead
// calls beginsTurn. If that returns true, the caller has begun a turn, and admits only itself.
func (q *Queue) AwaitRead(beginsTurn func() bool) *Counter {
	r := readRequests.Get()
	r.Size = 0
	status := q.Add(r, 0)
	if status == Initial {
		status = q.Await(r)
	}
	switch {
	case status == Finished:
	case beginsTurn():
		q.admit(q.TakeOwn(r), r, 0)
	default:
		reads := q.takeReads()
		now := wait.Now()
		aim := min(time.Duration(reads.len)*turnPerReader, roundTime)
		q.allow(q.readTurn.next(now, aim) - 1)
		q.admit(reads, r, now+aim)
	}
	counter := r.counter
	r.Reset()
	readRequests.Put(r)
	return counter
}

// takeReads is Take for all the queued reads.
func (q *Queue) takeReads() (reads List) {
	wait.Lock(&q.mu)
	defer q.mu.Unlock()
	for r := range q.requests.All() {
		if r.isRead() {
			q.dequeue(r)
			reads.push(r)
		}
		if q.queuedReads == 0 {
			break
		}
	}
	q.publishDequeues()
	return reads
}

// admit counts the reads as begun, unlocks, and wakes their callers. The next batch waits for those to return, until
// the given time at most.
func (q *Queue) admit(reads List, own *Request, until time.Duration) {
	readers, i := q.lock.spreadReaders(), uint32(0)
	for r := range reads.All() {
		r.counter = readers.at(i)
		r.counter.word.Add(begun + active)
		i++
	}
	reads.remove(own)
	if reads.len == 0 {
		q.lock.unlock()
		return
	}
	q.unlockAwaiting(until, false)
	q.wakeAll(reads.head)
}
