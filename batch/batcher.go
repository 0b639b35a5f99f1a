package batch

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"time"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/scratch"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// Errors of a [Batcher]'s requests. Only after ErrAbandoned can the handler have seen the request.
var (
	// ErrClosed says that Close or Abort had been called.
	ErrClosed = errors.New("batch: the batcher is closed")
	// ErrOverloaded says that as many requests were waiting as [WithMaxWaiting] allows.
	ErrOverloaded = errors.New("batch: too many calls are waiting")
	// ErrTooLarge says that the request alone exceeds [WithMaxBytes].
	ErrTooLarge = errors.New("batch: the request is larger than a batch")
	// ErrWithdrawn says that the call's context ended, or Abort was called, before the request was handed over to the
	// handler, which will never see it. The error wraps the context's error too, or context.Canceled after Abort.
	ErrWithdrawn = errors.New("batch: the request was not handed over")
	// ErrAbandoned says that the call's context ended, or Abort was called, after the request was handed over, so it
	// may or may not take effect. The error wraps the context's error too, or context.Canceled after Abort.
	ErrAbandoned = errors.New("batch: the request was handed over, and may take effect")
)

// Batcher gathers concurrent calls into batches for a handler that does I/O, so that they share a round
// trip. Any number of goroutines may call it at any time. Create one with [NewBatcher].
//
// Batches hold requests in order of arrival, and never overlap unless [WithMaxInFlight] allows it. What a caller did
// before it made a request happens before the handler gets that request, and the handler's end happens before its answer
// is returned. The handler runs on a goroutine that lasts for one batch, so an idle Batcher has none, and need not be
// closed. Before a program exits, it should call Flush or Close for the requests that it has submitted.
type Batcher[In, Out any] struct {
	handle func(ctx context.Context, in []In, out []Out, errs []error)
	size   func(In) int // nil without WithMaxBytes
	cfg    config
	calls  *scratch.Pool[group[In, Out]]

	// mu guards the fields from here to the next gap, and those of every group and trip.
	mu       sync.Mutex
	queue    queue[In, Out]     // the requests that wait for a batch
	blocked  groupList[In, Out] // the calls of SubmitWait that wait for room in the queue
	trips    []*trip[In, Out]   // the batches in flight, oldest first
	starting bool               // A goroutine has been started for the next batch, and has not yet taken it.
	now      time.Duration      // when that was, or else when the last request was submitted
	timer    *time.Timer        // nil unless a batch is being held open
	flushed  uint64             // Groups up to this number are not held open.
	closed   bool
	aborted  bool
	stats    BatcherStats // all but Waiting

	// These are raised or set under mu. A caller that has its answer uses them without it.
	returning hw.Int64 // the calls of Do that have their answers, and whose callers have not yet run
	returnBy  hw.Int64 // After this time, the next batch does not wait for those.

	progress wait.Event // Flush and Close wait here.
}

// NewBatcher returns a Batcher that passes its batches to handle.
//
// handle sets out[i] and errs[i], which start as zero values, to the result of in[i]. It must not change in,
// keep the slices, or call the same Batcher, except for Stats and Abort. Its ctx holds none of the callers' values. It
// ends at [Batcher.Abort], or when all of the batch's callers have left, which those of Submit and SubmitWait never do.
// If handle panics or calls runtime.Goexit, each request of that batch fails with a [*PanicError], and the Batcher
// carries on; see also [WithPanicIsolation].
//
// NewBatcher panics if handle is nil, if the mode is Static or Dynamic, or if the function given to
// [WithMaxBytes] does not take an In. It ignores [WithMaxTeam]; to run several batches at once, use [WithMaxInFlight].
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
	b := &Batcher[In, Out]{handle: handle, size: size, cfg: cfg, calls: scratch.PoolOf[group[In, Out]]()}
	b.queue.limit = amount{cfg.maxBatch, int64(cfg.maxBytes)}
	return b
}

func (b *Batcher[In, Out]) mustBeMade() {
	if b.handle == nil {
		panic("batch: zero Batcher; create one with NewBatcher")
	}
}

