package batch

// A parallel batch posts vacancies: one for each other process of a Static team, or one whenever a Dynamic
// fork finds nobody searching. For each it calls an idle client or, in a bulk call, starts a goroutine.
// Whoever comes first fills the vacancy, and is then a helper.
//
// A goroutine that has just been woken or started is in the caller's run-next slot. An idle core is slow to
// take it from there, but it is the first to run if the caller parks while every core is busy. So two are
// called: the second pushes the first into the run queue, where an idle core finds it at once.
//
// A batch ends only when its helpers have left. One who comes later finds no vacancy, and touches nothing.

import (
	"sync"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/policy"
	"github.com/forkbatch/forkbatch/internal/pram"
	"github.com/forkbatch/forkbatch/internal/sched"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// batchID tells a parallel batch from those before and after it.
type batchID uint64

// helpers puts the clients of a batch to work in a back end.
type helpers[In, Out any] struct {
	process func(*pram.Member)
	pool    *sched.Pool  // nil without Apply.Dynamic
	teams   []*pram.Team // by size; the combiner's

	mu        sync.Mutex
	batch     batchID                           // under mu
	team      *pram.Team                        // under mu: nil unless the batch is Static
	urgent    bool                              // under mu: it is worth calling two
	vacancies int                               // under mu
	idle      []*request[In, Out]               // under mu: clients to call, the best last
	loan      *atomic.Pointer[helpers[In, Out]] // under mu: what borrowed goroutines hold; nil if the batch borrows none

	working   atomic.Int32 // helpers that have not left; raised under mu
	dismissed atomic.Bool
	left      wait.Event
}

// open prepares for a batch. heavy says that it is probably worth another core.
func (h *helpers[In, Out]) open(shape policy.Batch, heavy bool, batch requests[In, Out], own *request[In, Out]) {
	wait.Lock(&h.mu)
	defer h.mu.Unlock()
	// The latest arrivals are the likeliest still to be on a core.
	for r := range batch.Backward() {
		if len(h.idle) == shape.Team {
			break
		}
		if r != own {
			r.Call.batch = h.batch
			h.idle = append(h.idle, r)
		}
	}
	end := len(h.idle)
	for i := end - 1; i >= 0; i-- {
		if h.idle[i].Awake() {
			end--
			h.idle[i], h.idle[end] = h.idle[end], h.idle[i]
		}
	}
	h.urgent = heavy || shape.Borrows
	if shape.Borrows {
		h.loan = atomic.NewPointer(h)
	}
}

// runTeam runs the process on a team of the given size, and returns the team.
func (h *helpers[In, Out]) runTeam(size int) *pram.Team {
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
		return h.post(size - 1)
	})
	return team
}

// recruitThief is the pool's way to get a helper. It returns false if there is nobody to call.
func (h *helpers[In, Out]) recruitThief() bool {
	perturb.Point()
	wait.Lock(&h.mu)
	defer h.mu.Unlock()
	if len(h.idle) == 0 && h.loan == nil {
		return false
	}
	h.post(1)
	return true
}

// post posts n vacancies, and reports whether all whom it called were on a core. The caller holds mu.
func (h *helpers[In, Out]) post(n int) (awake bool) {
	h.vacancies += n
	awake = true
	for range n {
		awake = !h.call() && awake
	}
	if !awake && h.urgent {
		h.call()
	}
	return awake
}

// call calls somebody to fill a vacancy, if it can, and reports whether that one was not running. The caller
// holds mu.
func (h *helpers[In, Out]) call() (asleep bool) {
	if last := len(h.idle) - 1; last >= 0 {
		client := h.idle[last]
		h.idle[last], h.idle = nil, h.idle[:last]
		return client.Start()
	}
	if h.loan != nil {
		go borrowed(h.loan, h.batch)
	}
	return true
}

// borrowed is a goroutine that a bulk call has started. It may get a core only after the call has returned,
// and must then not keep the structure alive.
func borrowed[In, Out any](loan *atomic.Pointer[helpers[In, Out]], batch batchID) {
	if h := loan.Load(); h != nil {
		h.help(batch, nil)
	}
}

// help fills a vacancy of the given batch, if it has one. A client then becomes idle, and may be called again.
// It reports whether the caller's last act was to wake somebody, who is now waiting for its core.
func (h *helpers[In, Out]) help(batch batchID, client *request[In, Out]) (woke bool) {
	wait.Lock(&h.mu)
	if batch != h.batch {
		h.mu.Unlock()
		return false
	}
	team, vacancy := h.team, h.vacancies
	h.vacancies = max(0, vacancy-1)
	h.working.Inc()
	h.mu.Unlock()
	defer func() {
		h.working.Dec()
		woke = h.left.Notify() || woke
	}()

	switch {
	case vacancy == 0:
	case team != nil:
		woke = team.Play(vacancy, h.process)
	default:
		woke = h.pool.Help(h.dismissed.Load)
	}
	if team == nil && client != nil && !h.dismissed.Load() {
		h.makeIdle(batch, client)
	}
	return woke
}

func (h *helpers[In, Out]) makeIdle(batch batchID, client *request[In, Out]) {
	perturb.Point()
	wait.Lock(&h.mu)
	if batch == h.batch {
		h.idle = append(h.idle, client)
	}
	h.mu.Unlock()
	h.pool.RecruitAgain() // a fork may have found nobody to call
}

// dismiss ends a batch, and waits for its helpers to leave.
func (h *helpers[In, Out]) dismiss() {
	wait.Lock(&h.mu)
	h.dismissed.Store(true)
	h.batch++
	if h.vacancies > 0 {
		h.pool.CancelRecruits(h.vacancies) // a team has none left, since it waits for every process
	}
	if h.loan != nil {
		h.loan.Store(nil)
	}
	clear(h.idle)
	h.team, h.vacancies, h.idle, h.loan = nil, 0, h.idle[:0], nil
	h.mu.Unlock()
	perturb.Point()
	h.left.Await(func() bool { return h.working.Load() == 0 })
	h.dismissed.Store(false)
}
