package batch

// The holder of the lock chooses a mode for each batch here, hands the batch to that mode's back end, and records how
// it went.

import (
	"time"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/lock"
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/policy"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// batches is the state that a Combiner needs once it has had a batch other than an ordinary lone call.
type batches struct {
	// helpers serves the parallel batch in progress, and is otherwise nil. The combiner writes it, and clients read it.
	helpers hw.Pointer[helpers]
	// heavy says that the last batch of calls was parallel, and had enough work for several cores. Combiners write it.
	heavy   atomic.Bool
	applies *policy.Applies // the holder's; nil until Auto first has a choice
	tally   tally
}

// record returns p.batches, and makes that if it is nil. The caller holds the lock.
func (p *protocol) record() *batches {
	if p.batches.Load() == nil {
		p.batches.Store(new(batches))
	}
	return p.batches.Load()
}

// isHeavy returns batches.heavy.
func (p *protocol) isHeavy() bool {
	b := p.batches.Load()
	return b != nil && b.heavy.Load()
}

// heavyBatch is the least parallel work that pays for the cache misses of keeping a client spinning on another core.
// Below it, the helpers of a batch run wherever Go puts them, which is mostly on the combiner's core.
const heavyBatch = 10 * time.Microsecond

// applyCalls applies all, which is not posts, and returns how long that took. batch is the requests that all came from,
// and own is the combiner's among them. For a bulk call that did not queue, batch is empty and own is nil.
func (p *protocol) applyCalls(all load, total size, batch lock.List, own *lock.Request) time.Duration {
	p.guard.lock.Exclude()
	took, work := p.apply(all, int(total.requests), p.shapeOf(total.weight, max(1, batch.Len())), batch, own)
	if heavy := &p.record().heavy; batch.Len() > 1 && heavy.Load() != (work >= heavyBatch) {
		heavy.Toggle()
	}
	if c := p.guard.chooser; c != nil && own != nil {
		c.Applied(batch.Len(), took, work)
	}
	return took
}

// apply applies the given number of requests, with the help of batch's clients. It returns how long that took and, if it
// was parallel, the sum of the times that its goroutines worked.
func (p *protocol) apply(all applier, requests int, shape policy.Batch, batch lock.List, own *lock.Request) (took, work time.Duration) {
	b, mode := p.record(), p.chooseMode(shape)
	stats := Stats{Calls: uint64(requests), Batches: 1, LargestBatch: requests, LargestTeam: 1}
	start := wait.Now()
	if mode == Sequential {
		all.applySequential()
		stats.Sequential = 1
	} else {
		h := borrowHelpers(all)
		h.open(shape, b.heavy.Load(), batch, own)
		b.helpers.Store(h)
		perturb.Point()
		h.apply(mode, shape.Team, &stats)
		b.helpers.Store(nil)
		h.recycle()
	}
	took, work = wait.Now()-start, stats.CombinerWork+stats.ClientWork

	if b.applies != nil {
		b.applies.Applied(shape, took, work)
	}
	if c := p.guard.chooser; c != nil {
		c.served += uint64(shape.Weight)
	}
	_, ofPosts := all.(*postLoad)
	b.tally.add(&stats, ofPosts)
	return took, work
}

// shapeOf describes a batch of the given weight and number of callers.
func (p *protocol) shapeOf(weight int64, callers int) policy.Batch {
	if weight == 1 || p.mode == Sequential {
		return policy.Batch{Weight: weight, Team: 1}
	}
	team := int(min(int64(p.maxTeam), int64(hw.Procs()), weight))
	return policy.Batch{Weight: weight, Team: team, NeedsGoroutines: team > callers}
}

// chooseMode returns the mode, other than Auto, for a batch.
func (p *protocol) chooseMode(shape policy.Batch) Mode {
	switch {
	case shape.Weight == 1 || p.forms == hasSequential:
		return Sequential
	case p.mode != Auto:
		return p.mode
	}
	modes, b := p.forms.modes(), p.record()
	if b.applies == nil {
		b.applies = policy.NewApplies(len(modes))
	}
	return modes[b.applies.Choose(shape)]
}

var (
	withBoth    = []Mode{Sequential, Dynamic, Static}
	withDynamic = []Mode{Sequential, Dynamic}
	withStatic  = []Mode{Sequential, Static}
)

// modes returns the modes of an apply that has a parallel form: Sequential, and then the others, the likelier first.
func (f forms) modes() []Mode {
	switch f &^ hasSequential {
	case hasStatic | hasDynamic:
		return withBoth
	case hasDynamic:
		return withDynamic
	default:
		return withStatic
	}
}

// applyUnhelped stands in for a missing Apply.Sequential. It runs a parallel form on the caller alone.
func (p *protocol) applyUnhelped(all load) {
	h := borrowHelpers(all)
	h.apply(p.forms.modes()[1], 1, new(Stats))
	h.recycle()
}
