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

// Await returns once ready does. If a member has failed, or the team is deadlocked,
// it panics instead.
func (m *Member) Await(ready func() bool) {
	if mt := m.team.meter; mt != nil && !ready() {
		w := &waiter{ready: ready}
		mt.waiters = append(mt.waiters, w)
		defer mt.endWait(m.id, w)
	}
	m.await(ready)
}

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
		t.park(&t.event, func(sleepers int) bool {
			// Read first: a member that is not counted here has made all its writes.
			running := int(t.running.Load())
			if settled() {
				return true
			}
			if sleepers >= running {
				t.failure.Add(fault.Capture(errDeadlock))
			}
			return sleepers >= running
		})
	}
	m.idle += wait.Now() - start
	if failure := t.failure.Load(); failure != nil {
		panic(failure)
	}
}

// reached compares counters that wrap.
func reached(count, goal uint32) bool { return int32(count-goal) >= 0 }

// Sync is a synchronization step for the whole team.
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

// SyncWith is a synchronization step for m and the members in ids.
func (m *Member) SyncWith(ids []int) {
	if m.met.Load() == nil {
		met := make([]atomic.Uint32, len(m.team.members))
		m.met.Store(&met)
	}
	mine, mt := *m.met.Load(), m.team.meter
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
			theirs := m.team.members[id].met.Load()
			return theirs != nil && reached((*theirs)[m.id].Load(), mine[id].Load())
		})
		if mt != nil {
			mt.leave(m.id, mt.meetings[meeting{id, m.id, mine[id].Load() % 2}])
		}
	}
}
