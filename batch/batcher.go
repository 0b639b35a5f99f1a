package batch

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"time"

	"github.com/forkbatch/forkbatch/internal/lock"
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
	lock   lock.Lock[delivery[In, Out]] // queues the calls, as a Combiner's does
	handle func(ctx context.Context, in []In, out []Out, errs []error)
	size   func(In) int // nil without WithMaxBytes
	cfg    config

	mu      sync.Mutex
	closed  bool // under mu
	waiting int  // under mu: accepted calls that are in no batch yet
	busy    int  // under mu: accepted calls that have not returned, and batches that have not ended

	ready   wait.Event // a combiner that holds its batch open waits here
	drained wait.Event // Close waits here
}

// delivery is a call of a Batcher.
type delivery[In, Out any] struct {
	ctx     context.Context
	in      In
	arrived time.Duration

	trip *trip // under Batcher.mu: set when it is handed over
	left bool  // under Batcher.mu: it will never be handed over

	out Out   // written before trip.ended, or before the request is Finished
	err error // likewise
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
	b := &Batcher[In, Out]{handle: handle, size: size, cfg: cfg}
	// No batch can grow beyond the calls that may wait, so it is full then.
	b.lock.Init(lock.Size{Count: int64(min(cfg.maxBatch, cfg.maxWaiting)), Bytes: int64(cfg.maxBytes)})
	return b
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
	size, err := b.measure(in)
	if err == nil {
		err = b.accept(ctx)
	}
	if err != nil {
		return out, err
	}
	defer b.done()

	r := b.lock.NewRequest(size)
	r.Call.ctx, r.Call.in, r.Call.arrived = ctx, in, wait.Now()
	r.CancelOn(ctx.Done())
	if finished := b.execute(r); !finished {
		// Its batch may still hold r, which is therefore not recycled.
		return b.leave(&r.Call)
	}
	out, err = r.Call.out, r.Call.err
	b.lock.Recycle(r)
	return out, err
}

// maxRequestBytes keeps sums of sizes from overflowing.
const maxRequestBytes = math.MaxInt64 >> 23

func (b *Batcher[In, Out]) measure(in In) (lock.Size, error) {
	bytes := 0
	if b.size != nil {
		bytes = b.size(in)
	}
	if bytes < 0 {
		panic(fmt.Sprintf("batch: the function given to WithMaxBytes returned a negative size, %d", bytes))
	}
	if limit := min(int64(b.cfg.maxBytes), maxRequestBytes); int64(bytes) > limit {
		return lock.Size{}, fmt.Errorf("%w: %d bytes, and the limit is %d", ErrTooLarge, bytes, limit)
	}
	return lock.Size{Count: 1, Bytes: int64(bytes)}, nil
}

// accept counts a new call, or says why not.
func (b *Batcher[In, Out]) accept(ctx context.Context) error {
	ended := ctx.Err() != nil
	wait.Lock(&b.mu)
	defer b.mu.Unlock()
	switch {
	case b.closed:
		return ErrClosed
	case ended:
		return leftWith(ctx, ErrWithdrawn)
	case b.waiting >= b.cfg.maxWaiting:
		return ErrOverloaded
	}
	b.waiting++
	b.busy++
	return nil
}

func leftWith(ctx context.Context, outcome error) error {
	return fmt.Errorf("%w: %w", outcome, ctx.Err())
}

// done ends a call.
func (b *Batcher[In, Out]) done() {
	wait.Lock(&b.mu)
	b.doneAndUnlock()
}

// doneAndUnlock ends a call or a batch, and unlocks mu.
func (b *Batcher[In, Out]) doneAndUnlock() {
	b.busy--
	idle := b.busy == 0
	b.mu.Unlock()
	if idle {
		b.drained.Notify()
	}
}

// Close refuses new calls, sends a batch that is being held open, and waits until every accepted call has
// returned and the handler has ended. If ctx ends first, Close returns its error, and the accepted calls
// carry on. Close may be called more than once.
func (b *Batcher[In, Out]) Close(ctx context.Context) error {
	b.check(ctx)
	wait.Lock(&b.mu)
	b.closed = true
	b.mu.Unlock()
	b.ready.Notify()

	defer context.AfterFunc(ctx, func() { b.drained.Notify() })()
	var err error
	b.drained.Park(func(int) bool {
		wait.Lock(&b.mu)
		idle := b.busy == 0
		b.mu.Unlock()
		if !idle {
			err = ctx.Err()
		}
		return idle || err != nil
	})
	return err
}
