package batch

import (
	"sync"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/pram"
	"github.com/forkbatch/forkbatch/internal/sched"
	"github.com/forkbatch/forkbatch/internal/wait"
	"github.com/forkbatch/forkbatch/staticpram"
	"github.com/forkbatch/forkbatch/wsruntime"
)

// crew hands a batch to a back end, and puts its clients to work there.
type crew[In, Out any] struct {
	apply   Apply[In, Out]
	maxTeam int

	// The combiner sets these for the length of a batch.
	in  []In
	out []Out

	teams   []*pram.Team // by size; the combiner's
	program func(*pram.Member)
	pool    *sched.Pool

	mu     sync.Mutex
	idle   []*waiter[call[In, Out]] // under mu: clients to recruit
	team   bool                     // under mu: the batch is Static
	borrow bool                     // under mu: the batch may start goroutines
	epoch  atomic.Uint32            // written under mu when a batch ends
}

// role is a worker's part in a batch. The combiner writes it before it posts mailHelp.
type role struct {
	team  *pram.Team // nil for a thief
	id    int
	epoch uint32
}

func (c *crew[In, Out]) init(apply Apply[In, Out], maxTeam int) {
	c.apply, c.maxTeam = apply, maxTeam
	c.program = func(m *pram.Member) { apply.Static((*staticpram.Proc)(m), c.in, c.out) }
	if apply.Dynamic != nil {
		c.pool = sched.NewPoolFunc(func() bool { return c.recruit(role{}) })
	}
}

// limit returns the most goroutines that may work on a batch.
func (c *crew[In, Out]) limit() int { return min(c.maxTeam, hw.Procs()) }

// applyAlone stands in for a missing Apply.Sequential.
func (c *crew[In, Out]) applyAlone(in []In, out []Out) {
	c.in, c.out = in, out
	if c.pool != nil {
		c.runDynamic(1, new(Stats))
	} else {
		c.runStatic(1, new(Stats))
	}
	c.in, c.out = nil, nil
}

// run applies a batch by a parallel way, and records in stats how it went.
func (c *crew[In, Out]) run(way way, batch chain[call[In, Out]], self *waiter[call[In, Out]], in []In, out []Out, weight int64, stats *Stats) {
	size := int(min(int64(c.limit()), weight))
	c.in, c.out = in, out
	// The latest arrivals are the likeliest still to be on a core.
	wait.Lock(&c.mu)
	for w := batch.tail; w != nil && len(c.idle) < size-1; w = w.prev {
		if w != self {
			c.idle = append(c.idle, w)
		}
	}
	c.team, c.borrow = way == byTeam, len(c.idle) < size-1
	c.mu.Unlock()
	defer c.dismiss()

	stats.ParallelCalls = stats.Calls
	if way == byTeam {
		c.runStatic(size, stats)
	} else {
		c.runDynamic(size, stats)
	}
}

// dismiss ends a batch: after it, none of its clients is recruited or gets a task.
func (c *crew[In, Out]) dismiss() {
	wait.Lock(&c.mu)
	c.epoch.Inc()
	clear(c.idle)
	c.idle, c.borrow = c.idle[:0], false
	c.mu.Unlock()
	c.in, c.out = nil, nil
}

func (c *crew[In, Out]) runStatic(size int, stats *Stats) {
	for len(c.teams) <= size {
		c.teams = append(c.teams, nil)
	}
	if c.teams[size] == nil {
		c.teams[size] = pram.NewTeam(size)
	}
	team := c.teams[size]
	team.Run(c.program, func(id int) { c.recruit(role{team: team, id: id}) })
	stats.Static, stats.LargestTeam = 1, size
	stats.CombinerWork, stats.ClientWork, stats.BarrierWait = team.Times()
}

func (c *crew[In, Out]) runDynamic(size int, stats *Stats) {
	c.pool.SetHelpers(size - 1)
	steals, clientWork := c.pool.Totals()
	c.pool.Run(func(w *sched.Worker) {
		start := wait.Now()
		c.apply.Dynamic((*wsruntime.Worker)(w), c.in, c.out)
		stats.CombinerWork = wait.Now() - start - w.Waited()
	})
	stats.Dynamic = 1
	stats.Steals, stats.ClientWork = c.pool.Totals()
	stats.Steals -= steals
	stats.ClientWork -= clientWork
}

// recruit gives r to an idle client or, failing that, to a borrowed goroutine.
func (c *crew[In, Out]) recruit(r role) bool {
	perturb.Point()
	wait.Lock(&c.mu)
	defer c.mu.Unlock()
	r.epoch = c.epoch.Load()
	switch last := len(c.idle) - 1; {
	case c.team && r.team == nil:
		// A thief that is still leaving an earlier batch must not take a member of this one's team.
		return false
	case last >= 0:
		w := c.idle[last]
		c.idle[last], c.idle = nil, c.idle[:last]
		w.call.role = r
		if w.mail.Post(mailHelp) {
			wait.Nudge()
		}
	case c.borrow:
		go c.play(r)
		wait.Nudge()
	default:
		return false
	}
	return true
}

func (c *crew[In, Out]) play(r role) {
	if r.team != nil {
		r.team.Play(r.id, c.program)
	} else {
		c.pool.Enlist(func() bool { return c.epoch.Load() != r.epoch })
	}
}

// help is a client's work on its batch. A thief that runs out of work before the batch ends
// becomes idle again, and may be recruited again.
func (c *crew[In, Out]) help(w *waiter[call[In, Out]]) {
	r := w.call.role
	if c.play(r); r.team != nil || c.epoch.Load() != r.epoch {
		return
	}
	perturb.Point()
	wait.Lock(&c.mu)
	if c.epoch.Load() == r.epoch {
		c.idle = append(c.idle, w)
	}
	c.mu.Unlock()
	c.pool.Recruit()
}
