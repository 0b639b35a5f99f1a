package batch

// The line is the paper's combining data structure: a lock, and a queue of the calls
// that did not get it, in order of arrival.
//
// A caller that cannot go ahead publishes a waiter and parks. Unlocking never hands
// the lock over, since that would leave the structure idle until a parked goroutine
// ran. It wakes the head of the queue, the heir, to come and take it. A waiter that
// takes the lock leads: it is the combiner for one batch, which holds its own call.
//
// Between leads, callers may go ahead of the queue for one turn, a bounded number of
// calls. When batches are being gathered, turns are empty. Two simpler designs fail:
// parking every loser costs a context switch a call, and letting losers back off and
// retry starves some of them.
//
// No wake-up is lost: whenever the queue has waiters, the lock is held or an heir is
// awake. The three facts share one word. Whoever breaks the rule, by unlocking, by
// queueing or by ceasing to be the heir, sees that in the word and then takes the lock
// or appoints an heir. Nobody starves, since a turn is bounded and the lead that
// follows serves the head.

import (
	"sync"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// Mail for a waiter: the paper's request status.
const (
	mailHeir      wait.Mail = 1 << iota // come and take the lock
	mailCancelled                       // the call's context has ended
	mailHelp                            // STARTED: work on the batch
	mailDone                            // FINISHED, or for a read, admitted
	mailBroken                          // an apply has failed
)

// waiter is a published call: the paper's request. Its caller owns it, except while it
// is queued or in a batch. Then the links belong to whoever holds line.mu or leads the
// batch, until they post mailDone.
type waiter[C any] struct {
	mail       wait.Mailbox
	prev, next *waiter[C]
	queued     bool
	size       int     // requests that it brings; 0 for a read
	insists    bool    // a read that has been sent away once, and must be counted
	stripe     *stripe // where a leader has counted a read
	call       C
}

func (w *waiter[C]) reads() bool { return w.size == 0 }

// chain is a list of waiters.
type chain[C any] struct {
	head, tail *waiter[C]
	len        int
}

func (c *chain[C]) push(w *waiter[C]) {
	if w.prev, w.next = c.tail, nil; c.tail == nil {
		c.head = w
	} else {
		c.tail.next = w
	}
	c.tail = w
	c.len++
}

func (c *chain[C]) remove(w *waiter[C]) {
	if w.prev == nil {
		c.head = w.next
	} else {
		w.prev.next = w.next
	}
	if w.next == nil {
		c.tail = w.prev
	} else {
		w.next.prev = w.prev
	}
	c.len--
}

type line[C any] struct {
	latch
	_ hw.Pad

	mu       sync.Mutex
	queue    chain[C]   // under mu
	requests int64      // under mu: the sum of the queued sizes
	heir     *waiter[C] // under mu
	lone     uint64     // under mu: see loneCalls
	waiting  atomic.Int32
	// returning counts callers that have been released and have not yet had a core.
	returning atomic.Int32
	way       atomic.Uint32               // the current way; written by leaders
	failure   atomic.Pointer[fault.Panic] // once set, the lock is held for good
	_         hw.Pad

	pace          // under the lock
	adaptive bool // the mode is Auto
	maxBatch int  // 0 if a leader runs nobody's update but its own
	spare    sync.Pool
}

func (l *line[C]) currentWay() way { return way(l.way.Load()) }

func (l *line[C]) newWaiter(size int) *waiter[C] {
	w, _ := l.spare.Get().(*waiter[C])
	if w == nil {
		w = new(waiter[C])
	}
	w.size = size
	return w
}

func (l *line[C]) recycle(w *waiter[C]) {
	var zero C
	w.prev, w.next, w.stripe, w.call = nil, nil, nil, zero
	l.spare.Put(w)
}

// tryEnter takes the structure, if it is open.
func (l *line[C]) tryEnter() bool {
	perturb.Point()
	if l.open(l.state.Add(claim) - claim) {
		return true
	}
	l.unlock(0)
	return false
}

// unlock gives up a claim on the lock, and adds the given units to the state.
func (l *line[C]) unlock(units uint64) {
	perturb.Point()
	if s := l.state.Add(units - claim); s&(locked|queued|heirAwake) == queued || s&saveMask == 0 {
		l.wake()
	}
}

func (l *line[C]) wake() {
	perturb.Point()
	wait.Lock(&l.mu)
	l.loneCalls()
	l.appoint()
	l.mu.Unlock()
}

// loneCalls returns the full count of ticks. The caller holds mu.
func (l *line[C]) loneCalls() uint64 {
	l.lone += (l.state.Load()/tick - l.lone) & tickMask
	return l.lone
}

// appoint wakes an heir if there are waiters, none is awake, and the lock is free. The caller holds mu.
func (l *line[C]) appoint() {
	if l.heir == nil && l.queue.head != nil && l.state.Load()&locked == 0 {
		l.heir = l.queue.head
		l.state.Add(heirAwake)
		l.heir.mail.Post(mailHeir)
	}
}

// publish is the paper's addRequest. It reports whether the caller is to lead.
func (l *line[C]) publish(w *waiter[C]) (lead bool) {
	wait.Lock(&l.mu)
	defer l.mu.Unlock()
	if failure := l.failure.Load(); failure != nil {
		panic(failure)
	}
	l.queue.push(w)
	w.queued = true
	l.requests += int64(w.size)
	if l.waiting.Inc() == 1 {
		if l.currentWay() != takeTurns {
			l.endTurn() // the count of calls may have wrapped past the last turn's end
		}
		l.state.Add(queued)
	}
	perturb.Point()
	// A caller that is running may lead in place of the head, which may be parked, if
	// their calls would share the batch.
	head := l.queue.head
	if w == head || l.currentWay() != takeTurns && w.reads() == head.reads() && (w.reads() || l.requests <= int64(l.maxBatch)) {
		return l.tryLock()
	}
	l.appoint()
	return false
}

// dequeue takes w out of the queue. The caller holds mu.
func (l *line[C]) dequeue(w *waiter[C]) {
	l.queue.remove(w)
	w.queued = false
	l.requests -= int64(w.size)
	if l.heir == w {
		l.heir = nil
		l.state.Sub(heirAwake)
	}
}

// shortened publishes the queue's length after dequeues. The caller holds mu.
func (l *line[C]) shortened() {
	if l.waiting.Swap(int32(l.queue.len)) != 0 && l.queue.len == 0 {
		l.state.Sub(queued)
	}
}

// withdraw takes w out of the queue, unless a leader has taken it first.
func (l *line[C]) withdraw(w *waiter[C]) bool {
	wait.Lock(&l.mu)
	defer l.mu.Unlock()
	if !w.queued {
		return false
	}
	l.dequeue(w)
	l.shortened()
	perturb.Point()
	l.appoint()
	return true
}

// release posts mail to every waiter in c but self. It does not touch them afterwards.
func (l *line[C]) release(c chain[C], self *waiter[C], mail wait.Mail) {
	for w := c.head; w != nil; {
		next := w.next
		if w != self {
			perturb.Point()
			w.mail.Post(mail)
		}
		w = next
	}
}

// fail gives failure to every call that is queued or comes later. The caller holds the
// lock, and keeps it.
func (l *line[C]) fail(failure *fault.Panic) {
	var stranded chain[C]
	wait.Lock(&l.mu)
	l.failure.Store(failure)
	for w := l.queue.head; w != nil; w = l.queue.head {
		l.dequeue(w)
		stranded.push(w)
	}
	l.shortened()
	l.mu.Unlock()
	l.release(stranded, nil, mailBroken)
}
