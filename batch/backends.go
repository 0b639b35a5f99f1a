package batch

import (
	"time"

	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/policy"
	"github.com/forkbatch/forkbatch/internal/pram"
	"github.com/forkbatch/forkbatch/internal/sched"
	"github.com/forkbatch/forkbatch/internal/wait"
	"github.com/forkbatch/forkbatch/staticpram"
	"github.com/forkbatch/forkbatch/wsruntime"
)

// heavyBatch is the parallel work that pays for the cache misses of keeping a client ready on another core.
// Below it, the helpers of a batch run wherever Go puts them, which is mostly on the combiner's core.
const heavyBatch = 10 * time.Microsecond

// applyLone applies one ordinary call, for the holder of the lock, and unlocks.
func (c *Combiner[In, Out]) applyLone(in In) Out {
	applied := false
	defer func() {
		if !applied {
			c.fail(recover(), requests[In, Out]{})
		}
	}()
	c.lock.Exclude()
	c.loneIn[0] = in
	c.alone(c.loneIn[:], c.loneOut[:])
	out := c.loneOut[0]
	c.loneIn, c.loneOut = [1]In{}, [1]Out{}
	applied = true
	c.lock.Unlock()
	return out
}

// applyLoneBulk is applyLone for a bulk call.
func (c *Combiner[In, Out]) applyLoneBulk(all load[In, Out]) {
	applied := false
	defer func() {
		if !applied {
			c.fail(recover(), requests[In, Out]{})
		}
	}()
	c.applyBatch(all, requests[In, Out]{}, nil)
	applied = true
	c.lock.UnlockUncounted()
}

// fail breaks the combiner because the apply of batch did not return, and carries on with the panic or
// Goexit that was in progress.
func (c *Combiner[In, Out]) fail(recovered any, batch requests[In, Out]) {
	failure := fault.Capture(recovered)
	c.lock.Break(failure, batch)
	if recovered != nil || fault.IsPanic(failure) {
		panic(failure)
	}
}

// applyBatch applies all, and returns how long that took. batch is the requests that all
// came from, own among them, or is empty for a lone call.
func (c *Combiner[In, Out]) applyBatch(all load[In, Out], batch requests[In, Out], own *request[In, Out]) time.Duration {
	c.lock.Exclude()
	mode, shape := c.choose(all.weight, max(1, batch.Len()))
	stats := Stats{Calls: uint64(len(all.in)), Batches: 1, LargestBatch: len(all.in), LargestTeam: 1}
	start := wait.Now()
	if mode == Sequential {
		c.alone(all.in, all.out)
		stats.Sequential = 1
	} else {
		c.helpers.open(shape, c.heavy.Load(), batch, own)
		c.applyParallel(mode, shape.Team, all, &stats)
	}
	took := wait.Now() - start

	work := stats.CombinerWork + stats.ClientWork
	if batch.Len() > 1 && c.heavy.Load() != (work >= heavyBatch) {
		c.heavy.Toggle()
	}
	if c.applies != nil {
		c.applies.Applied(shape, took, work)
	}
	if c.gathering != nil && own != nil {
		c.gathering.Applied(batch.Len(), took, work)
	}
	c.served += uint64(all.weight)
	c.count(&stats)
	return took
}

// choose returns the mode, other than Auto, for a batch.
func (c *Combiner[In, Out]) choose(weight int64, calls int) (Mode, policy.Batch) {
	shape := policy.Batch{Weight: weight, Team: 1}
	if weight == 1 || c.mode == Sequential {
		return Sequential, shape
	}
	shape.Team = int(min(int64(c.maxTeam), int64(hw.Procs()), weight))
	shape.Borrows = shape.Team > calls
	if c.mode == Auto {
		return c.applies.Choose(shape), shape
	}
	return c.mode, shape
}

// timeFirstCall tells Auto what a call alone takes, before a burst of others makes it choose.
func (c *Combiner[In, Out]) timeFirstCall() {
	alone := c.alone
	c.alone = func(in []In, out []Out) {
		c.alone = alone
		start := wait.Now()
		alone(in, out)
		c.gathering.Applied(1, wait.Now()-start, 0)
	}
}

// applyUnhelped stands in for a missing Apply.Sequential.
func (c *Combiner[In, Out]) applyUnhelped(in []In, out []Out) {
	mode := Static
	if c.apply.Dynamic != nil {
		mode = Dynamic
	}
	c.applyParallel(mode, 1, load[In, Out]{in: in, out: out}, new(Stats))
}

// applyParallel hands a batch to a back end, with a team of at most the given size.
func (c *Combiner[In, Out]) applyParallel(mode Mode, team int, all load[In, Out], stats *Stats) {
	c.current = all
	defer func() { c.current = load[In, Out]{} }()
	stats.ParallelCalls = stats.Calls
	if mode == Static {
		c.applyStatic(team, stats)
	} else {
		c.applyDynamic(team, stats)
	}
}

// process is the program of a Static team's member.
func (c *Combiner[In, Out]) process(m *pram.Member) {
	c.apply.Static((*staticpram.Proc)(m), c.current.in, c.current.out)
}

func (c *Combiner[In, Out]) applyStatic(size int, stats *Stats) {
	defer c.helpers.dismiss()
	team := c.helpers.runTeam(size)
	stats.Static, stats.LargestTeam = 1, size
	stats.CombinerWork, stats.ClientWork, stats.BarrierWait = team.Times()
}

func (c *Combiner[In, Out]) applyDynamic(size int, stats *Stats) {
	pool := c.helpers.pool
	pool.SetHelpers(size - 1)
	stealsBefore, workBefore := pool.Totals()
	defer func() {
		c.helpers.dismiss()
		steals, work := pool.Totals()
		stats.Dynamic, stats.Steals, stats.ClientWork = 1, steals-stealsBefore, work-workBefore
	}()
	pool.Run(func(w *sched.Worker) {
		start := wait.Now()
		c.apply.Dynamic((*wsruntime.Worker)(w), c.current.in, c.current.out)
		stats.CombinerWork = wait.Now() - start - w.Waited()
	})
}
