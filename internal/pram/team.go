// Package pram is the Asynchronous PRAM team under staticpram and under the Static
// mode of batch. It does not say which goroutines play the members.
package pram

// Every wait of a member is a condition on atomic variables, and they all park on
// the team's one event. So a failure wakes everybody, and a deadlock is visible: it
// is the state in which each member has either left or found its condition false.

import (
	"errors"
	"time"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

var errDeadlock = errors.New("staticpram: deadlock: every process that has not ended is waiting; " +
	"their synchronization steps do not match, or a Notify is missing")

// Team is a fixed set of members that run one program each.
type Team struct {
	members []Member
	order   order
	meter   *meter       // nil unless the run is being profiled
	running atomic.Int32 // members that have not ended
	absent  atomic.Int32 // members that have not begun, or have parked and not yet run again
	prompt  atomic.Bool  // those are all on a core, and about to begin
	failure fault.First
	event   wait.Event // members wait here
	ended   wait.Event // Run waits here
	_       hw.Pad
	arrived atomic.Uint32 // arrivals at whole-team steps; wraps
	_       hw.Pad
}

// Member is one process. Only the goroutine that plays it touches a field, unless
// the field says otherwise.
type Member struct {
	team *Team
	id   int
	goal uint32 // the value of team.arrived that ends its latest step
	// met[j] counts the member's subset steps that included j, and is read by j.
	// It is nil until the first, so that a team that takes none stays linear in size.
	met        atomic.Pointer[[]atomic.Uint32]
	began      time.Duration
	nextSpread time.Duration // see poll
	work, idle time.Duration // read by anyone once the member has ended
	_          hw.Pad
}

// NewTeam returns a team of n members.
func NewTeam(n int) *Team {
	t := &Team{members: make([]Member, n)}
	for id := range t.members {
		t.members[id].team, t.members[id].id = t, id
	}
	return t
}

// Size returns the number of members.
func (t *Team) Size() int { return len(t.members) }

// Run has the caller play member 0. First it calls start, which must get a goroutine
// to call Play for each other member, and reports whether those are all on a core already.
// Once all have ended, Run panics with the
// first failure, if there was one. A team that has not failed can run again.
func (t *Team) Run(program func(*Member), start func() (awake bool)) {
	t.running.Store(int32(len(t.members)))
	t.absent.Store(int32(len(t.members)))
	t.prompt.Store(true)
	if awake := start(); !awake {
		t.prompt.Store(false)
	}
	returned := false
	defer func() {
		// If the caller is exiting, that must not hide a panic of another member.
		t.join()
		if failure := t.failure.Load(); returned && failure != nil || fault.IsPanic(failure) {
			panic(failure)
		}
	}()
	t.Play(0, program)
	returned = true
}

// poll spins for ready, unless some member has no core: the spin might then be what keeps it waiting. A member
// that parks is woken on its waker's core, and the two may then share that for many steps. So the spin is long.
func (m *Member) poll(now time.Duration, ready func() bool) bool {
	t := m.team
	if len(t.members) > hw.RecentProcs() || t.meter != nil {
		return false
	}
	present := func() bool { return t.absent.Load() == 0 || t.prompt.Load() }
	if worked := now - m.began - m.idle; !present() && worked >= m.nextSpread {
		// Give an idle core the time to take the member that waits for this one's. If every core is busy that is
		// in vain, so it is tried ever more rarely.
		m.nextSpread = 2 * worked
		if wait.Poll(2*wait.Longest, present) {
			m.nextSpread = worked + firstSpread
		}
	}
	return present() && wait.Poll(wait.Longest, ready)
}

// firstSpread is the work after which a member tries to get a core for another that shares its own.
const firstSpread = wait.Longest

// park parks a member on one of the team's events.
func (t *Team) park(e *wait.Event, ready func(sleepers int) bool) {
	t.prompt.Store(false)
	t.absent.Inc()
	e.Park(ready)
	t.absent.Dec()
}

// join waits for every member to end, even if the caller is exiting.
func (t *Team) join() {
	start := wait.Now()
	ended := func() bool { return t.running.Load() == 0 }
	if !t.members[0].poll(start, ended) {
		t.park(&t.ended, func(int) bool { return ended() })
	}
	t.members[0].idle += wait.Now() - start
}

// Play runs program as the given member. It reports whether its end woke another.
func (t *Team) Play(id int, program func(*Member)) (woke bool) {
	t.absent.Dec()
	if t.meter != nil {
		t.meter.resume()
	}
	m := &t.members[id]
	start, returned := wait.Now(), false
	m.began, m.idle, m.nextSpread = start, 0, firstSpread
	defer func() {
		if !returned {
			t.failure.Add(fault.Capture(recover()))
		}
		m.work = wait.Now() - start - m.idle
		if t.meter != nil {
			t.meter.pause(id)
		}
		perturb.Point()
		t.running.Dec()
		woke = t.event.Notify()
		woke = t.ended.Notify() || woke
	}()
	program(m)
	returned = true
	return false
}

// Times returns how long member 0 and the others worked in the last run, and how
// long all of them waited for each other.
func (t *Team) Times() (first, others, waited time.Duration) {
	for id := range t.members {
		others += t.members[id].work
		waited += t.members[id].idle
	}
	return t.members[0].work, others - t.members[0].work, waited
}
