package batch

import (
	"github.com/forkbatch/forkbatch/internal/lock"
	"github.com/forkbatch/forkbatch/internal/policy"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// guard is a lock and Auto's choice of how to use it: what a Combiner and a ReadOptimized share.
type guard[C any] struct {
	lock lock.Lock[C]

	// These belong to the holder of the lock.
	gathering *policy.Gathering // nil unless the mode is Auto
	served    uint64            // the weight of all updates but the lock's lone calls
}

// chooseWay is a new combiner's first step. It returns how to serve the queue, and prepares the lock for that.
func (g *guard[C]) chooseWay(reads bool) policy.Way {
	if g.gathering == nil {
		g.lock.EndTurns()
		return policy.Batches
	}
	now := wait.Now()
	if g.gathering.Due(now) && (reads || !g.midCycle()) {
		g.gathering.Measure(now, g.lock.LoneCalls()+g.lock.Reads()+g.served, g.lock.Waiting())
	}
	way := g.gathering.Way()
	if way == policy.Turns {
		g.lock.BeginTurn(now)
	} else {
		g.lock.EndTurns()
	}
	return way
}

// midCycle reports whether updates are being served in batches, with reads to follow. The two run at different
// rates, so a measurement must hold both.
func (g *guard[C]) midCycle() bool { return g.gathering.Way() != policy.Turns && g.lock.ReadsWaiting() }

// awaitRead begins a read that could not go ahead, and returns its counter.
func (g *guard[C]) awaitRead() *lock.Counter {
	if g.lock.Spin() {
		if counter := g.lock.TryRead(); counter != nil {
			return counter
		}
	}
	return g.lock.AwaitRead(func() bool { return g.chooseWay(true) == policy.Turns })
}
