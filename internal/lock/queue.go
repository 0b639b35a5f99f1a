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

// Queue is the requests of a Lock, and all else that its callers need in order to wait. Get it from [Lock.Queue].
type Queue struct {
	lock *Lock

	// Calls that go ahead of the queue read these, and combiners write them; see turn.go.
	turnEnd        hw.Uint64     // Calls may go ahead until the lock's state reaches this.
	turnUntil      hw.Int64      // After this time, the successor ends the turn.
	inTurns        atomic.Bool   // The last combiner began a turn, and gathered nobody.
	readsPerCharge atomic.Uint32 // Reads lower turnEnd by this many calls at a time. It is a power of two.
	_              hw.Pad

	// mu guards the fields from here to the next gap.
	mu           sync.Mutex
	requests     List
	size         int64 // the sum of the requests' sizes
	queuedReads  int
	successor    *Request
	loneCalls    uint64       // as of the last countLoneCalls
	carriedReads uint64       // the reads that have been moved out of their counters
	failure      *fault.Panic // Once this is set, the lock is held for good.
	_            hw.Pad

	// Combiners and returning clients write these; see release.go.
	relays     atomic.Int32 // the relays in progress
	awaitUntil hw.Int64     // After this time, the next batch stops waiting for returning clients.
	lastBatch  hw.Int64     // how long the last batch took
	standingBy atomic.Int32 // the clients that are in StayOn
	_          hw.Pad

	// These belong to the holder of the lock.
	callTurn, readTurn turn
	expected           int        // the requests that were queued or in the batch when the last batch ended
	drained            wait.Event // The holder parks here until reads have ended.
}

// Add is the paper's addRequest. It queues r, and returns [Combiner] or [Initial]. limit is the most that the sizes
// in a batch may add up to. Add panics if the lock is broken.
func (q *Queue) Add(r *Request, limit int64) Status {
	wait.Lock(&q.mu)
	defer q.mu.Unlock()
	if q.failure != nil {
		panic(q.failure)
	}
	q.enqueue(r)
	perturb.Point()
	if q.lock.state.Load()&awaiting != 0 {
		// Returning clients end the wait when its time is up. The first request checks the time too, in case none of
		// them gets a core.
		if q.requests.len > 1 || !after(&q.awaitUntil, wait.Now()) {
			return Initial
		}
		q.lock.setFlag(awaiting, false)
	}
	if q.mayCombine(r, limit) && q.lock.seize() {
		return Combiner
	}
	q.wakeSuccessor()
	return Initial
}

// mayCombine reports whether r is at the head of the queue, or would be in the same batch as the head. r's caller is
// running and the head's may be parked, so r's can start that batch sooner. The caller holds mu.
func (q *Queue) mayCombine(r *Request, limit int64) bool {
	switch {
	case r == q.requests.head:
		return true
	case q.inTurns.Load():
		return false
	case r.isRead():
		return q.requests.head.isRead()
	default:
		return q.queuedReads == 0 && q.size <= limit
	}
}

// Take is the paper's getRequests. It returns the combiner's own request, and the updates at the head of the queue:
// up to the given number of them, whose sizes add up to at most limit. A request that alone exceeds the limit is a
// batch of its own. Take stops at a read, so that no later update overtakes that.
func (q *Queue) Take(own *Request, most int, limit int64) (batch List) {
	wait.Lock(&q.mu)
	defer q.mu.Unlock()
	size := int64(0)
	for r := range q.requests.All() {
		size += r.Size
		full := batch.len == most || batch.len > 0 && size > limit
		if full || r.isRead() {
			break
		}
		q.dequeue(r)
		batch.push(r)
	}
	if own.queued {
		q.dequeue(own)
		batch.push(own)
	}
	q.publishDequeues()
	return batch
}

// TakeOwn is Take for a combiner that gathers nobody.
func (q *Queue) TakeOwn(own *Request) List { return q.Take(own, 0, 0) }

// Break makes the clients in batch panic with failure, and likewise every request that is queued or comes later. The
// caller holds the lock, and keeps it for good.
func (q *Queue) Break(failure *fault.Panic, batch List) {
	wait.Lock(&q.mu)
	defer q.mu.Unlock()
	q.failure = failure
	for r := range q.requests.All() {
		q.dequeue(r)
		batch.push(r)
	}
	q.publishDequeues()
	for r := range batch.All() {
		r.mail.Post(wait.Mail(broken))
	}
}

// withdraw takes r out of the queue, and returns false if a combiner has taken it first.
func (q *Queue) withdraw(r *Request) bool {
	wait.Lock(&q.mu)
	defer q.mu.Unlock()
	if !r.queued {
		return false
	}
	q.dequeue(r)
	q.publishDequeues()
	perturb.Point()
	q.wakeSuccessor()
	return true
}

// enqueue puts r at the back of the queue. The caller holds mu.
func (q *Queue) enqueue(r *Request) {
	q.requests.push(r)
	r.queued = true
	q.size += r.Size
	if r.isRead() {
		q.queuedReads++
	}
	if q.requests.len == 1 {
		q.endWrappedTurn()
		q.lock.setFlag(queued, true)
	}
}

// dequeue takes r out of the queue. The caller holds mu, and calls publishDequeues before it unlocks that.
func (q *Queue) dequeue(r *Request) {
	q.requests.remove(r)
	r.queued = false
	q.size -= r.Size
	if r.isRead() {
		q.queuedReads--
	}
	if q.successor == r {
		q.successor = nil
		q.lock.setFlag(successorAwake, false)
	}
}

// publishDequeues brings the lock's flags up to date with a shorter queue. The caller holds mu.
func (q *Queue) publishDequeues() {
	q.lock.setFlag(queued, q.requests.len > 0)
	q.lock.setFlag(gathering, false)
}

// afterUnlock is the slow part of unlocking: it saves the count of lone calls, and wakes a successor if one is needed.
func (q *Queue) afterUnlock() {
	perturb.Point()
	wait.Lock(&q.mu)
	q.saveTicks()
	q.wakeSuccessor()
	q.mu.Unlock()
}

// saveTicks brings loneCalls up to date. The caller holds mu.
func (q *Queue) saveTicks() { q.loneCalls += (q.lock.state.Load()/tick - q.loneCalls) & tickMask }

func (q *Queue) countLoneCalls() uint64 {
	wait.Lock(&q.mu)
	defer q.mu.Unlock()
	q.saveTicks()
	return q.loneCalls
}

// ReadsWaiting reports whether any read is queued.
func (q *Queue) ReadsWaiting() bool {
	wait.Lock(&q.mu)
	defer q.mu.Unlock()
	return q.queuedReads > 0
}

// Waiting returns the number of queued requests.
func (q *Queue) Waiting() int {
	wait.Lock(&q.mu)
	defer q.mu.Unlock()
	return q.requests.len
}

func after(deadline *hw.Int64, now time.Duration) bool { return int64(now) > deadline.Load() }
