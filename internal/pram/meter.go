package pram

// A profiled team runs one member at a time, so that a member's timing includes no wait for a core, however large the
// team is. A member's path is the longest chain of work that leads to its current point. The path grows as the member
// works, and at each step it becomes the longest path among the members that take the step.

import (
	"slices"
	"time"

	"github.com/forkbatch/forkbatch/internal/cost"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// meter measures the work and the span of a team's run. Only the member that holds the token may run, or touch the
// other fields.
type meter struct {
	// token has a buffer of one. A member takes the token by sending, and gives it up by receiving.
	token chan struct{}
	// resumed is the time up to which the running member's work has been counted.
	resumed time.Duration

	work  time.Duration
	paths []cost.Path // by member
	// steps holds the longest path that has arrived at a call of Sync, and meetings the path of each arrival at a call
	// of SyncWith. An entry is needed until all who take that step have left it. They do so before any of them arrives
	// at the step after next, so it is enough to keep separate entries for odd and even steps.
	steps    [2]cost.Path
	meetings map[meeting]cost.Path
	// waiters lists the members in Await whose conditions no Notify has found true yet.
	waiters []*waiter
}

// waiter is a member in Await.
type waiter struct {
	ready func() bool
	// notified is the path to the first Notify at which ready returned true, or to the latest Notify until then.
	notified cost.Path
}

// meeting identifies the arrival of the member from at an odd or even step with the member to.
type meeting struct {
	from, to int
	parity   uint32
}

// Profile makes t measure its next run. It returns a function to call after that run, which gives the work and the
// longest path.
func (t *Team) Profile() (result func() (work time.Duration, longest cost.Path)) {
	t.meter = &meter{token: make(chan struct{}, 1), paths: make([]cost.Path, t.Size()), meetings: map[meeting]cost.Path{}}
	for id := 1; id < t.Size(); id++ {
		t.meter.paths[id] = cost.Path{}.Burden(cost.WakeUp)
	}
	return func() (work time.Duration, longest cost.Path) {
		for _, path := range t.meter.paths {
			longest = longest.Meet(path)
		}
		return t.meter.work, longest
	}
}

// resume waits for the token, and starts timing the calling member.
func (mt *meter) resume() {
	mt.token <- struct{}{}
	mt.resumed = wait.Now()
}

// pause counts the running member's latest work, and gives up the token.
func (mt *meter) pause(id int) {
	mt.path(id)
	<-mt.token
}

// path adds the running member's latest work to its path and to the total, and returns the path.
func (mt *meter) path(id int) cost.Path {
	now := wait.Now()
	mt.work += now - mt.resumed
	mt.paths[id] = mt.paths[id].Then(now - mt.resumed)
	mt.resumed = now
	return mt.paths[id]
}

// arrive returns the longer of at and the member's path, with the cost of a step added to the latter. The caller stores
// the result for the members that wait for this one.
func (mt *meter) arrive(id int, at cost.Path) cost.Path {
	return at.Meet(mt.path(id).Burden(cost.Step))
}

// leave lengthens the member's path to from, the path of those that it waited for, if that is longer.
func (mt *meter) leave(id int, from cost.Path) { mt.paths[id] = mt.path(id).Meet(from) }

// notify tests each waiter's condition on its behalf, and records the notifier's path in the waiter. A waiter cannot
// run until the notifier gives up the token. If it took the path only then, it would seem to depend on all that the
// notifier did after the Notify.
func (mt *meter) notify(id int) {
	if len(mt.waiters) == 0 {
		return
	}
	here := mt.arrive(id, cost.Path{})
	mt.waiters = slices.DeleteFunc(mt.waiters, func(w *waiter) bool {
		w.notified = here
		return w.ready()
	})
	mt.resumed = wait.Now() // the tests are not the member's work
}

// endWait ends a member's Await. Its path continues from the Notify that made its condition true.
func (mt *meter) endWait(id int, w *waiter) {
	mt.waiters = slices.DeleteFunc(mt.waiters, func(other *waiter) bool { return other == w })
	mt.leave(id, w.notified)
}
