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

// takeTurn has a new combiner begin a turn, if Auto prefers that to a batch, and reports whether it did.
func (g *guard[C]) takeTurn(reads bool) bool {
	if g.gathering == nil {
		return false
	}
	now := wait.Now()
	if g.gathering.Due(now) && (reads || !g.midCycle()) {
		g.gathering.Measure(now, g.lock.LoneCalls()+g.lock.Reads()+g.served, g.lock.Waiting())
	}
	if !g.gathering.Turns() {
		return false
	}
	g.lock.BeginTurn(now)
	return true
}

// midCycle reports whether updates are being served in batches, with reads to follow. The two run at different
// rates, so a measurement must hold both.
func (g *guard[C]) midCycle() bool { return !g.gathering.Turns() && g.lock.ReadsWaiting() }

// awaitRead begins a read that could not go ahead, and returns its counter.
func (g *guard[C]) awaitRead() *lock.Counter {
	if g.lock.Spin() {
		if counter := g.lock.TryRead(); counter != nil {
			return counter
		}
	}
	return g.lock.AwaitRead(func() bool { return g.takeTurn(true) })
}
