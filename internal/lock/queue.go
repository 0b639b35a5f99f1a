package lock

import (
	"time"

	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// Add is the paper's addRequest. It queues r, and returns [Combiner] or [Initial]. It panics if the lock
// is broken.
func (l *Lock[C]) Add(r *Request[C]) Status {
	wait.Lock(&l.mu)
	defer l.mu.Unlock()
	if l.failure != nil {
		panic(l.failure)
	}
	l.enqueue(r)
	perturb.Point()
	if l.state.Load()&awaiting != 0 {
		// Returning clients watch the time. The first request does too, in case none of them gets a core.
		if l.queue.len > 1 || !after(&l.awaitUntil, wait.Now()) {
			return Initial
		}
		l.set(awaiting, false)
	}
	if l.mayCombine(r) && l.seize() {
		return Combiner
	}
	l.wakeSuccessor()
	return Initial
}

// mayCombine reports whether r is the head, or would share its batch. A caller that is running then
// combines in place of the head, which may be parked. The caller holds mu.
func (l *Lock[C]) mayCombine(r *Request[C]) bool {
	switch {
	case r == l.queue.head:
		return true
	case l.inTurns.Load():
		return false
	case r.isRead():
		return l.queue.head.isRead()
	default:
		return l.queuedReads == 0 && l.size.within(l.limit)
	}
}

// Take is the paper's getRequests, for a combiner that updates. It returns the updates at the head of the
// queue that fit in a batch, up to the given number, and the combiner's own unless that is nil. It stops at a
// read, so that no later update overtakes that.
func (l *Lock[C]) Take(own *Request[C], most int) (batch List[C]) {
	wait.Lock(&l.mu)
	defer l.mu.Unlock()
	var size Size
	for r := range l.queue.All() {
		size = size.plus(r.size)
		full := batch.len == most || batch.len > 0 && !size.within(l.limit)
		if full || r.isRead() {
			break
		}
		l.dequeue(r)
		batch.push(r)
	}
	if own != nil && own.queued {
		l.dequeue(own)
		batch.push(own)
	}
	l.shortened()
	return batch
}

// Oldest returns the call at the head of the queue, or nil, and whether the queue holds a full batch.
func (l *Lock[C]) Oldest() (call *C, full bool) {
	wait.Lock(&l.mu)
	defer l.mu.Unlock()
	if l.queue.head == nil {
		return nil, false
	}
	return &l.queue.head.Call, l.size.Count >= l.limit.Count || l.size.Bytes >= l.limit.Bytes
}

// lingerTime is what a client on another core needs to come back with its next call.
const lingerTime = 3 * time.Microsecond

// Linger has the combiner spin until the callers of the last batch are back. Those that were awake when it
// ended are not awaited, and would otherwise miss this one by a moment.
func (l *Lock[C]) Linger() {
	patience := min(lingerTime+time.Duration(l.lastBatch.Load())/awaitShare, wait.Long)
	goal := min(int64(l.expected), l.limit.Count)
	for b := (wait.Backoff{MinGap: pollGap}); int64(l.Waiting()) < goal && b.Pause(patience); {
	}
}

// Break gives failure to the clients in batch, and to every request that is queued or comes later. The
// caller holds the lock, and keeps it.
func (l *Lock[C]) Break(failure *fault.Panic, batch List[C]) {
	wait.Lock(&l.mu)
	defer l.mu.Unlock()
	l.failure = failure
	for r := range l.queue.All() {
		l.dequeue(r)
		batch.push(r)
	}
	l.shortened()
	for r := range batch.All() {
		r.mail.Post(wait.Mail(broken))
	}
}

// withdraw takes r out of the queue, unless a combiner has taken it first.
func (l *Lock[C]) withdraw(r *Request[C]) bool {
	wait.Lock(&l.mu)
	defer l.mu.Unlock()
	if !r.queued {
		return false
	}
	l.dequeue(r)
	l.shortened()
	perturb.Point()
	l.wakeSuccessor()
	return true
}

// enqueue puts r at the back of the queue. The caller holds mu.
func (l *Lock[C]) enqueue(r *Request[C]) {
	l.queue.push(r)
	r.queued = true
	l.size = l.size.plus(r.size)
	if r.isRead() {
		l.queuedReads++
	}
	if l.queue.len == 1 {
		l.endWrappedTurn()
		l.set(queued, true)
	}
}

// dequeue takes r out of the queue. The caller holds mu, and calls shortened before it lets go.
func (l *Lock[C]) dequeue(r *Request[C]) {
	l.queue.remove(r)
	r.queued = false
	l.size = l.size.minus(r.size)
	if r.isRead() {
		l.queuedReads--
	}
	if l.successor == r {
		l.successor = nil
		l.set(successorAwake, false)
	}
}

// shortened publishes the state of the queue after dequeues. The caller holds mu.
func (l *Lock[C]) shortened() {
	l.set(queued, l.queue.len > 0)
	l.set(gathering, false)
}
