package pram

import (
	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/cost"
	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// ID returns the member's number, from 0.
func (m *Member) ID() int { return m.id }

// Team returns the member's team, or nil for a zero Member.
func (m *Member) Team() *Team { return m.team }

// Notify makes waiting members test their conditions again.
func (m *Member) Notify() {
	if mt := m.team.meter; mt != nil {
		mt.notify(m.id)
	}
	m.team.event.Notify()
}

// Await returns once ready returns true. A member that makes ready true must call Notify afterwards. If the team
// deadlocks, or has a failed member, while the caller waits, Await panics.
func (m *Member) Await(ready func() bool) {
	if mt := m.team.meter; mt != nil && !ready() {
		w := &waiter{ready: ready}
		mt.waiters = append(mt.waiters, w)
		defer mt.endWait(m.id, w)
	}
	m.await(ready)
}

// await is the wait under Await, Sync and SyncWith. It spins if that is worthwhile, and then parks.
func (m *Member) await(ready func() bool) {
	if ready() {
		return
	}
	t, start := m.team, wait.Now()
	if t.meter != nil {
		t.meter.pause(m.id)
		defer t.meter.resume()
	}
	settled := func() bool { return t.failure.Load() != nil || ready() }
	if !m.poll(start, settled) {
		t.park(&t.event, func(waiting int) bool {
			// Read the count before testing the condition. A member that has ended by now has made all its writes, so
			// the test sees them. In the other order, a member could make the condition true and end between the two
			// reads, and the team would look deadlocked.
			unfinished := int(t.unfinished.Load())
			if settled() {
				return true
			}
			if waiting >= unfinished {
				t.failure.Add(fault.Capture(errDeadlock))
				return true
			}
			return false
		})
	}
	m.idle += wait.Now() - start
	if failure := t.failure.Load(); failure != nil {
		panic(failure)
	}
}

// reached reports whether count has reached goal, even if count has wrapped around. They must differ by less than 2³¹.
func reached(count, goal uint32) bool { return int32(count-goal) >= 0 }

// Sync is a step for the whole team. It returns once every member has called it as many times as m has.
func (m *Member) Sync() {
	t := m.team
	m.goal += uint32(len(t.members))
	if mt := t.meter; mt != nil {
		step := &mt.steps[m.goal/uint32(len(t.members))%2]
		*step = mt.arrive(m.id, *step)
		defer func() { mt.leave(m.id, *step) }()
	}
	perturb.Point()
	if t.arrived.Inc() == m.goal {
		perturb.Point()
		t.event.Notify()
		return
	}
	m.await(func() bool { return reached(t.arrived.Load(), m.goal) })
}

// SyncWith is a step for m and the members in ids. It returns once each of them has named m in as many calls of
// SyncWith as m has named that member.
func (m *Member) SyncWith(ids []int) {
	if m.stepsWith.Load() == nil {
		stepsWith := make([]atomic.Uint32, len(m.team.members))
		m.stepsWith.Store(&stepsWith)
	}
	mine, mt := *m.stepsWith.Load(), m.team.meter
	for _, id := range ids {
		count := mine[id].Inc()
		if mt != nil {
			mt.meetings[meeting{m.id, id, count % 2}] = mt.arrive(m.id, cost.Path{})
		}
		perturb.Point()
	}
	m.team.event.Notify()
	for _, id := range ids {
		m.await(func() bool {
			theirs := m.team.members[id].stepsWith.Load()
			return theirs != nil && reached((*theirs)[m.id].Load(), mine[id].Load())
		})
		if mt != nil {
			mt.leave(m.id, mt.meetings[meeting{id, m.id, mine[id].Load() % 2}])
		}
	}
}
