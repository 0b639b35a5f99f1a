// Package backend lets a structure write the serial parts of a batch once, as the
// combiner's code, and hand only the parallel steps to whichever back end runs it.
package backend

import (
	"github.com/forkbatch/forkbatch/staticpram"
	"github.com/forkbatch/forkbatch/wsruntime"
)

// Runner runs the parallel steps of one structure's batches. Outside Static and Dynamic
// it runs them on the caller. Only the combiner writes its fields.
type Runner struct {
	proc   *staticpram.Proc
	worker *wsruntime.Worker
	step   func(*staticpram.Proc) // the team's next superstep; nil when the batch is over

	// The loop in progress, and its two adapters, which are made once.
	n     int
	body  func(lo, hi int)
	share func(*staticpram.Proc)
	chunk func(w *wsruntime.Worker, lo, hi int)
}

// New returns a Runner.
func New() *Runner {
	r := new(Runner)
	r.share = func(p *staticpram.Proc) {
		if lo, hi := p.Share(r.n); lo < hi {
			r.body(lo, hi)
		}
	}
	r.chunk = func(_ *wsruntime.Worker, lo, hi int) { r.body(lo, hi) }
	return r
}

// Static is called by every member of a team. Member 0 runs combiner, and the others
// take part in the supersteps that it announces. It ends in a synchronization step.
func (r *Runner) Static(p *staticpram.Proc, combiner func()) {
	if p.ID() == 0 {
		r.proc = p
		combiner()
		r.proc = nil
		p.Sync()
	} else {
		for p.Sync(); r.step != nil; p.Sync() {
			r.step(p)
			p.Sync()
		}
	}
	// Member 0 must not start another batch while the others are reading r.step.
	p.Sync()
}

// Dynamic runs combiner, whose parallel steps fork on w.
func (r *Runner) Dynamic(w *wsruntime.Worker, combiner func()) {
	r.worker = w
	combiner()
	r.worker = nil
}

// InTeam reports whether the caller is inside Static.
func (r *Runner) InTeam() bool { return r.proc != nil }

// Worker returns the worker if the caller is inside Dynamic, and nil otherwise.
func (r *Runner) Worker() *wsruntime.Worker { return r.worker }

// Parallel reports whether the caller is inside Static or Dynamic.
func (r *Runner) Parallel() bool { return r.proc != nil || r.worker != nil }

// Superstep has every member of the team run step, between two synchronization steps.
func (r *Runner) Superstep(step func(*staticpram.Proc)) {
	r.step = step
	r.proc.Sync()
	step(r.proc)
	r.proc.Sync()
	r.step = nil
}

// For calls body on disjoint, non-empty ranges that cover [0, n): as a superstep, as a
// parallel loop, or on the caller.
func (r *Runner) For(n int, body func(lo, hi int)) {
	r.n, r.body = n, body
	switch {
	case n == 0:
	case r.proc != nil:
		r.Superstep(r.share)
	case r.worker != nil:
		wsruntime.For(r.worker, 0, n, r.chunk)
	default:
		body(0, n)
	}
	r.body = nil
}
