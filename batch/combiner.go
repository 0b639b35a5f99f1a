package batch

import (
	"context"
	"fmt"
	"math"
	"sync"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/lock"
	"github.com/forkbatch/forkbatch/internal/policy"
	"github.com/forkbatch/forkbatch/internal/sched"
)

// Combiner makes a batched structure concurrent. Any number of goroutines may call it at
// any time. It starts no lasting goroutine and needs no closing. Create one with [New].
//
// A call takes effect during its batch. What the caller did before the call happens
// before the apply, and the apply happens before the call returns. Waiting calls are
// served in order of arrival, apart from a bounded number that go ahead of each.
//
// If an apply panics or calls runtime.Goexit, the structure may be half-updated. Every
// call in that batch, and every later call, then panics with a [*PanicError] that holds
// the cause. The caller on whose goroutine a Goexit ran exits instead.
type Combiner[In, Out any] struct {
	// The lone call in progress. These belong to the holder of the lock, and come first
	// so as to share its cache line.
	loneIn  [1]In
	loneOut [1]Out

	guard[call[In, Out]]

	apply   Apply[In, Out]
	mode    Mode
	maxTeam int
	// heavy says that the last batch was parallel, and worth other cores. Combiners write it.
	heavy atomic.Bool

	// These belong to the holder of the lock.
	alone   func(in []In, out []Out) // applies a batch on the caller alone
	applies *policy.Applies[Mode]    // nil unless the mode is Auto
	space   space[In, Out]
	current load[In, Out] // of a parallel batch, whose helpers read it
	helpers helpers[In, Out]

	statsMu sync.Mutex
	stats   Stats // under statsMu; the lock counts ordinary lone calls and reads
}

// maxWeight keeps sums of weights from overflowing.
const maxWeight = 1 << 30

// New returns a Combiner for apply. It panics if apply has no function at all, or lacks
// the one that [WithMode] names as Static or Dynamic, or if an option is for a Batcher alone.
func New[In, Out any](apply Apply[In, Out], opts ...Option) *Combiner[In, Out] {
	cfg := configure(opts)
	switch {
	case apply.Sequential == nil && apply.Static == nil && apply.Dynamic == nil:
		panic("batch: New: Apply needs at least one of Sequential, Static and Dynamic")
	case cfg.mode == Static && apply.Static == nil, cfg.mode == Dynamic && apply.Dynamic == nil:
		panic(fmt.Sprintf("batch: New: mode %v needs Apply.%[1]v", cfg.mode))
	case cfg.forBatcher != "":
		panic(fmt.Sprintf("batch: New: %s is an option of NewBatcher", cfg.forBatcher))
	}
	c := &Combiner[In, Out]{apply: apply, alone: apply.Sequential, mode: cfg.mode, maxTeam: cfg.maxTeam}
	c.lock.Init(lock.Size{Count: int64(cfg.maxBatch), Bytes: math.MaxInt64})
	if c.alone == nil {
		c.alone = c.applyUnhelped
	}
	var parallel []Mode
	if apply.Dynamic != nil {
		c.helpers.pool = sched.NewPoolFunc(c.helpers.recruitThief)
		parallel = append(parallel, Dynamic)
	}
	if apply.Static != nil {
		c.helpers.process = c.process
		parallel = append(parallel, Static)
	}
	if cfg.mode == Auto {
		c.gathering, c.applies = policy.NewGathering(policy.Disperse), policy.NewApplies(Sequential, parallel...)
		c.timeFirstCall()
	}
	return c
}

func (c *Combiner[In, Out]) mustBeMade() {
	if c.maxTeam == 0 {
		panic("batch: zero Combiner; create one with New")
	}
}

// Do applies the request in, and returns its answer.
func (c *Combiner[In, Out]) Do(in In) Out {
	c.mustBeMade()
	if c.lock.TryLock() || c.retry() {
		return c.applyLone(in)
	}
	r := c.newRequest(in, 1)
	c.execute(r)
	return c.answer(r)
}

