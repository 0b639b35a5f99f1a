package sched

// A profile runs a computation on one worker, which forks wherever it could. The time between two events of the
// scheduler is a strand. Work is the sum of the strands, and the span is their longest chain.

import (
	"math"
	"sync"
	"time"

	"github.com/forkbatch/forkbatch/internal/cost"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// profiledProcs is the number of workers that a profiled computation should plan for.
const profiledProcs = 64

type meter struct {
	mu       sync.Mutex // any goroutine may spawn a task of a group
	overhead time.Duration
	last     time.Duration // when the current strand began
	strands  int
	forked   bool

	work   time.Duration
	path   cost.Path // to the current strand
	joined cost.Path // to the ends of the innermost join's finished tasks
}

// Profile returns the work and the span of f. emptyFork is a fork of two empty tasks, whose cost is left out.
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

func measure(overhead time.Duration, f func(*Worker)) *meter {
	m := &meter{overhead: overhead}
	NewPool(0).Run(func(w *Worker) {
		w.setMeter(m)
		m.last = wait.Now()
		w.Finish(func() { f(w) })
	})
	return m
}

// setMeter has m, if it is not nil, see every fork of w. Such a worker is never sated.
func (w *Worker) setMeter(m *meter) {
	if m != nil {
		w.meter, w.extra = m, math.MaxInt32/2
	}
}

// Profiled reports whether w's computation is being profiled, and so should fork wherever a thief could make it.
func (w *Worker) Profiled() bool { return w.meter != nil }

// event ends a strand, calls change, and begins the next.
func (m *meter) event(change func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	now := wait.Now()
	strand := now - m.last - m.overhead
	m.work, m.path, m.last = m.work+strand, m.path.Then(strand), now
	m.strands++
	change()
}

// metered is a task that starts from the path to its fork.
type metered struct {
	Task
	meter *meter
	start cost.Path
}

func (m *meter) fork(task Task) Task {
	t := &metered{Task: task, meter: m}
	m.event(func() {
		t.start = m.path.Burden(cost.Steal)
		if !m.forked {
			t.start, m.forked = t.start.Burden(cost.WakeUp), true
		}
	})
	return t
}

// Run begins when what ran before it in its join has ended.
func (t *metered) Run(w *Worker, s Span) {
	m := t.meter
	m.event(func() { m.joined, m.path = m.joined.Meet(m.path), t.start })
	t.Task.Run(w, s)
}

// beginJoin returns what join must restore.
func (m *meter) beginJoin() (outer cost.Path) {
	m.mu.Lock()
	defer m.mu.Unlock()
	outer, m.joined = m.joined, cost.Path{Span: math.MinInt64, Burdened: math.MinInt64}
	return outer
}

func (m *meter) join(outer cost.Path) {
	m.event(func() { m.path, m.joined = m.path.Meet(m.joined), outer })
}
