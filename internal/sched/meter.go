package sched

// A profile runs a computation with no helpers, and makes it fork wherever it could. An event is a fork, the start of a
// forked task, or the end of a join, and a strand is the time from one event to the next. The computation's work is the
// sum of its strands, and its span is the longest chain of strands that must run one after another.

import (
	"math"
	"sync"
	"time"

	"github.com/forkbatch/forkbatch/internal/cost"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// profiledProcs is what [Worker.Procs] returns during a profile. If it is smaller, code that splits its work by the
// number of workers shows less parallelism than it has. If it is larger, that code splits more finely than it would on
// a real machine, which adds to the measured work.
const profiledProcs = 64

// meter measures the work and the span of one computation.
type meter struct {
	// mu guards the other fields, because any goroutine may spawn a task of a group.
	mu sync.Mutex
	// overhead is the scheduler's and the meter's own time in each strand, which is subtracted from it.
	overhead time.Duration
	last     time.Duration // when the current strand began
	strands  int
	// forked says that the computation has forked. Only its first fork pays for waking a core.
	forked bool

	work time.Duration
	// path is the longest chain that leads to the start of the current strand.
	path cost.Path
	// joined is the longest chain that leads to the end of any finished part of the innermost join.
	joined cost.Path
}

// Profile runs f, and returns its work and its longest path. emptyFork must fork and join two empty tasks. Profile
// times it first, to learn how much of each strand is overhead.
func Profile(f, emptyFork func(*Worker)) (work time.Duration, longest cost.Path) {
	const rounds, forks = 5, 200
	overhead := time.Duration(math.MaxInt64)
	for range rounds {
		m := measure(0, func(w *Worker) {
			for range forks {
				emptyFork(w)
			}
		})
		overhead = min(overhead, m.work/time.Duration(m.strands))
	}
	m := measure(overhead, f)
	span := max(0, m.path.Span)
	return max(m.work, span), cost.Path{Span: span, Burdened: max(m.path.Burdened, span)}
}

// measure runs f on a pool with no helpers, and returns the meter that timed it.
func measure(overhead time.Duration, f func(*Worker)) *meter {
	m := &meter{overhead: overhead}
	NewPool(0).Run(func(w *Worker) {
		w.setMeter(m)
		m.last = wait.Now()
		w.Finish(func() { f(w) })
	})
	return m
}

// setMeter makes w report its events to m, unless m is nil. It raises extraOffers so far that w is not sated, and its
// callers therefore fork wherever they can.
func (w *Worker) setMeter(m *meter) {
	if m != nil {
		w.meter, w.extraOffers = m, math.MaxInt32/2
	}
}

// Profiled reports whether w's computation is being profiled. If so, the caller should make every fork that it would
// make if thieves took all that it offered.
func (w *Worker) Profiled() bool { return w.meter != nil }

// event ends the current strand, calls change with mu held, and begins the next strand.
func (m *meter) event(change func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	now := wait.Now()
	strand := now - m.last - m.overhead
	m.work += strand
	m.path = m.path.Then(strand)
	m.last = now
	m.strands++
	change()
}

// metered wraps a forked task, so that its path starts at its fork and not at whatever ran just before it.
type metered struct {
	Task
	meter *meter
	start cost.Path
}

// fork records a fork of task, and returns the task to run in its place.
func (m *meter) fork(task Task) Task {
	t := &metered{Task: task, meter: m}
	m.event(func() {
		t.start = m.path.Burden(cost.Steal)
		if !m.forked {
			t.start = t.start.Burden(cost.WakeUp)
			m.forked = true
		}
	})
	return t
}

// Run runs the task. The previous part of the same join has just ended, so Run first adds that part's path to joined,
// and then goes back to the path that led to the fork.
func (t *metered) Run(w *Worker, s Span) {
	m := t.meter
	m.event(func() {
		m.joined = m.joined.Meet(m.path)
		m.path = t.start
	})
	t.Task.Run(w, s)
}

// beginJoin starts a join with no finished parts. It returns the enclosing join's value of joined, which the caller
// must pass to join.
func (m *meter) beginJoin() (outer cost.Path) {
	m.mu.Lock()
	defer m.mu.Unlock()
	outer = m.joined
	m.joined = cost.Path{Span: math.MinInt64, Burdened: math.MinInt64}
	return outer
}

// join ends the innermost join. The path continues from the longest of its parts.
func (m *meter) join(outer cost.Path) {
	m.event(func() {
		m.path = m.path.Meet(m.joined)
		m.joined = outer
	})
}
