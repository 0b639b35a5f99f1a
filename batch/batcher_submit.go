package batch

// A call of SubmitWait that finds no room puts its request in the list of blocked calls. Whoever makes room moves the
// oldest of those into the queue before unlocking. So the queue is full for as long as any call is blocked, no new call
// can take a blocked one's place, and none starves.

import (
	"context"
	"time"

	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// Ticket stands for the answer to a request that a [Batcher] has accepted from Submit or SubmitWait. It may be copied,
// used by any goroutine, or dropped. While it is kept, so are all the answers of its batch.
type Ticket[Out any] struct {
	answers *answers[Out]
	index   int
}

// Wait returns the handler's answer and error for the request, as [Batcher.Do] does. After [Batcher.Abort], the error
// may be [ErrWithdrawn] or [ErrAbandoned].
//
// If ctx ends before there is an answer, Wait returns ctx's error. The request carries on, and Wait may be called again.
// Wait panics on the zero Ticket, which is what a refused request gets.
func (t Ticket[Out]) Wait(ctx context.Context) (out Out, err error) {
	switch {
	case t.answers == nil:
		panic("batch: Wait on a zero Ticket; only a request that was accepted has an answer")
	case ctx == nil:
		panic("batch: Wait with a nil context")
	}
	t.answers.await(ctx.Done())
	// If the answer has come and ctx has ended too, the answer counts.
	select {
	case <-t.answers.ready:
		return t.answers.at(t.index)
	default:
		return out, ctx.Err()
	}
}

// Submit adds in to a batch, and returns at once. The caller may get the answer from the ticket, or ignore it. The
// requests of one goroutine enter batches in the order in which it made them. The handler reads in later, so do not
// change what it points to.
//
// Submit refuses a request with [ErrClosed], [ErrOverloaded] or [ErrTooLarge]. Only [Batcher.Abort] can keep an accepted
// one from the handler. Without [WithMaxWaiting], nothing bounds the memory of a producer that is faster than the
// handler. Submit panics if the request's size is negative.
func (b *Batcher[In, Out]) Submit(in In) (Ticket[Out], error) {
	b.mustBeMade()
	ticket, _, err := b.submit(in, nil, false)
	return ticket, err
}

// SubmitWait is [Batcher.Submit], except that it waits for room where that returns [ErrOverloaded]. Calls get room in
// the order in which they began to wait, and ahead of any later Do or Submit.
//
// If ctx ends before the request is accepted, SubmitWait returns [ErrWithdrawn]. If the Batcher is closed first, it
// returns [ErrClosed]. Once the request is accepted, ctx has no effect on it.
func (b *Batcher[In, Out]) SubmitWait(ctx context.Context, in In) (Ticket[Out], error) {
	b.check(ctx)
	ticket, blocked, err := b.submit(in, ctx.Err(), true)
	if blocked == nil {
		return ticket, err
	}
	select {
	case <-blocked.unblocked:
	case <-ctx.Done():
	}
	return b.leaveBlocked(blocked, ctx.Err())
}

// submit accepts a request, or refuses it, or returns the group in which it is blocked. ended and waitsForRoom are as
// for refusal.
func (b *Batcher[In, Out]) submit(in In, ended error, waitsForRoom bool) (ticket Ticket[Out], blocked *group[In, Out], err error) {
	bytes := b.measure(in)
	wait.Lock(&b.mu)
	defer b.mu.Unlock()
	if err := b.refusal(bytes, ended, waitsForRoom); err != nil {
		return ticket, nil, err
	}
	if !b.hasRoom() {
		blocked = newGroup[In, Out]([]In{in})
		blocked.bytes, blocked.unblocked = bytes, make(chan struct{})
		b.blocked.push(blocked)
		return ticket, blocked, nil
	}
	// Reading the clock takes as long as all the rest. A request that finds a batch about to leave counts as having come when
	// that became due, which is early by no more than the time that a goroutine takes to start.
	if !b.starting {
		b.now = wait.Now()
	}
	ticket = b.queue.submit(in, bytes, b.now)
	b.dispatch(b.now)
	return ticket, nil, nil
}

// leaveBlocked ends a call of SubmitWait that has been unblocked, or whose context has ended. If its request has entered
// the queue, the context does not count.
func (b *Batcher[In, Out]) leaveBlocked(g *group[In, Out], ended error) (Ticket[Out], error) {
	perturb.Point()
	wait.Lock(&b.mu)
	defer b.mu.Unlock()
	if g.number != 0 {
		return Ticket[Out]{answers: &g.answers}, nil
	}
	if !b.closed {
		b.blocked.remove(g)
	}
	return Ticket[Out]{}, b.refusal(g.bytes, ended, true)
}

// unblock wakes the blocked calls for which there is room, and puts their requests in the queue. Once the Batcher is
// closed, it wakes them all, to be refused. The caller holds mu.
func (b *Batcher[In, Out]) unblock(now time.Duration) {
	for g := b.blocked.first; g != nil && (b.closed || b.hasRoom()); g = b.blocked.first {
		b.blocked.remove(g)
		if !b.closed {
			b.queue.push(g, now)
		}
		close(g.unblocked)
	}
}
