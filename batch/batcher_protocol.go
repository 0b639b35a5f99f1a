package batch

// A Batcher follows the protocol of protocol.go, on the same queue of requests, with two differences. Its
// combiner code runs on a goroutine of its own, so that the caller who got the lock can leave like any other.
// And its clients have no work.

import (
	"context"
	"math"
	"time"

	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/internal/lock"
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// trip is a batch that has been handed over.
type trip struct {
	ctx     context.Context
	cancel  context.CancelFunc
	callers int  // under Batcher.mu: those that have not left
	ended   bool // under Batcher.mu: every answer has been written
}

// execute queues r, and waits. It returns false if r's context ends first.
func (b *Batcher[In, Out]) execute(r *lock.Request[delivery[In, Out]]) (finished bool) {
	status := b.lock.Add(r)
	b.notifyIfReady()
	for {
		switch status {
		case lock.Combiner:
			wait.Lock(&b.mu)
			b.busy++
			b.mu.Unlock()
			go b.combinerCode()
		case lock.Finished:
			return true
		case lock.Withdrawn, lock.Cancelled:
			return false
		}
		status = b.lock.Await(r)
	}
}

// leave is for a caller whose context has ended. It returns the answer if that has come after all.
func (b *Batcher[In, Out]) leave(d *delivery[In, Out]) (out Out, err error) {
	defer b.notifyIfReady()
	perturb.Point()
	wait.Lock(&b.mu)
	defer b.mu.Unlock()
	switch {
	case d.trip == nil:
		b.drop(d)
		return out, leftWith(d.ctx, ErrWithdrawn)
	case d.trip.ended:
		return d.out, d.err
	}
	d.trip.callers--
	if d.trip.callers == 0 {
		d.trip.cancel()
	}
	return out, leftWith(d.ctx, ErrAbandoned)
}

// drop makes sure that d is never handed over. The caller holds mu.
func (b *Batcher[In, Out]) drop(d *delivery[In, Out]) {
	if !d.left {
		d.left = true
		b.waiting--
	}
}

// combinerCode serves one batch, for a caller that has got the lock.
func (b *Batcher[In, Out]) combinerCode() {
	var batch lock.List[delivery[In, Out]]
	if b.holdOpen() {
		batch = b.lock.Take(nil, math.MaxInt)
	}
	start := wait.Now()
	t, handed := b.handOver(batch)
	b.serve(t.ctx, handed)
	t.cancel()

	// Each caller takes mu before it returns, so this goroutine has finished with the queue by then.
	wait.Lock(&b.mu)
	t.ended = true
	b.lock.Release(batch, nil, wait.Now()-start, false)
	b.doneAndUnlock()
}

// holdOpen waits until the batch is ready, or its oldest request has waited long enough. It returns false if
// every request has been withdrawn.
func (b *Batcher[In, Out]) holdOpen() bool {
	for b.cfg.maxWait > 0 {
		oldest, full := b.lock.Oldest()
		if oldest == nil {
			return false
		}
		left := func() time.Duration { return b.cfg.maxWait - (wait.Now() - oldest.arrived) }
		if full || b.isClosed() || left() <= 0 {
			break
		}
		timer := time.AfterFunc(left(), func() { b.ready.Notify() })
		b.ready.Park(func(int) bool { return b.isReady() || left() <= 0 })
		timer.Stop()
	}
	return true
}

// isReady reports whether there is no point in holding a batch open.
func (b *Batcher[In, Out]) isReady() bool {
	oldest, full := b.lock.Oldest()
	return oldest == nil || full || b.isClosed()
}

func (b *Batcher[In, Out]) isClosed() bool {
	wait.Lock(&b.mu)
	defer b.mu.Unlock()
	return b.closed
}

func (b *Batcher[In, Out]) notifyIfReady() {
	if b.cfg.maxWait > 0 && b.isReady() {
		b.ready.Notify()
	}
}

// handOver begins a trip with the calls of batch whose contexts have not ended, and returns those.
func (b *Batcher[In, Out]) handOver(batch lock.List[delivery[In, Out]]) (*trip, []*delivery[In, Out]) {
	t := new(trip)
	t.ctx, t.cancel = context.WithCancel(context.Background())
	handed := make([]*delivery[In, Out], 0, batch.Len())
	perturb.Point()
	wait.Lock(&b.mu)
	defer b.mu.Unlock()
	for r := range batch.All() {
		d := &r.Call
		if d.left || d.ctx.Err() != nil {
			b.drop(d)
			d.err = leftWith(d.ctx, ErrWithdrawn)
			continue
		}
		d.trip = t
		handed = append(handed, d)
	}
	t.callers = len(handed)
	b.waiting -= len(handed)
	return t, handed
}

// serve gives each of the calls its answer.
func (b *Batcher[In, Out]) serve(ctx context.Context, calls []*delivery[In, Out]) {
	if len(calls) == 0 {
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
	case b.cfg.isolate && len(calls) > 1 && ctx.Err() == nil:
		b.serve(ctx, calls[:len(calls)/2])
		b.serve(ctx, calls[len(calls)/2:])
	default:
		for _, d := range calls {
			d.err = failure
		}
	}
}
