package batch

// A Batcher is a list of waiting calls under a mutex. Whoever changes its state then calls dispatch, which starts a
// goroutine for the next batch if that is due. So no call is forgotten: a batch that is not due is waiting for the
// last one to end, for a caller to return, or for a timer, and each of those calls dispatch again.
//
// No caller runs the handler, so every caller can leave a batch that has stalled.

import (
	"context"
	"time"

	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// trip is a batch that has been handed over to the handler.
type trip struct {
	ctx     context.Context
	cancel  context.CancelFunc
	callers int // those that have not left
}

// Callers often call again as soon as they have an answer. If the next batch left without them, they would wait for two
// round trips. So it waits until they have all run. But while every core is busy that would leave the handler idle. So a
// call that arrives or returns starts the batch anyway, once a wake-up's time has passed, and returnTime for each
// caller, and the last round trip's time divided by returnShare.
const (
	returnTime  = 3 * time.Microsecond
	returnShare = 16
)

// enqueue adds d to the waiting calls. The caller holds mu.
func (b *Batcher[In, Out]) enqueue(d *delivery[In, Out]) {
	d.prev = b.last
	if b.last == nil {
		b.first = d
	} else {
		b.last.next = d
	}
	b.last = d
	b.waiting++
	b.waitingBytes += d.bytes
}

// dequeue removes d from the waiting calls. The caller holds mu.
func (b *Batcher[In, Out]) dequeue(d *delivery[In, Out]) {
	if d.prev == nil {
		b.first = d.next
	} else {
		d.prev.next = d.next
	}
	if d.next == nil {
		b.last = d.prev
	} else {
		d.next.prev = d.prev
	}
	d.prev, d.next = nil, nil
	b.waiting--
	b.waitingBytes -= d.bytes
}

// idle reports whether every accepted call has returned, and the handler has ended. The caller holds mu.
func (b *Batcher[In, Out]) idle() bool { return b.waiting == 0 && !b.sending && b.returning == 0 }

// dispatchAndUnlock ends a change that may have left the Batcher idle.
func (b *Batcher[In, Out]) dispatchAndUnlock() {
	b.dispatch()
	idle := b.idle()
	b.mu.Unlock()
	if idle {
		b.drained.Notify()
	}
}

// dispatch starts the next batch if that is due, or else sets the timer if the batch needs one. The caller holds mu.
func (b *Batcher[In, Out]) dispatch() {
	switch {
	case b.waiting == 0:
		b.stopTimer()
	case b.sending, b.returning > 0 && wait.Now() <= b.returnBy:
	case b.holdFor() <= 0:
		b.stopTimer()
		b.sending = true
		go b.send()
	case b.timer == nil:
		b.timer = time.AfterFunc(b.holdFor(), func() {
			wait.Lock(&b.mu)
			b.stopTimer()
			b.dispatchAndUnlock()
		})
	}
}

func (b *Batcher[In, Out]) stopTimer() {
	if b.timer != nil {
		b.timer.Stop()
		b.timer = nil
	}
}

// holdFor returns how much longer to hold the next batch open. The caller holds mu, and some call is waiting.
func (b *Batcher[In, Out]) holdFor() time.Duration {
	// No batch can grow beyond the calls that may wait, so it is full then.
	full := b.waiting >= min(b.cfg.maxBatch, b.cfg.maxWaiting) || b.waitingBytes >= int64(b.cfg.maxBytes)
	if full || b.closed || b.cfg.maxWait == 0 {
		return 0
	}
	return b.cfg.maxWait - (wait.Now() - b.first.arrived)
}

// send is the goroutine that serves one batch.
func (b *Batcher[In, Out]) send() {
	t := new(trip)
	t.ctx, t.cancel = context.WithCancel(context.Background())
	calls := b.handOver(t)
	start := wait.Now()
	b.serve(t.ctx, calls, false)
	t.cancel()

	wait.Lock(&b.mu)
	defer b.dispatchAndUnlock()
	for _, d := range calls {
		if !d.abandoned {
			b.answer(d)
		}
	}
	now := wait.Now()
	b.sending = false
	b.returnBy = now + wait.Long + time.Duration(b.returning)*returnTime + (now-start)/returnShare
}

// answer wakes the caller of d, whose out and err have been written. The caller of answer holds mu.
func (b *Batcher[In, Out]) answer(d *delivery[In, Out]) {
	d.answered = true
	b.returning++
	close(d.ready)
}

// handOver gives t the oldest waiting calls that fit in a batch, and returns them. It withdraws those whose contexts
// have ended, since their callers may not have noticed yet.
func (b *Batcher[In, Out]) handOver(t *trip) (calls []*delivery[In, Out]) {
	perturb.Point()
	wait.Lock(&b.mu)
	defer b.mu.Unlock()
	if b.waiting == 0 || b.holdFor() > 0 {
		return nil // The calls that made the batch due have left since.
	}
	calls = make([]*delivery[In, Out], 0, min(b.waiting, b.cfg.maxBatch))
	bytes := int64(0)
	for d := b.first; d != nil && len(calls) < b.cfg.maxBatch && bytes+d.bytes <= int64(b.cfg.maxBytes); d = b.first {
		b.dequeue(d)
		if d.ctx.Err() != nil {
			d.err = leftWith(d.ctx, ErrWithdrawn)
			b.answer(d)
			continue
		}
		d.trip = t
		calls = append(calls, d)
		bytes += d.bytes
	}
	t.callers = len(calls)
	return calls
}

// serve gives each of the calls its answer. retry says that they are half of a batch that panicked. The handler does not
// get those again once every caller has left, since nobody would read the answers.
func (b *Batcher[In, Out]) serve(ctx context.Context, calls []*delivery[In, Out], retry bool) {
	if len(calls) == 0 || ctx.Err() != nil && retry {
		return
	}
	in, out, errs := make([]In, len(calls)), make([]Out, len(calls)), make([]error, len(calls))
	for i, d := range calls {
		in[i] = d.in
	}
	failure := fault.Isolate(func() { b.handle(ctx, in, out, errs) })
	switch {
	case failure == nil:
		for i, d := range calls {
			d.out, d.err = out[i], errs[i]
		}
	case b.cfg.isolate && len(calls) > 1:
		b.serve(ctx, calls[:len(calls)/2], true)
		b.serve(ctx, calls[len(calls)/2:], true)
	default:
		for _, d := range calls {
			d.err = failure
		}
	}
}
