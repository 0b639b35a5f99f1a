package batch

// A parallel batch wants helpers: one for each other process of a Static team, or one whenever a Dynamic fork finds
// nobody searching. For each it recruits somebody: it starts an idle client or, if the batch has too few callers, a new
// goroutine. Whoever arrives while a helper is still wanted becomes that helper.
//
// A goroutine that has just been woken or started is in its waker's run-next slot. An idle core is slow to take it from
// there, but it is the first to run if the waker parks while every core is busy. So a batch that is worth another core
// recruits two: the second pushes the first into the run queue, where an idle core finds it at once.
//
// A batch ends only when its helpers have left. A recruit that arrives later finds that its batch is over, and touches
// nothing else.

import (
	"slices"
	"sync"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/lock"
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/policy"
	"github.com/forkbatch/forkbatch/internal/pram"
	"github.com/forkbatch/forkbatch/internal/sched"
	"github.com/forkbatch/forkbatch/internal/scratch"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// batchID tells a parallel batch from the others that the same helpers value serves.
type batchID uint64

// helpers runs one parallel batch at a time in a back end. A combiner borrows it for that batch alone.
type helpers struct {
	// The combiner writes these before it recruits anybody.
	load    applier
	pool    *sched.Pool
	teams   []*pram.Team       // by size; nil where none has been needed
	process func(*pram.Member) // calls load.applyStatic

	// mu guards the fields from here to the next gap.
	mu       sync.Mutex
	batch    batchID
	serving  applier         // load, from open until dismiss
	team     *pram.Team      // nil unless the batch is Static
	wanted   int             // the helpers that have been asked for, and have not arrived
	clients  []*lock.Request // those that may help
	idle     []*lock.Request // those of them that can be recruited, the best last
	mayStart bool            // The batch may start goroutines.
	urgent   bool            // The batch is worth recruiting two.

	working   atomic.Int32 // the helpers that have not left; written under mu
	dismissed atomic.Bool
	left      wait.Event // The combiner waits here for helpers to leave.
}

var idleHelpers = scratch.PoolOf[helpers]()

// borrowHelpers returns helpers for a batch. If the batch panics, the caller drops them, since a team that has failed
// cannot run again.
func borrowHelpers(all applier) *helpers {
	h := idleHelpers.Get()
	if h.pool == nil {
		h.pool = sched.NewPoolFunc(h.recruitThief)
		h.process = func(m *pram.Member) { h.load.applyStatic(m) }
	}
	h.load = all
	return h
}

func (h *helpers) recycle() {
	h.load = nil
	idleHelpers.Put(h)
}

// open chooses the clients that may help with a batch. heavy says that the batch is probably worth another core.
func (h *helpers) open(shape policy.Batch, heavy bool, batch lock.List, own *lock.Request) {
	wait.Lock(&h.mu)
	defer h.mu.Unlock()
	// The latest arrivals are the likeliest still to be on a core.
	for r := range batch.Backward() {
		if len(h.clients) == shape.Team {
			break
		}
		if r != own {
			h.clients = append(h.clients, r)
		}
	}
	// Those that are on a core go to the end, where they are recruited first.
	h.idle = append(h.idle, h.clients...)
	end := len(h.idle)
	for i := end - 1; i >= 0; i-- {
		if h.idle[i].Awake() {
			end--
			h.idle[i], h.idle[end] = h.idle[end], h.idle[i]
		}
	}
	h.serving = h.load
	h.mayStart, h.urgent = shape.NeedsGoroutines, heavy || shape.NeedsGoroutines
}

// apply runs the batch in Static or Dynamic, on at most the given number of goroutines, and adds that to stats.
func (h *helpers) apply(mode Mode, size int, stats *Stats) {
	stats.ParallelCalls = stats.Calls
	if mode == Static {
		h.applyStatic(size, stats)
	} else {
		h.applyDynamic(size, stats)
	}
}

func (h *helpers) applyStatic(size int, stats *Stats) {
	defer h.dismiss()
	for len(h.teams) <= size {
		h.teams = append(h.teams, nil)
	}
	if h.teams[size] == nil {
		h.teams[size] = pram.NewTeam(size)
	}
	team := h.teams[size]
	team.Run(h.process, func() (awake bool) {
		wait.Lock(&h.mu)
		defer h.mu.Unlock()
		h.team = team
		return h.want(size - 1)
	})
	stats.Static, stats.LargestTeam = 1, size
	stats.CombinerWork, stats.ClientWork, stats.BarrierWait = team.Times()
}

func (h *helpers) applyDynamic(size int, stats *Stats) {
	h.pool.SetHelpers(size - 1)
	stealsBefore, workBefore := h.pool.Totals()
	defer func() {
		h.dismiss()
		steals, work := h.pool.Totals()
		stats.Dynamic, stats.Steals, stats.ClientWork = 1, steals-stealsBefore, work-workBefore
	}()
	h.pool.Run(func(w *sched.Worker) {
		start := wait.Now()
		h.load.applyDynamic(w)
		stats.CombinerWork = wait.Now() - start - w.Waited()
	})
}

// recruitThief is how the pool gets a helper. It returns false if there is nobody to recruit.
func (h *helpers) recruitThief() bool {
	perturb.Point()
	wait.Lock(&h.mu)
	defer h.mu.Unlock()
	if len(h.idle) == 0 && !h.mayStart {
		return false
	}
	h.want(1)
	return true
}

// want asks for n more helpers, and reports whether all whom it recruited were on a core. The caller holds mu.
func (h *helpers) want(n int) (awake bool) {
	h.wanted += n
	awake = true
	for range n {
		awake = h.recruit() && awake
	}
	if !awake && h.urgent {
		h.recruit()
	}
	return awake
}

// recruit starts a client or a goroutine, if it can, and reports whether that one was on a core. The caller holds mu.
func (h *helpers) recruit() (awake bool) {
	if last := len(h.idle) - 1; last >= 0 {
		client := h.idle[last]
		h.idle[last], h.idle = nil, h.idle[:last]
		return !client.Start()
	}
	if h.mayStart {
		go h.helpAsGoroutine(h.batch)
	}
	return false
}

// helpAsGoroutine is a goroutine that a batch has started. It may get a core only after that batch has ended.
func (h *helpers) helpAsGoroutine(batch batchID) {
	wait.Lock(&h.mu)
	if batch != h.batch {
		h.mu.Unlock()
		return
	}
	h.unlockAndHelp(nil)
}

// helpAsClient is for a client that has been Started. Its batch may have ended since, and h may be serving another. It
// reports whether the client's last act was to wake somebody.
func (h *helpers) helpAsClient(client *lock.Request) (woke bool) {
	wait.Lock(&h.mu)
	if !slices.Contains(h.clients, client) {
		h.mu.Unlock()
		return false
	}
	return h.unlockAndHelp(client)
}

// helpIfWanted is for a caller that was not recruited. It helps if h is serving the given load and wants a helper, in
// place of the recruit that has not yet arrived. It reports whether it did.
func (h *helpers) helpIfWanted(load applier) bool {
	wait.Lock(&h.mu)
	if h.serving != load || h.wanted == 0 {
		h.mu.Unlock()
		return false
	}
	h.unlockAndHelp(nil)
	return true
}

// unlockAndHelp has a recruit of the batch in progress work as a helper, if one is still wanted. The caller holds mu.
// A client that has run out of tasks becomes idle, and may be recruited again.
func (h *helpers) unlockAndHelp(client *lock.Request) (woke bool) {
	team, member := h.team, h.wanted
	h.wanted = max(0, h.wanted-1)
	h.working.Inc()
	h.mu.Unlock()
	defer func() { woke = h.leave() || woke }()

	switch {
	case member == 0:
	case team != nil:
		woke = team.Play(member, h.process)
	default:
		woke = h.pool.Help(h.dismissed.Load)
	}
	if team == nil && client != nil && !h.dismissed.Load() {
		h.makeIdle(client)
	}
	return woke
}

// leave ends a helper's work, and reports whether that woke the combiner. It holds mu throughout, so that it cannot
// wake the combiner of a later batch, which may be in another synctest bubble.
func (h *helpers) leave() (woke bool) {
	wait.Lock(&h.mu)
	defer h.mu.Unlock()
	h.working.Dec()
	return h.left.Notify()
}

// makeIdle lets a client be recruited again. It is idle already if it came because the last batch had started it: one holder
// of the lock may apply posts and then calls, with the same clients. A team that recruited it twice would lack a member.
func (h *helpers) makeIdle(client *lock.Request) {
	perturb.Point()
	wait.Lock(&h.mu)
	if !h.dismissed.Load() && !slices.Contains(h.idle, client) {
		h.idle = append(h.idle, client)
	}
	h.mu.Unlock()
	h.pool.RecruitAgain() // A fork may have found nobody to recruit.
}

// dismiss ends a batch, and waits for its helpers to leave.
func (h *helpers) dismiss() {
	wait.Lock(&h.mu)
	h.dismissed.Store(true)
	h.batch++
	// Only a pool can still want helpers, because a team waits for every process.
	h.pool.CancelRecruits(h.wanted)
	clear(h.clients)
	clear(h.idle)
	h.clients, h.idle = h.clients[:0], h.idle[:0]
	h.serving, h.team, h.wanted, h.mayStart, h.urgent = nil, nil, 0, false, false
	h.mu.Unlock()
	perturb.Point()
	h.left.Await(func() bool { return h.working.Load() == 0 })
	h.dismissed.Store(false)
}
