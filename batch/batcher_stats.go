package batch

import "github.com/forkbatch/forkbatch/internal/wait"

// BatcherStats is the state of a [Batcher] at one moment, and its totals since it was created.
type BatcherStats struct {
	// Waiting is the number of accepted requests that wait for a batch, which [WithMaxWaiting] limits.
	Waiting int
	// InFlight is the number of batches whose handlers have not ended, which [WithMaxInFlight] limits.
	InFlight int

	// Batches counts the batches that have been handed over, and Requests the requests in them. The retries of
	// [WithPanicIsolation] do not count.
	Batches, Requests uint64
	// WaitSeconds is the sum of the times that those requests waited, from being accepted to being handed over. It is
	// not a time.Duration, which 10,000 waiting requests would overflow in 11 days.
	WaitSeconds float64

	// Closed, Overloaded and TooLarge count the requests that were refused with [ErrClosed], [ErrOverloaded] and
	// [ErrTooLarge].
	Closed, Overloaded, TooLarge uint64
	// Withdrawn and Abandoned count the requests that failed with [ErrWithdrawn] and [ErrAbandoned]. The abandoned ones
	// are among Requests too.
	Withdrawn, Abandoned uint64
	// Failed counts the requests for which the handler set an error, or panicked, whether or not anyone waits for the answer.
	Failed uint64
}

// Stats returns the Batcher's state and totals. It takes constant time, and never waits for a handler.
func (b *Batcher[In, Out]) Stats() BatcherStats {
	b.mustBeMade()
	wait.Lock(&b.mu)
	defer b.mu.Unlock()
	s := b.stats
	s.Waiting = b.queue.waiting.requests
	return s
}
