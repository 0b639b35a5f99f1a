package batch

import (
	"context"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/lock"
	"github.com/forkbatch/forkbatch/internal/scratch"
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
	// The lone call in progress belongs to the holder of the lock. It comes first, to share the lock's cache line.
	loneIn  [1]In
	loneOut [1]Out

	protocol protocol
	posts    hw.Pointer[postStore[In, Out]] // nil until the first post
	packed   *arguments[In, Out]            // of the batch in progress, if that has several calls; the combiner's
	apply    Apply[In, Out]                 // whose Sequential is never nil
	calls    *scratch.Pool[call[In, Out]]
}

// New returns a Combiner for apply. It panics if apply has no function at all, or lacks
// the one that [WithMode] names as Static or Dynamic, or if an option is for a Batcher alone.
func New[In, Out any](apply Apply[In, Out], opts ...Option) *Combiner[In, Out] {
	c := &Combiner[In, Out]{apply: apply, calls: scratch.PoolOf[call[In, Out]]()}
	c.protocol.configure(formsOf(apply.Sequential != nil, apply.Static != nil, apply.Dynamic != nil), opts)
	if apply.Sequential == nil {
		c.apply.Sequential = func(in []In, out []Out) {
			r := c.calls.Get()
			r.args = arguments[In, Out]{combiner: c, in: in, out: out}
			c.protocol.applyUnhelped(&r.args)
			c.endCall(r)
		}
	}
	return c
}

// Do applies the request in, and returns its answer.
func (c *Combiner[In, Out]) Do(in In) Out {
	c.protocol.mustBeMade()
	if c.protocol.guard.lock.TryLock() || c.protocol.retry() {
		return c.applyLone(in)
	}
	r := c.newCall(in, 1)
	c.protocol.execute(&r.request, &r.args)
	return c.endCall(r)
}

// applyLone is the fast path. It applies an ordinary call whose caller has taken the lock, and unlocks.
func (c *Combiner[In, Out]) applyLone(in In) Out {
	applied := false
	defer func() {
		if !applied {
			c.protocol.fail(recover(), lock.List{})
		}
	}()
	g := &c.protocol.guard
	g.lock.Exclude()
	if s := c.protocol.posts.Load(); s != nil {
		c.protocol.applyPosts(s, 1, lock.List{}, nil)
	}
	c.loneIn[0] = in
	if g.untimed {
		g.timeFirstCall(func() { c.apply.Sequential(c.loneIn[:], c.loneOut[:]) })
	} else {
		c.apply.Sequential(c.loneIn[:], c.loneOut[:])
	}
	out := c.loneOut[0]
	c.loneIn, c.loneOut = [1]In{}, [1]Out{}
	applied = true
	g.lock.Unlock()
	return out
}

// DoContext is Do for a call that may be given up. Either it is applied, and returns its
// answer and nil, or it is withdrawn, is never applied, and returns ctx's error. A call
// that a combiner has taken can no longer be withdrawn.
func (c *Combiner[In, Out]) DoContext(ctx context.Context, in In) (out Out, err error) {
	if err := c.protocol.checkContext(ctx); err != nil {
		return out, err
	}
	if c.protocol.guard.lock.TryLock() || c.protocol.retry() {
		return c.applyLone(in), nil
	}
	r := c.newCall(in, 1)
	r.request.Done = ctx.Done()
	if applied := c.protocol.execute(&r.request, &r.args); !applied {
		return out, ctx.Err()
	}
	return c.endCall(r), nil
}

// DoAll applies all of in within one batch, where they are adjacent and in order, and sets
// out[i] to the answer to in[i]. If that is more work than the batch's callers can share,
// it borrows helper goroutines. It panics unless the slices have the same length. They must
// not overlap.
func (c *Combiner[In, Out]) DoAll(in []In, out []Out) {
	c.protocol.checkLengths(len(in), len(out))
	if len(in) == 0 {
		return
	}
	clear(out)
	r := c.newCall(*new(In), len(in))
	r.args.in, r.args.out, r.request.Size = in, out, int64(len(in))
	c.protocol.executeBulk(&r.request, &r.args)
	c.endCall(r)
}

// DoWeighted is Do for one request that stands for about weight ordinary ones, such as a
// request that holds a slice. Like DoAll, it may borrow helpers. It panics if weight is less
// than 1.
func (c *Combiner[In, Out]) DoWeighted(in In, weight int) Out {
	if weight == 1 {
		return c.Do(in)
	}
	c.protocol.checkWeight(weight)
	r := c.newCall(in, weight)
	c.protocol.executeBulk(&r.request, &r.args)
	return c.endCall(r)
}

// DoRead is Do for a request that changes nothing. In [Auto], the caller answers it with
// read(in), in parallel with other reads but never with an apply; a panic in read is that
// caller's alone. In the other modes it goes to the apply, which must give the same answer.
// read must not call c. That deadlocks, though a DoRead inside it does so only if an update is waiting.
func (c *Combiner[In, Out]) DoRead(in In, read func(In) Out) Out {
	if read == nil {
		panic("batch: DoRead with a nil function")
	}
	if !c.protocol.guard.auto {
		return c.Do(in)
	}
	p := &c.protocol
	counter := p.guard.lock.TryRead()
	if counter == nil || p.posts.Load() != nil {
		counter = p.beginRead(counter, false, 0)
	}
	defer p.guard.lock.EndRead(counter)
	return read(in)
}

// DoReadOn is [Combiner.DoRead] for a request that concerns one key alone. In [Auto], it need not wait for pending calls of
// [Combiner.PostOn] with other keys. So reads and posts can alternate, and the posts are still applied in large batches.
func (c *Combiner[In, Out]) DoReadOn(key uint64, in In, read func(In) Out) Out {
	if read == nil || !c.protocol.guard.auto {
		return c.DoRead(in, read)
	}
	p := &c.protocol
	defer p.guard.lock.EndRead(p.beginRead(p.guard.lock.TryRead(), true, key))
	return read(in)
}

// Stats returns the counts so far, which include every call that has returned. It does not
// wait for a batch in progress.
func (c *Combiner[In, Out]) Stats() Stats { return c.protocol.stats() }
