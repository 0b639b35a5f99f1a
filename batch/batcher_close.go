package batch

// Flush and Close wait for conditions on a Batcher's state. Each change that can make one true ends in dispatchAndUnlock,
// which has them test it again. They hold the event's lock while they take the Batcher's, so it notifies after unlocking.

import (
	"context"
	"fmt"

	"github.com/forkbatch/forkbatch/internal/wait"
)

// errAborted stands where a context's error would, for the requests that Abort fails.
var errAborted = fmt.Errorf("the batcher was aborted: %w", context.Canceled)

// Flush sends the requests that are being held open, and waits until the handler has ended for every request that was
// accepted before the call, unless that was withdrawn. It does not wait for later batches, and does not report the
// requests' errors.
//
// If ctx ends first, Flush returns its error, and the requests carry on. Once [Batcher.Abort] has been called, Flush
// returns [ErrClosed] without waiting.
func (b *Batcher[In, Out]) Flush(ctx context.Context) error {
	b.check(ctx)
	wait.Lock(&b.mu)
	newest := b.queue.newest
	b.flushed = newest
	b.dispatchAndUnlock()

	aborted := false
	err := b.await(ctx, func() bool {
		aborted = b.aborted
		return aborted || b.finishedUpTo(newest)
	})
	if aborted {
		return ErrClosed
	}
	return err
}

// finishedUpTo reports whether no group up to the given number is waiting or in flight. Batches are taken in order, so
// only the oldest group matters. The caller holds mu.
func (b *Batcher[In, Out]) finishedUpTo(number uint64) bool {
	if len(b.trips) > 0 {
		return b.trips[0].first > number
	}
	oldest := b.queue.oldest()
	return oldest == nil || oldest.number > number
}

// Close refuses new requests, and those that are waiting for room. It sends a batch that is being held open, and waits
// until every accepted request has its answer, every accepted call of Do has returned, and the handler has ended. If ctx
// ends first, Close returns its error, and the accepted requests carry on; [Batcher.Abort] gives them up. Close does not
// report the requests' own errors, and may be called more than once.
func (b *Batcher[In, Out]) Close(ctx context.Context) error {
	b.check(ctx)
	wait.Lock(&b.mu)
	b.closed = true
	b.dispatchAndUnlock()
	return b.await(ctx, b.idle)
}

// idle reports whether the Batcher has no request and no batch. The caller holds mu.
func (b *Batcher[In, Out]) idle() bool {
	return b.queue.oldest() == nil && !b.starting && len(b.trips) == 0 && b.returning.Load() == 0
}

// Abort closes the Batcher and gives up its requests, as a program may want to when Close has timed out. Requests that
// are waiting for a batch fail with [ErrWithdrawn], and those in flight with [ErrAbandoned]. The handlers' contexts end,
// and no further batch is handed over.
//
// Abort does not wait for the handlers; to do so, call Close after it. It may be called more than once.
func (b *Batcher[In, Out]) Abort() {
	b.mustBeMade()
	wait.Lock(&b.mu)
	defer b.dispatchAndUnlock()
	b.closed, b.aborted = true, true
	for b.queue.oldest() != nil {
		b.giveUp(b.queue.oldest(), errAborted)
	}
	for _, t := range b.trips {
		for _, g := range t.groups {
			if !g.answered {
				b.giveUp(g, errAborted)
			}
		}
	}
}

// await returns nil once done returns true, or ctx's error if that ends first. It calls done with mu held.
func (b *Batcher[In, Out]) await(ctx context.Context, done func() bool) (err error) {
	defer context.AfterFunc(ctx, func() { b.progress.Notify() })()
	b.progress.Park(func(int) bool {
		wait.Lock(&b.mu)
		isDone := done()
		b.mu.Unlock()
		if !isDone {
			err = ctx.Err()
		}
		return isDone || err != nil
	})
	return err
}
