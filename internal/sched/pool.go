package sched

// A pool owns no goroutines. It has seats for helpers. A fork that finds a free
// seat, and no helper already searching, takes the seat and recruits a goroutine
// for it; a helper that finds nothing for a while gives its seat back and leaves.
// So an idle pool costs nothing, and a dropped one leaks nothing. Parking the
// helpers instead would be no faster, since the cost is in waking the core.
//
// No wake-up is lost: while a fork is on offer and a seat is free, some helper is
// searching. A worker pushes its fork and then reads the seats. A helper that
// stops searching, to work or to leave, changes the seats and then looks at every
// deque. At least one of them sees the other's write, and recruits.

import (
	"math/bits"
	"runtime"
	"time"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// Units of Pool.seats.
const (
	searcher     = 1
	seated       = 1 << 32
	searcherMask = seated - 1
)

// Pool is a set of computations and the helpers that they share.
type Pool struct {
	seats   hw.Uint64    // helpers in all, and those of them that are searching
	limit   atomic.Int32 // the most helpers, or followProcs
	closed  atomic.Bool
	roster  []shard // a power of two of them
	recruit func() bool
	spawns  bool // recruit starts goroutines
	_       hw.Pad

	asked atomic.Uint32 // calls of RecruitAgain
	// Workers add to these when they retire.
	steals hw.Uint64
	helped hw.Int64 // nanoseconds
	left   wait.Event
}

const followProcs = -1

// NewPool returns a pool that starts up to the given number of goroutines as
// helpers. If that is negative, it follows GOMAXPROCS.
func NewPool(helpers int) *Pool {
	p := &Pool{roster: make([]shard, 1<<bits.Len(uint(runtime.NumCPU()-1)))}
	p.recruit, p.spawns = p.spawn, true
	p.SetHelpers(max(helpers, followProcs))
	return p
}

// NewPoolFunc returns a pool whose helpers are goroutines that exist already.
// recruit must either get one to call Help, without waiting for it, or return
// false; or it takes its word back with CancelRecruits. The pool has no seats until SetHelpers gives it some.
func NewPoolFunc(recruit func() bool) *Pool {
	p := NewPool(0)
	p.recruit, p.spawns = recruit, false
	return p
}

// SetHelpers changes the number of seats.
func (p *Pool) SetHelpers(n int) { p.limit.Store(int32(min(n, 1<<30))) }

func (p *Pool) size() int {
	if n := p.limit.Load(); n != followProcs {
		return int(n)
	}
	// Helpers are the ones who notice a new GOMAXPROCS, so there is always one.
	return max(1, hw.RecentProcs()-1)
}

// forCaller returns the pool on which the calling goroutine should fork. A task
// must not cross the edge of a synctest bubble, so a computation inside one gets
// helpers of its own.
func (p *Pool) forCaller() *Pool {
	if p.spawns && wait.Bubbled() {
		return NewPool(int(p.limit.Load()))
	}
	return p
}

// Run calls f as the root of a computation, on the caller's goroutine.
func (p *Pool) Run(f func(*Worker)) {
	w := hire(p)
	runs := &p.shardOf(&w.victim).runs
	runs.Inc()
	defer func() {
		unwinding := w.unwinding
		w.retire()
		runs.Dec()
		// A Goexit must not hide a panic.
		if fault.IsPanic(unwinding) {
			panic(unwinding)
		}
	}()
	w.Finish(func() { f(w) })
}

// Totals returns the steals, and the time that helpers spent on tasks, of the workers that have left.
func (p *Pool) Totals() (steals uint64, helped time.Duration) {
	return p.steals.Load(), time.Duration(p.helped.Load())
}

func (p *Pool) wantsHelper(seats uint64) bool {
	return seats&searcherMask == 0 && seats/seated < uint64(p.size())
}

// advertise recruits a helper, if one is wanted, for a fork that is on offer.
func (p *Pool) advertise() {
	for {
		perturb.Point()
		seats := p.seats.Load()
		if !p.wantsHelper(seats) {
			return
		}
		asked := p.asked.Load()
		if !p.seats.CompareAndSwap(seats, seats+seated+searcher) {
			continue
		}
		if p.recruit() {
			return
		}
		// A RecruitAgain meanwhile may have had somebody, and taken this seat for a searcher.
		if p.seats.Sub(seated + searcher); p.asked.Load() == asked {
			return
		}
	}
}

func (p *Pool) spawn() bool {
	go p.Help(p.Closed)
	wait.Nudge()
	return true
}

// stopSearching takes units off the seats, and passes the search on.
func (p *Pool) stopSearching(units uint64) {
	perturb.Point()
	p.seats.Sub(units)
	p.left.Notify()
	p.advertiseAll()
}

// CancelRecruits frees the seats of n recruits that will never call Help.
func (p *Pool) CancelRecruits(n int) { p.seats.Sub(uint64(n) * (seated + searcher)) }

// RecruitAgain tells the pool that its recruit function has somebody new to offer.
func (p *Pool) RecruitAgain() {
	p.asked.Inc()
	p.advertiseAll()
}

// advertiseAll recruits a helper, if one is wanted, for jobs that are already on offer.
func (p *Pool) advertiseAll() {
	perturb.Point()
	if p.wantsHelper(p.seats.Load()) && p.findVictim(func(*slot, *victim) bool { return true }) {
		p.advertise()
	}
}
