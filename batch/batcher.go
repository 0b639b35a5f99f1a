package batch

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"time"

	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// Errors of [Batcher.Do]. Only after ErrAbandoned can the handler have seen the request.
var (
	// ErrClosed says that Close had been called.
	ErrClosed = errors.New("batch: the batcher is closed")
	// ErrOverloaded says that as many calls were waiting as [WithMaxWaiting] allows.
	ErrOverloaded = errors.New("batch: too many calls are waiting")
	// ErrTooLarge says that the request alone exceeds [WithMaxBytes].
	ErrTooLarge = errors.New("batch: the request is larger than a batch")
	// ErrWithdrawn says that the call's context ended before its request was handed over to the handler,
	// which will never see it. The error wraps the context's error too.
	ErrWithdrawn = errors.New("batch: the request was not handed over")
	// ErrAbandoned says that the call's context ended after its request was handed over, so the request
	// may or may not take effect. The error wraps the context's error too.
	ErrAbandoned = errors.New("batch: the request was handed over, and may take effect")
)

// Batcher gathers concurrent calls into batches for a handler that does I/O, so that they share a round
// trip. Any number of goroutines may call it at any time. Create one with [NewBatcher].
//
// Batches never overlap, and hold requests in order of arrival. What a caller did before Do happens before
// the handler gets its request, and the handler's end happens before Do returns its answer. The handler runs
// on a goroutine that lasts for one batch, so an idle Batcher has none, and need not be closed.
type Batcher[In, Out any] struct {
	handle func(ctx context.Context, in []In, out []Out, errs []error)
	size   func(In) int // nil without WithMaxBytes
	cfg    config

	// mu guards the fields from here to the next gap, and those of every delivery and trip.
	mu           sync.Mutex
	first, last  *delivery[In, Out] // the calls that wait for a batch, oldest first
	waiting      int                // how many those are
	waitingBytes int64              // the sum of their sizes
	sending      bool               // A goroutine is serving a batch.
	returning    int                // the calls that have their answers, and whose callers have not yet run
	returnBy     time.Duration      // After this time, the next batch does not wait for those.
	timer        *time.Timer        // nil unless a batch is being held open
	closed       bool

	drained wait.Event // Close waits here.
}

// delivery is a call of a Batcher.
type delivery[In, Out any] struct {
	// These never change.
	ctx     context.Context
	in      In
	bytes   int64
	arrived time.Duration
	ready   chan struct{} // closed when answered is set

	prev, next *delivery[In, Out] // while it waits for a batch
	trip       *trip              // nil until it is handed over
	answered   bool
	abandoned  bool // Its caller has left since it was handed over.

	// The sending goroutine writes these without the mutex, before it sets answered.
	out Out
	err error
}

// NewBatcher returns a Batcher that passes its batches to handle.
//
// handle sets out[i] and errs[i], which start as zero values, to the result of in[i]. It must not change in,
// keep the slices, or call the same Batcher. Its ctx ends when all of the batch's callers have left, and holds
// none of their values. If it panics or calls runtime.Goexit, each call of that batch returns a [*PanicError],
// and the Batcher carries on; see also [WithPanicIsolation].
//
// NewBatcher panics if handle is nil, if the mode is Static or Dynamic, or if the function given to
// [WithMaxBytes] does not take an In.
func NewBatcher[In, Out any](handle func(ctx context.Context, in []In, out []Out, errs []error), opts ...Option) *Batcher[In, Out] {
	cfg := configure(opts)
	size, fits := cfg.size.(func(In) int)
	switch {
	case handle == nil:
		panic("batch: NewBatcher with a nil handler")
	case cfg.mode == Static || cfg.mode == Dynamic:
		panic(fmt.Sprintf("batch: NewBatcher: a handler has no mode %v", cfg.mode))
	case cfg.size != nil && !fits:
		panic(fmt.Sprintf("batch: NewBatcher: WithMaxBytes got a %T, and needs a %T", cfg.size, size))
	}
	return &Batcher[In, Out]{handle: handle, size: size, cfg: cfg}
}

