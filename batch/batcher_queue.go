package batch

// A Batcher's queue is a list of groups. A group is requests that are handed over and answered together.
//
// A call of Do is a group of its own, so that it can be withdrawn alone. Requests that are submitted in a row share a
// group, and with it one record, one channel and one slice. Most calls of Submit therefore only append to a slice.
//
// A batch takes whole groups. So that batches are still full, the queue works out where each will end as the requests
// arrive, and begins a new group there. A withdrawal does not move those ends, so it can leave its place unfilled in a
// batch that is followed by submitted requests.

import (
	"context"
	"time"
)

// maxGroup is the most requests in a group. If it is smaller, Submit allocates more often. If it is larger, Submit may
// hold the mutex for longer, while it makes or grows the group's slice.
const maxGroup = 1024

// amount is a number of requests, and the sum of their sizes.
type amount struct {
	requests int
	bytes    int64
}

func (l amount) plus(m amount) amount  { return amount{l.requests + m.requests, l.bytes + m.bytes} }
func (l amount) minus(m amount) amount { return amount{l.requests - m.requests, l.bytes - m.bytes} }
func (l amount) within(m amount) bool  { return l.requests <= m.requests && l.bytes <= m.bytes }

// answers is the outcome of a group. Once ready yields, nothing in it changes, and anybody may read it.
type answers[Out any] struct {
	ready chan struct{}
	out   []Out
	errs  []error
	err   error // If the group was given up, this stands for all of errs.
}

// await waits until ready yields or done is closed, and reports whether it was ready.
func (a *answers[Out]) await(done <-chan struct{}) bool {
	if done == nil {
		<-a.ready // which takes half as long as a select
		return true
	}
	select {
	case <-a.ready:
		return true
	case <-done:
		return false
	}
}

// at returns the answer to the group's request i.
func (a *answers[Out]) at(i int) (out Out, err error) {
	if a.err != nil {
		return out, a.err
	}
	return a.out[i], a.errs[i]
}

// group is a call of Do, or requests that were submitted in a row.
type group[In, Out any] struct {
	answers[Out]
	answered bool  // The answers have been written. Whoever sets this then calls wake.
	reusable bool  // It is a call of Do, and came from the pool.
	only     [1]In // the memory of in, for a call of Do

	ctx     context.Context // nil unless it is a call of Do
	in      []In            // While it is in flight, its batch's goroutine reads this without the mutex.
	bytes   int64           // the sum of the requests' sizes
	number  uint64          // Groups are numbered from 1 as they enter the queue.
	arrived time.Duration   // when its first request entered the queue
	lag     time.Duration   // the sum of the times by which its other requests came later

	prev, next *group[In, Out] // while it is in a list
	trip       *trip[In, Out]  // while it is in flight
	unblocked  chan struct{}   // If its caller waits for room, this is closed when that wait is over.
}

func newGroup[In, Out any](in []In) *group[In, Out] {
	return &group[In, Out]{answers: answers[Out]{ready: make(chan struct{})}, in: in}
}

// wake tells g's callers that they have their answers. A call of Do has one caller, and keeps its channel open for reuse.
func (g *group[In, Out]) wake() {
	if g.ctx != nil {
		g.ready <- struct{}{}
	} else {
		close(g.ready)
	}
}

func (g *group[In, Out]) amount() amount { return amount{len(g.in), g.bytes} }

// waited returns the sum of the times for which g's requests have been in the queue.
func (g *group[In, Out]) waited(now time.Duration) time.Duration {
	return time.Duration(len(g.in))*(now-g.arrived) - g.lag
}

// groupList is groups in order of arrival. The zero value is empty.
type groupList[In, Out any] struct{ first, last *group[In, Out] }

func (l *groupList[In, Out]) push(g *group[In, Out]) {
	g.prev = l.last
	if l.last == nil {
		l.first = g
	} else {
		l.last.next = g
	}
	l.last = g
}

func (l *groupList[In, Out]) remove(g *group[In, Out]) {
	if g.prev == nil {
		l.first = g.next
	} else {
		g.prev.next = g.next
	}
	if g.next == nil {
		l.last = g.prev
	} else {
		g.next.prev = g.prev
	}
	g.prev, g.next = nil, nil
}

// queue is the requests that wait for a batch.
type queue[In, Out any] struct {
	groups  groupList[In, Out]
	limit   amount // of a batch
	waiting amount // of all the groups
	tail    amount // of the requests that have arrived since the last end of a batch
	newest  uint64 // the number of the last group to have entered

	open     *group[In, Out] // the last group, if submitted requests may join it
	openSize int             // how many requests the last open group got, which is the guess for the next
}

// oldest returns the first group, or nil.
func (q *queue[In, Out]) oldest() *group[In, Out] { return q.groups.first }

// push adds a group of one request, which no other request joins.
func (q *queue[In, Out]) push(g *group[In, Out], now time.Duration) {
	q.count(g.amount())
	q.link(g, now)
	q.open = nil
}

// submit adds a request to the open group, or to a new one, and returns its ticket.
func (q *queue[In, Out]) submit(in In, bytes int64, now time.Duration) Ticket[Out] {
	beginsBatch := q.count(amount{1, bytes})
	if beginsBatch || q.open == nil || len(q.open.in) == maxGroup {
		q.open = newGroup[In, Out](make([]In, 0, q.openSize))
		q.link(q.open, now)
	}
	g := q.open
	g.in = append(g.in, in)
	g.bytes += bytes
	g.lag += now - g.arrived
	q.openSize = len(g.in)
	return Ticket[Out]{&g.answers, len(g.in) - 1}
}

// count counts a new request, and reports whether it will be the first of its batch.
func (q *queue[In, Out]) count(request amount) (beginsBatch bool) {
	q.tail = q.tail.plus(request)
	beginsBatch = q.waiting.requests == 0 || !q.tail.within(q.limit)
	if beginsBatch {
		q.tail = request
	}
	q.waiting = q.waiting.plus(request)
	return beginsBatch
}

func (q *queue[In, Out]) link(g *group[In, Out], now time.Duration) {
	q.newest++
	g.number, g.arrived = q.newest, now
	q.groups.push(g)
}

func (q *queue[In, Out]) remove(g *group[In, Out]) {
	q.groups.remove(g)
	q.waiting = q.waiting.minus(g.amount())
	if q.open == g {
		q.open = nil
	}
}
