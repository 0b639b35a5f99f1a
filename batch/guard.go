package batch

import (
	"time"

	"github.com/forkbatch/forkbatch/internal/lock"
	"github.com/forkbatch/forkbatch/internal/policy"
	"github.com/forkbatch/forkbatch/internal/scratch"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// guard is what a Combiner and a ReadOptimized share: a lock, and Auto's choice of how to serve its queue.
type guard struct {
	lock lock.Lock

	// These belong to the holder of the lock.
	chooser   *chooser // made when callers first collide, if the mode is Auto
	firstCall float32  // the seconds that the first lone call took, or 0
	untimed   bool     // Auto has still to time a lone call.

	// These never change.
	auto      bool
	disperses bool // Auto may choose policy.Disperse, which needs a combiner that applies its clients' calls.
}

// chooser is the state of Auto's choice of a way.
type chooser struct {
	*policy.Gathering
	served uint64 // the weight of all the updates so far that were not the lock's lone calls
}

// chooseWay is a new combiner's first step. It returns how to serve the queue, and prepares the queue for that.
func (g *guard) chooseWay(reading bool) policy.Way {
	q := g.lock.Queue()
	if !g.auto {
		q.EndTurns()
		return policy.Batches
	}
	if g.chooser == nil {
		g.startChoosing()
	}
	c, now := g.chooser, wait.Now()
	// Batches of updates alternate with turns of reads. The two run at different rates, so a measurement must hold
	// both, and does not end between a batch and the reads that follow it.
	if c.Due(now) && (reading || c.Way() == policy.Turns || !q.ReadsWaiting()) {
		c.Measure(now, g.lock.LoneCalls()+g.lock.Reads()+c.served, q.Waiting())
	}
	way := c.Way()
	if way == policy.Turns {
		q.BeginTurn(now)
	} else {
		q.EndTurns()
	}
	return way
}

func (g *guard) startChoosing() {
	var others []policy.Way
	if g.disperses {
		others = append(others, policy.Disperse)
	}
	g.chooser = &chooser{Gathering: policy.NewGathering(others...)}
	g.reportFirstCall()
}

// timeFirstCall applies the first lone call. Auto needs to know what a call takes alone before a burst of others makes it
// choose.
func (g *guard) timeFirstCall(apply func()) {
	start := wait.Now()
	apply()
	g.untimed, g.firstCall = false, float32((wait.Now() - start).Seconds())
	g.reportFirstCall()
}

// reportFirstCall tells Auto how long the first lone call took, once that call has ended and callers have collided.
func (g *guard) reportFirstCall() {
	if g.chooser != nil && g.firstCall > 0 {
		g.chooser.Applied(1, time.Duration(g.firstCall*float32(time.Second)), 0)
	}
}

// awaitRead begins a read that could not go ahead.
func (g *guard) awaitRead() *lock.Counter {
	if g.lock.Spin() {
		if counter := g.lock.TryRead(); counter != nil {
			return counter
		}
	}
	return g.lock.Queue().AwaitRead(func() bool { return g.chooseWay(true) == policy.Turns })
}

// beginUpdate returns once the caller may apply an update of its own. It must then call endUpdate.
func (g *guard) beginUpdate() {
	if !g.lock.TryLock() {
		g.awaitLock()
	}
	g.lock.Exclude()
}

func (g *guard) endUpdate() { g.lock.Unlock() }

// plainRequests has the requests that carry no call.
var plainRequests = scratch.PoolOf[lock.Request]()

// awaitLock takes the lock for an update that could not go ahead. The paper's combiner applies its clients' updates.
// Here each caller becomes the combiner of its own, so that no function ever runs on another's goroutine.
func (g *guard) awaitLock() {
	if g.lock.Spin() && g.lock.TryLock() {
		return
	}
	q, own := g.lock.Queue(), plainRequests.Get()
	own.Size = 1
	if q.Add(own, 0) == lock.Initial {
		q.Await(own)
	}
	g.chooseWay(false)
	q.TakeOwn(own)
	own.Reset()
	plainRequests.Put(own)
}
