package batch

import (
	"context"
	"fmt"

	"github.com/forkbatch/forkbatch/internal/fault"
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

	line[call[In, Out]]

	alone func(in []In, out []Out) // applies a batch on the caller alone
	apply Apply[In, Out]
	crew  crew[In, Out]
	stats Stats // under line.mu; lone calls and reads are counted elsewhere

	in  []In // under the lock: space for a batch, cleared after each
	out []Out
}

// call is a waiter's requests, and its orders from the combiner.
type call[In, Out any] struct {
	in     []In
	out    []Out
	weight int64
	oneIn  [1]In // storage for in and out when there is one request
	oneOut [1]Out
	role   role
}

// maxWeight keeps sums of weights from overflowing.
const maxWeight = 1 << 30

// New returns a Combiner for apply. It panics if apply has no function at all, or lacks
// the one that [WithMode] names as Static or Dynamic.
func New[In, Out any](apply Apply[In, Out], opts ...Option) *Combiner[In, Out] {
	cfg := configure(opts)
	switch {
	case apply.Sequential == nil && apply.Static == nil && apply.Dynamic == nil:
		panic("batch: New: Apply needs at least one of Sequential, Static and Dynamic")
	case cfg.mode == Static && apply.Static == nil, cfg.mode == Dynamic && apply.Dynamic == nil:
		panic(fmt.Sprintf("batch: New: mode %v needs Apply.%[1]v", cfg.mode))
	}
	c := &Combiner[In, Out]{apply: apply, alone: apply.Sequential}
	c.adaptive, c.maxBatch = cfg.mode == Auto, cfg.maxBatch
	c.way.Store(uint32([numModes]way{takeTurns, bySelf, byTeam, byThieves}[cfg.mode]))
	if apply.Dynamic != nil {
		c.policy.ways = append(c.policy.ways, byThieves)
	}
	if apply.Static != nil {
		c.policy.ways = append(c.policy.ways, byTeam)
	}
	c.policy.ways = append(c.policy.ways, bySelf, takeTurns)
	c.crew.init(apply, cfg.maxTeam)
	if c.alone == nil {
		c.alone = c.crew.applyAlone
	}
	return c
}

func (c *Combiner[In, Out]) mustBeMade() {
	if c.alone == nil {
		panic("batch: zero Combiner; create one with New")
	}
}

// Do applies the request in, and returns its answer.
func (c *Combiner[In, Out]) Do(in In) Out {
	c.mustBeMade()
	if c.tryEnter() {
		return c.applyLone(in)
	}
	out, _ := c.submit(context.Background(), in, 1)
	return out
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
	if c.tryEnter() {
		return c.applyLone(in), nil
	}
	return c.submit(ctx, in, 1)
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
	w := c.newWaiter(len(in))
	w.call.in, w.call.out, w.call.weight = in, out, int64(min(len(in), maxWeight))
	c.serve(context.Background(), w)
	c.recycle(w)
}

// DoWeighted is Do for one request that stands for about weight ordinary ones, such as a
// request that holds a slice. Like DoAll, it may borrow helpers. It panics if weight is less
// than 1.
func (c *Combiner[In, Out]) DoWeighted(in In, weight int) Out {
	mustBePositive("DoWeighted", weight)
	if c.mustBeMade(); weight == 1 {
		return c.Do(in)
	}
	out, _ := c.submit(context.Background(), in, min(weight, maxWeight))
	return out
}

// DoRead is Do for a request that changes nothing. In [Auto], the caller answers it with
// read(in), in parallel with other reads but never with an apply; a panic in read is that
// caller's alone. In the other modes it goes to the apply, which must give the same answer.
// read must not call c.
func (c *Combiner[In, Out]) DoRead(in In, read func(In) Out) Out {
	if read == nil {
		panic("batch: DoRead with a nil function")
	}
	if !c.adaptive {
		return c.Do(in)
	}
	s := c.tryRead()
	if s == nil {
		s = c.beginRead()
	}
	defer s.leave()
	return read(in)
}

// applyLone applies a batch of one, for the holder of the lock, and unlocks.
func (c *Combiner[In, Out]) applyLone(in In) Out {
	returned := false
	defer func() {
		if !returned {
			c.abort(recover(), chain[call[In, Out]]{}, nil)
		}
	}()
	c.exclude()
	c.loneIn[0] = in
	c.alone(c.loneIn[:], c.loneOut[:])
	out := c.loneOut[0]
	c.loneIn, c.loneOut = [1]In{}, [1]Out{}
	returned = true
	c.unlock(tick)
	return out
}

// abort breaks the combiner because an apply did not return, and carries on with the
// panic or Goexit that was in progress.
func (c *Combiner[In, Out]) abort(recovered any, batch chain[call[In, Out]], self *waiter[call[In, Out]]) {
	failure := fault.Capture(recovered)
	c.fail(failure)
	c.release(batch, self, mailBroken)
	if recovered != nil {
		panic(failure)
	}
}

// submit is the slow path of a call with one request.
func (c *Combiner[In, Out]) submit(ctx context.Context, in In, weight int) (out Out, err error) {
	if weight == 1 && c.worthRetrying() && c.tryEnter() {
		return c.applyLone(in), nil
	}
	w := c.newWaiter(1)
	w.call.oneIn[0] = in
	w.call.in, w.call.out, w.call.weight = w.call.oneIn[:], w.call.oneOut[:], int64(weight)
	applied, reusable := c.serve(ctx, w)
	if !applied {
		return out, ctx.Err()
	}
	if out = w.call.oneOut[0]; reusable {
		c.recycle(w)
	}
	return out, nil
}

// serve is the paper's execute: it publishes w, and is then its combiner or a client.
func (c *Combiner[In, Out]) serve(ctx context.Context, w *waiter[call[In, Out]]) (applied, reusable bool) {
	o, reusable := c.await(ctx, w, c.crew.help)
	if o == leads {
		c.combine(w)
	}
	return o != withdrawn, reusable
}

// This instantiation lets importers inline the helpers of the fast path; see the end of deque.go.
var (
	_ Combiner[int, int]
	_ ReadOptimized[int]
)
