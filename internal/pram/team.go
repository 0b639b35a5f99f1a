// Package pram is the Asynchronous PRAM under staticpram and under the Static mode of batch. It uses these words:
//
//   - A team is a fixed set of members, numbered from 0, that all run the same program. A member is what the paper
//     calls a process.
//   - A goroutine plays a member by running the program as that member. The caller of [Team.Run] plays member 0, and
//     the package's user provides the other goroutines.
//   - A step is a synchronization step: each member that takes part waits until all the others have arrived at it.
//   - A superstep is the team's work between two steps.
package pram

// Whenever a member waits inside its program, it waits for a condition on atomic variables, and parks on the one event
// that the whole team shares. So a single Notify wakes every member after a failure. The event's count of waiters also
// reveals a deadlock: the team is deadlocked when every member that has not ended has found its condition false since
// the last Notify.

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
	// loop is what member 0 has told its followers to run; see lead.go.
	loop       loop
	meter      *meter       // nil unless the run is being profiled
	unfinished atomic.Int32 // members that have not ended
	// offCore counts the members that may have no core: those that have not begun, and those that have parked and not
	// yet run again.
	offCore atomic.Int32
	// startingOnCore says that the members that have not begun are all on a core already, and that no member has parked
	// in this run. Spinning is then worthwhile even though offCore is not zero.
	startingOnCore atomic.Bool
	failure        fault.First
	event          wait.Event // members park here in steps and in Await
	ended          wait.Event // Run parks here until all the members have ended
	_              hw.Pad
	// arrived counts all the members' arrivals at calls of Sync. It may wrap around.
	arrived atomic.Uint32
	_       hw.Pad
}

// Member is one process. Only the goroutine that plays it touches a field, unless
// the field says otherwise.
type Member struct {
	team *Team
	id   int
	// goal is the value of team.arrived at which the member's latest call of Sync may return.
	goal uint32
	// stepsWith[j] counts this member's calls of SyncWith that named member j, and member j reads it. It is nil until
	// the first such call, so that a team that never calls SyncWith does not need quadratic memory.
	stepsWith hw.Pointer[[]atomic.Uint32]
	// began is when the member began the current run.
	began time.Duration
	// nextCoreWait is how long the member must have worked before it next spins for others to get a core; see poll.
	nextCoreWait time.Duration
	// work and idle are how long the member worked and waited in this run. Others may read them once it has ended.
	work, idle time.Duration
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

// Run plays member 0 on the caller's goroutine, and returns when all the members have ended. First it calls start,
// which must arrange for a goroutine to call Play for each other member. start reports whether all those goroutines are
// on a core already.
//
// If any member failed, Run panics with the first failure, and prefers a panic to a Goexit. If member 0 itself called
// Goexit and no member panicked, the caller goes on exiting. A team that has not failed can run again.
func (t *Team) Run(program func(*Member), start func() (awake bool)) {
	t.unfinished.Store(int32(len(t.members)))
	t.offCore.Store(int32(len(t.members)))
	t.startingOnCore.Store(true)
	if awake := start(); !awake {
		t.startingOnCore.Store(false)
	}
	returned := false
	defer func() {
		// This also runs if member 0 called Goexit. Another member's panic must then still be raised, or it would be
		// lost.
		t.join()
		failure := t.failure.Load()
		if (returned && failure != nil) || fault.IsPanic(failure) {
			panic(failure)
		}
	}()
	t.Play(0, program)
	returned = true
}

// poll spins until ready returns true, and reports whether it did. If it did not, the caller should park. poll does not
// spin for ready while some member may have no core, because the spin could be what keeps that member from running.
// Otherwise it spins for a long time, because parking is costly: Go wakes a parked member on its waker's core, and the
// two may then share that core for many steps.
func (m *Member) poll(now time.Duration, ready func() bool) bool {
	t := m.team
	if len(t.members) > hw.RecentProcs() || t.meter != nil {
		return false
	}
	allOnCore := func() bool { return t.offCore.Load() == 0 || t.startingOnCore.Load() }
	worked := now - m.began - m.idle
	if !allOnCore() && worked >= m.nextCoreWait {
		// Another member may be queued on this member's core. If this member parked, the two would go on sharing the
		// core, so it spins to give an idle core time to take the other. That is in vain if every core is busy, so
		// after a failure the member does not try again until its work has doubled.
		m.nextCoreWait = 2 * worked
		if wait.Poll(2*wait.Longest, allOnCore) {
			m.nextCoreWait = worked + coreWaitInterval
		}
	}
	return allOnCore() && wait.Poll(wait.Longest, ready)
}

// coreWaitInterval is how long a member works before it first spins for others to get a core, and again after each
// success. If it is smaller, short runs pay for a spin that is longer than their work. If it is larger, two members
// share a core for longer while another core is idle.
const coreWaitInterval = wait.Longest

// park parks the calling member on e until ready returns true, and counts the member in offCore meanwhile.
func (t *Team) park(e *wait.Event, ready func(waiting int) bool) {
	t.startingOnCore.Store(false)
	t.offCore.Inc()
	e.Park(ready)
	t.offCore.Dec()
}

// join makes member 0 wait until every member has ended. Unlike await, it keeps waiting after a failure.
func (t *Team) join() {
	start := wait.Now()
	ended := func() bool { return t.unfinished.Load() == 0 }
	if !t.members[0].poll(start, ended) {
		t.park(&t.ended, func(int) bool { return ended() })
	}
	t.members[0].idle += wait.Now() - start
}

// Play runs program as the member id, on the caller's goroutine. It records a panic or Goexit as the team's failure. It
// reports whether it woke another member as it ended. That member is then queued on the caller's core, so the caller
// should not spin.
func (t *Team) Play(id int, program func(*Member)) (woke bool) {
	t.offCore.Dec()
	if t.meter != nil {
		t.meter.resume()
	}
	m := &t.members[id]
	start, returned := wait.Now(), false
	m.began, m.idle, m.nextCoreWait = start, 0, coreWaitInterval
	defer func() {
		if !returned {
			t.failure.Add(fault.Capture(recover()))
		}
		m.work = wait.Now() - start - m.idle
		if t.meter != nil {
			t.meter.pause(id)
		}
		perturb.Point()
		t.unfinished.Dec()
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
