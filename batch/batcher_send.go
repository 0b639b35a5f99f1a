package batch

// A Batcher is a queue of requests under a mutex. Whoever changes its state then calls dispatch, which starts a goroutine
// for the next batch if that is due. So no request is forgotten: a batch that is not due is waiting for another to be
// taken or to end, for the last caller to return, or for a timer, and each of those calls dispatch again.
//
// The goroutine takes its batch from the queue only once it runs, so the requests that arrive meanwhile go with it. No
// other is started until then, since each would find a smaller batch or none.
//
// No caller runs the handler, so every caller can leave a batch that has stalled. The handler writes to slices that no
// caller sees until it has ended, so a group can be given up while it runs. Each group is answered once, under the
// mutex, by deliver or by giveUp, whichever comes first.

import (
	"context"
	"slices"
	"time"

	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// trip is a batch in flight: it has been handed over, and its callers have not all been woken.
type trip[In, Out any] struct {
	// These never change once it is in flight.
	ctx    context.Context
	cancel context.CancelFunc
	first  uint64 // the number of its first group
	amount amount
	began  time.Duration

	groups []*group[In, Out] // nil once they have been answered, since their callers may then use them again
	wanted int               // the groups that have not been given up
}

// Callers of Do often call again as soon as they have an answer. If the last batch that may be in flight left without
// them, they would wait for two round trips. So unless it is full, it waits until they have all run. But while every core
// is busy that would leave the handler idle. So a call that arrives or returns starts the batch anyway, once a wake-up's
// time has passed, and returnTime for each caller, and the last round trip's time divided by returnShare.
const (
	returnTime  = 3 * time.Microsecond
	returnShare = 16
)

// dispatchAndUnlock ends a change that may have made room in the queue, or may end the wait of a Flush or a Close.
func (b *Batcher[In, Out]) dispatchAndUnlock() {
	now := wait.Now()
	b.unblock(now)
	b.dispatch(now)
	b.mu.Unlock()
	b.progress.Notify()
}

// dispatch starts the next batch if that is due, or else sets the timer if the batch needs one. The caller holds mu.
func (b *Batcher[In, Out]) dispatch(now time.Duration) {
	switch {
	case b.queue.oldest() == nil:
		b.stopTimer()
	case b.starting, len(b.trips) == b.cfg.maxInFlight, b.awaitsReturns(now):
	case b.holdFor(now) <= 0:
		b.stopTimer()
		b.starting, b.now = true, now
		go b.send()
	case b.timer == nil:
		b.timer = time.AfterFunc(b.holdFor(now), func() {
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

// awaitsReturns reports whether the next batch should wait for returning callers. The caller holds mu.
func (b *Batcher[In, Out]) awaitsReturns(now time.Duration) bool {
	isLast := len(b.trips) == b.cfg.maxInFlight-1
	return isLast && b.returning.Load() > 0 && !b.returnsAreLate(now) && !b.full()
}

func (b *Batcher[In, Out]) returnsAreLate(now time.Duration) bool {
	return int64(now) > b.returnBy.Load()
}

// full reports whether the next batch can grow no more. The caller holds mu.
func (b *Batcher[In, Out]) full() bool {
	waiting, limit := b.queue.waiting, b.queue.limit
	return waiting.requests >= limit.requests || waiting.bytes >= limit.bytes || !b.hasRoom()
}

// holdFor returns how much longer to hold the next batch open. The caller holds mu, and some request is waiting.
func (b *Batcher[In, Out]) holdFor(now time.Duration) time.Duration {
	oldest := b.queue.oldest()
	if b.cfg.maxWait == 0 || b.full() || b.closed || oldest.number <= b.flushed {
		return 0
	}
	// A caller reads the clock before it locks, so its time may be earlier than the oldest arrival.
	return b.cfg.maxWait - max(0, now-oldest.arrived)
}

// send is the goroutine that serves one batch.
func (b *Batcher[In, Out]) send() {
	t := new(trip[In, Out])
	t.ctx, t.cancel = context.WithCancel(context.Background())
	if !b.handOver(t) {
		t.cancel()
		return
	}
	in := t.requests()
	out, errs := make([]Out, len(in)), make([]error, len(in))
	defer b.land(t, out, errs) // The handler may call runtime.Goexit.
	b.serve(t.ctx, in, out, errs)
}

// land gives t's callers their answers, and ends its flight.
func (b *Batcher[In, Out]) land(t *trip[In, Out], out []Out, errs []error) {
	t.cancel()
	// Waking many callers takes long, and they may call again at once, so it is done without the mutex. It comes before
	// finish, so that every ticket has its answer when Flush or Close returns.
	for _, g := range b.deliver(t, out, errs) {
		g.wake()
	}
	b.finish(t)
}

// handOver gives t the oldest groups that fit in a batch, and reports whether there were any. It withdraws the calls
// whose contexts have ended, since their callers may not have noticed yet.
func (b *Batcher[In, Out]) handOver(t *trip[In, Out]) bool {
	perturb.Point()
	wait.Lock(&b.mu)
	defer b.dispatchAndUnlock()
	b.starting = false
	t.began = wait.Now()
	if b.queue.oldest() == nil || b.holdFor(t.began) > 0 {
		return false // The calls that made the batch due have left since.
	}
	for g := b.queue.oldest(); g != nil && t.amount.plus(g.amount()).within(b.queue.limit); g = b.queue.oldest() {
		if g.ctx != nil && g.ctx.Err() != nil {
			b.giveUp(g, g.ctx.Err())
			continue
		}
		b.queue.remove(g)
		g.trip = t
		t.groups = append(t.groups, g)
		t.amount = t.amount.plus(g.amount())
		b.stats.WaitSeconds += g.waited(t.began).Seconds()
	}
	t.wanted = len(t.groups)
	if t.wanted == 0 {
		return false
	}
	t.first = t.groups[0].number
	b.trips = append(b.trips, t)
	b.stats.InFlight++
	b.stats.Batches++
	b.stats.Requests += uint64(t.amount.requests)
	return true
}

// requests returns those of all t's groups, in order.
func (t *trip[In, Out]) requests() []In {
	if len(t.groups) == 1 {
		return t.groups[0].in
	}
	in := make([]In, 0, t.amount.requests)
	for _, g := range t.groups {
		in = append(in, g.in...)
	}
	return in
}

// serve sets the answers to the requests in. It stops retrying a batch that panicked once ctx has ended, since nobody
// would read the answers.
func (b *Batcher[In, Out]) serve(ctx context.Context, in []In, out []Out, errs []error) {
	// The slices are clipped, so that a handler that appends to one cannot reach the other half of a retried batch.
	handle := func() { b.handle(ctx, slices.Clip(in), slices.Clip(out), slices.Clip(errs)) }
	var failure *PanicError
	defer func() {
		for i := 0; failure != nil && i < len(in); i++ {
			out[i], errs[i] = *new(Out), failure
		}
	}()
	if !b.cfg.isolate {
		fault.Attempt(handle, &failure)
		return
	}
	// The retries must go on after a Goexit, so each call needs a goroutine of its own.
	failure = fault.Isolate(handle)
	if failure == nil || len(in) == 1 {
		return
	}
	failure = nil
	clear(out)
	clear(errs)
	half := len(in) / 2
	if ctx.Err() == nil {
		b.serve(ctx, in[:half], out[:half], errs[:half])
	}
	if ctx.Err() == nil {
		b.serve(ctx, in[half:], out[half:], errs[half:])
	}
}

// deliver gives t's groups their answers, and returns those that had not been given up.
func (b *Batcher[In, Out]) deliver(t *trip[In, Out], out []Out, errs []error) []*group[In, Out] {
	answered, failed := t.groups[:0], countErrors(errs)
	perturb.Point()
	wait.Lock(&b.mu)
	defer b.mu.Unlock()
	for _, g := range t.groups {
		n := len(g.in)
		if !g.answered {
			g.out, g.errs = out[:n], errs[:n]
			b.markAnswered(g)
			answered = append(answered, g)
		}
		out, errs = out[n:], errs[n:]
		g.in, g.trip = nil, nil // A ticket keeps its group alive.
	}
	t.groups = nil
	b.stats.Failed += failed
	b.stats.InFlight-- // A caller that has its answer must not see its own batch in Stats.
	now := wait.Now()
	patience := wait.Long + time.Duration(b.returning.Load())*returnTime + (now-t.began)/returnShare
	b.returnBy.Store(int64(now + patience))
	return answered
}

func countErrors(errs []error) (count uint64) {
	for _, err := range errs {
		if err != nil {
			count++
		}
	}
	return count
}

// finish ends t's flight.
func (b *Batcher[In, Out]) finish(t *trip[In, Out]) {
	perturb.Point()
	wait.Lock(&b.mu)
	defer b.dispatchAndUnlock()
	i := slices.Index(b.trips, t)
	b.trips = slices.Delete(b.trips, i, i+1)
}

// giveUp fails a group that is waiting or in flight, and has no answer yet. The handler's context ends with the last
// group of its batch. The caller holds mu.
func (b *Batcher[In, Out]) giveUp(g *group[In, Out], cause error) {
	if t := g.trip; t == nil {
		b.stats.Withdrawn += uint64(len(g.in))
		b.queue.remove(g)
		g.in, g.err = nil, because(ErrWithdrawn, cause)
	} else {
		b.stats.Abandoned += uint64(len(g.in))
		g.err = because(ErrAbandoned, cause)
		t.wanted--
		if t.wanted == 0 {
			t.cancel()
		}
	}
	b.markAnswered(g)
	g.wake()
}

// markAnswered notes that g's answers have been written. The caller holds mu.
func (b *Batcher[In, Out]) markAnswered(g *group[In, Out]) {
	g.answered = true
	if g.ctx != nil {
		b.returning.Add(1)
	}
}