// DoContext is Do for a call that may be given up. Either it is applied, and returns its
// answer and nil, or it is withdrawn, is never applied, and returns ctx's error. A call
// that a combiner has taken can no longer be withdrawn.
func (c *Combiner[In, Out]) DoContext(ctx context.Context, in In) (out Out, err error) {
	c.mustBeMade()
	if ctx == nil {
		panic("batch: DoContext with a nil context")
	}
	if err := ctx.Err(); err != nil {
		return out, err
	}
	if c.lock.TryLock() || c.retry() {
		return c.applyLone(in), nil
	}
	r := c.newRequest(in, 1)
	r.CancelOn(ctx.Done())
	if !c.execute(r) {
		return out, ctx.Err()
	}
	return c.answer(r), nil
}

// DoAll applies all of in within one batch, where they are adjacent and in order, and sets
// out[i] to the answer to in[i]. If that is more work than the batch's callers can share,
// it borrows helper goroutines. It panics unless the slices have the same length. They must
// not overlap.
func (c *Combiner[In, Out]) DoAll(in []In, out []Out) {
	c.mustBeMade()
	if len(in) != len(out) {
		panic(fmt.Sprintf("batch: DoAll with %d requests and room for %d answers", len(in), len(out)))
	}
	if len(in) == 0 {
		return
	}
	clear(out)
	all := load[In, Out]{in, out, int64(min(len(in), maxWeight))}
	if c.lock.TryLock() || c.retry() {
		c.applyLoneBulk(all)
		return
	}
	r := c.lock.NewRequest(lock.Size{Count: int64(len(in))})
	r.Call.load = all
	c.execute(r)
	c.lock.Recycle(r)
}

// DoWeighted is Do for one request that stands for about weight ordinary ones, such as a
// request that holds a slice. Like DoAll, it may borrow helpers. It panics if weight is less
// than 1.
func (c *Combiner[In, Out]) DoWeighted(in In, weight int) Out {
	mustBePositive("DoWeighted", weight)
	c.mustBeMade()
	if weight == 1 {
		return c.Do(in)
	}
	r := c.newRequest(in, min(weight, maxWeight))
	if c.lock.TryLock() || c.retry() {
		c.applyLoneBulk(r.Call.load)
	} else {
		c.execute(r)
	}
	return c.answer(r)
}

// DoRead is Do for a request that changes nothing. In [Auto], the caller answers it with
// read(in), in parallel with other reads but never with an apply; a panic in read is that
// caller's alone. In the other modes it goes to the apply, which must give the same answer.
// read must not call c. That deadlocks, though a DoRead inside it does so only if an update is waiting.
func (c *Combiner[In, Out]) DoRead(in In, read func(In) Out) Out {
	if read == nil {
		panic("batch: DoRead with a nil function")
	}
	if c.gathering == nil {
		return c.Do(in)
	}
	counter := c.lock.TryRead()
	if counter == nil {
		counter = c.awaitRead()
	}
	defer counter.EndRead()
	return read(in)
}

// retry spins for a caller that found the lock taken, and reports whether it now holds it. Only Auto does
// so, and not while its callers are wanted in parallel batches.
func (c *Combiner[In, Out]) retry() bool {
	return c.gathering != nil && !c.heavy.Load() && c.lock.Spin() && c.lock.TryLock()
}

func (c *Combiner[In, Out]) newRequest(in In, weight int) *request[In, Out] {
	r := c.lock.NewRequest(lock.Size{Count: 1})
	r.Call.oneIn[0] = in
	r.Call.in, r.Call.out, r.Call.weight = r.Call.oneIn[:], r.Call.oneOut[:], int64(weight)
	return r
}

// answer recycles a request from newRequest that has been applied, and returns its answer.
func (c *Combiner[In, Out]) answer(r *request[In, Out]) Out {
	out := r.Call.oneOut[0]
	c.lock.Recycle(r)
	return out
}

// This instantiation lets importers inline the helpers of the fast path; see the end of deque.go.
var (
	_ Combiner[int, int]
	_ ReadOptimized[int]
)
