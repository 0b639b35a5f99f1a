package pram

// A profiled team runs one member at a time, so that each has a core however large the team is. A member's path
// grows by its own work, and at each step becomes the longest among those who meet there.

import (
	"slices"
	"time"

	"github.com/forkbatch/forkbatch/internal/cost"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// meter belongs to the member that holds its turn.
type meter struct {
	turn    chan struct{}
	resumed time.Duration

	work  time.Duration
	paths []cost.Path // by member
	// Arrivals at a step are kept until those who meet there have left it. That is before any of them arrives at
	// the next but one, so two of each are enough.
	steps    [2]cost.Path
	meetings map[meeting]cost.Path
	waiters  []*waiter // whose conditions no Notify has found true yet
}

// waiter is a member in Await.
type waiter struct {
	ready    func() bool
	notified cost.Path // to the first Notify at which it was ready
}

// meeting is a member's arrival at a step with one other.
type meeting struct {
	from, to int
	parity   uint32
}

// Profile has t measure its next run, and returns a function that gives the result afterwards.
func (t *Team) Profile() (result func() (work time.Duration, longest cost.Path)) {
	t.meter = &meter{turn: make(chan struct{}, 1), paths: make([]cost.Path, t.Size()), meetings: map[meeting]cost.Path{}}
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

func (mt *meter) resume() {
	mt.turn <- struct{}{}
	mt.resumed = wait.Now()
}

func (mt *meter) pause(id int) {
	mt.path(id)
	<-mt.turn
}

// path brings a running member's path up to date.
func (mt *meter) path(id int) cost.Path {
	now := wait.Now()
	mt.work += now - mt.resumed
	mt.paths[id], mt.resumed = mt.paths[id].Then(now-mt.resumed), now
	return mt.paths[id]
}

// arrive adds a member's path to a place where others will meet it.
func (mt *meter) arrive(id int, at cost.Path) cost.Path {
	return at.Meet(mt.path(id).Burden(cost.Step))
}

// leave has a member go on from such a place.
func (mt *meter) leave(id int, from cost.Path) { mt.paths[id] = mt.path(id).Meet(from) }

// notify tests the waiters' conditions for them. They get a turn only once the notifier waits, and would
// otherwise seem to follow all that it does until then.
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

func (mt *meter) endWait(id int, w *waiter) {
	mt.waiters = slices.DeleteFunc(mt.waiters, func(other *waiter) bool { return other == w })
	mt.leave(id, w.notified)
}