func (b *Batcher[In, Out]) check(ctx context.Context) {
	if b.handle == nil {
		panic("batch: zero Batcher; create one with NewBatcher")
	}
	if ctx == nil {
		panic("batch: Batcher called with a nil context")
	}
}

// Do adds in to a batch, and returns the handler's answer and error for it.
//
// It returns as soon as ctx ends, even while the handler is running, with [ErrWithdrawn] or [ErrAbandoned].
// It refuses a request with [ErrClosed], [ErrOverloaded] or [ErrTooLarge]. It panics if the request's size
// is negative.
func (b *Batcher[In, Out]) Do(ctx context.Context, in In) (out Out, err error) {
	b.check(ctx)
	bytes, err := b.measure(in)
	if err != nil {
		return out, err
	}
	d := &delivery[In, Out]{ctx: ctx, in: in, bytes: bytes, arrived: wait.Now(), ready: make(chan struct{})}
	if err := b.accept(d); err != nil {
		return out, err
	}
	select {
	case <-d.ready:
	case <-ctx.Done():
	}
	return b.leave(d)
}

// maxRequestBytes keeps sums of sizes from overflowing.
const maxRequestBytes = math.MaxInt64 >> 23

func (b *Batcher[In, Out]) measure(in In) (int64, error) {
	bytes := 0
	if b.size != nil {
		bytes = b.size(in)
	}
	if bytes < 0 {
		panic(fmt.Sprintf("batch: the function given to WithMaxBytes returned a negative size, %d", bytes))
	}
	if limit := min(int64(b.cfg.maxBytes), maxRequestBytes); int64(bytes) > limit {
		return 0, fmt.Errorf("%w: %d bytes, and the limit is %d", ErrTooLarge, bytes, limit)
	}
	return int64(bytes), nil
}

// accept queues a new call, or says why not.
func (b *Batcher[In, Out]) accept(d *delivery[In, Out]) error {
	ended := d.ctx.Err() != nil
	wait.Lock(&b.mu)
	defer b.mu.Unlock()
	switch {
	case b.closed:
		return ErrClosed
	case ended:
		return leftWith(d.ctx, ErrWithdrawn)
	case b.waiting >= b.cfg.maxWaiting:
		return ErrOverloaded
	}
	b.enqueue(d)
	b.dispatch()
	return nil
}

func leftWith(ctx context.Context, outcome error) error {
	return fmt.Errorf("%w: %w", outcome, ctx.Err())
}

// leave ends a call that has its answer, or whose context has ended. If both are so, the answer counts.
func (b *Batcher[In, Out]) leave(d *delivery[In, Out]) (out Out, err error) {
	perturb.Point()
	wait.Lock(&b.mu)
	defer b.dispatchAndUnlock()
	switch {
	case d.answered:
		b.returning--
		return d.out, d.err
	case d.trip == nil:
		b.dequeue(d)
		return out, leftWith(d.ctx, ErrWithdrawn)
	}
	d.abandoned = true
	d.trip.callers--
	if d.trip.callers == 0 {
		d.trip.cancel()
	}
	return out, leftWith(d.ctx, ErrAbandoned)
}

// Close refuses new calls, sends a batch that is being held open, and waits until every accepted call has
// returned and the handler has ended. If ctx ends first, Close returns its error, and the accepted calls
// carry on. Close may be called more than once.
func (b *Batcher[In, Out]) Close(ctx context.Context) error {
	b.check(ctx)
	wait.Lock(&b.mu)
	b.closed = true
	b.dispatchAndUnlock()

	defer context.AfterFunc(ctx, func() { b.drained.Notify() })()
	var err error
	b.drained.Park(func(int) bool {
		wait.Lock(&b.mu)
		idle := b.idle()
		b.mu.Unlock()
		if !idle {
			err = ctx.Err()
		}
		return idle || err != nil
	})
	return err
}