func (b *Batcher[In, Out]) check(ctx context.Context) {
	b.mustBeMade()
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
	bytes, now, ended := b.measure(in), wait.Now(), ctx.Err()
	g := b.newCall(ctx, in)

	wait.Lock(&b.mu)
	if err := b.refusal(bytes, ended, false); err != nil {
		b.mu.Unlock()
		return out, err
	}
	g.bytes = bytes
	b.queue.push(g, now)
	b.dispatch(now)
	b.mu.Unlock()

	if g.await(ctx.Done()) {
		defer b.recycle(g)
	} else {
		b.leave(g)
	}
	b.countReturn()
	return g.at(0)
}

// newCall returns the group of a call of Do. With many callers, each collection has many stacks to scan, so groups are used
// again. Those of a synctest bubble are not, since their channels belong to it.
func (b *Batcher[In, Out]) newCall(ctx context.Context, in In) (g *group[In, Out]) {
	if wait.Bubbled() {
		g = new(group[In, Out])
	} else {
		g = b.calls.Get()
		g.reusable = true
	}
	if g.ready == nil {
		g.ready = make(chan struct{}, 1)
	}
	g.ctx, g.only[0], g.in = ctx, in, g.only[:]
	return g
}

// recycle ends a call of Do that has been woken. If its group was given up, a handler may still be reading that.
func (b *Batcher[In, Out]) recycle(g *group[In, Out]) {
	if g.reusable && g.err == nil {
		*g = group[In, Out]{answers: answers[Out]{ready: g.ready}}
		b.calls.Put(g)
	}
}

// leave gives up a call of Do whose context has ended. If the call has its answer already, that counts.
func (b *Batcher[In, Out]) leave(g *group[In, Out]) {
	perturb.Point()
	wait.Lock(&b.mu)
	defer b.dispatchAndUnlock()
	if !g.answered {
		b.giveUp(g, g.ctx.Err())
	}
}

// countReturn notes that the caller of an answered Do has run. The callers of a batch wake together, so each takes the
// mutex only if it may have ended the wait for them.
func (b *Batcher[In, Out]) countReturn() {
	perturb.Point()
	if b.returning.Add(-1) == 0 || b.returnsAreLate(wait.Now()) {
		wait.Lock(&b.mu)
		b.dispatchAndUnlock()
	}
}

// measure returns the size of a request. It runs the user's code, so its caller must not hold mu.
func (b *Batcher[In, Out]) measure(in In) int64 {
	if b.size == nil {
		return 0
	}
	bytes := b.size(in)
	if bytes < 0 {
		panic(fmt.Sprintf("batch: the function given to WithMaxBytes returned a negative size, %d", bytes))
	}
	return int64(bytes)
}

// maxRequestBytes keeps sums of sizes from overflowing.
const maxRequestBytes = math.MaxInt64 >> 23

// refusal returns the reason to refuse a request, and counts it, or returns nil. ended is the error of the call's
// context. A call that waits for room is not refused for lack of that. The caller holds mu.
func (b *Batcher[In, Out]) refusal(bytes int64, ended error, waitsForRoom bool) error {
	switch limit := min(int64(b.cfg.maxBytes), maxRequestBytes); {
	case bytes > limit:
		b.stats.TooLarge++
		return fmt.Errorf("%w: %d bytes, and the limit is %d", ErrTooLarge, bytes, limit)
	case b.closed:
		b.stats.Closed++
		return ErrClosed
	case ended != nil:
		b.stats.Withdrawn++
		return because(ErrWithdrawn, ended)
	case !waitsForRoom && !b.hasRoom():
		b.stats.Overloaded++
		return ErrOverloaded
	}
	return nil
}

// hasRoom reports whether one more request may wait. The caller holds mu.
func (b *Batcher[In, Out]) hasRoom() bool { return b.queue.waiting.requests < b.cfg.maxWaiting }

func because(outcome, cause error) error { return fmt.Errorf("%w: %w", outcome, cause) }
