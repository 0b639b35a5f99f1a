package wsruntime

import (
	"context"
	"errors"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/sched"
)

var errAborted = errors.New("wsruntime: a task of the scope panicked or exited")

// Group is the set of tasks of one call of [Scope].
type Group struct {
	ctx    context.Context
	cancel context.CancelCauseFunc
	err    atomic.Pointer[error] // the first failure
	ended  atomic.Bool
}

// Scope calls body, which spawns any number of tasks with [Group.Go], and waits
// for them all. The first error, a panic, or the end of ctx cancels the group's
// context, and tasks that have not started by then are skipped.
//
// Scope returns nil only if body and every task ran and returned nil. Otherwise it
// returns the first error, or ctx's error if that is why something was skipped.
func Scope(ctx context.Context, w *Worker, body func(g *Group) error) error {
	if ctx == nil || body == nil {
		panic("wsruntime: Scope with a nil context or body")
	}
	g := new(Group)
	g.ctx, g.cancel = context.WithCancelCause(ctx)
	defer func() {
		g.ended.Store(true)
		g.cancel(nil)
	}()
	w.core().Finish(w.core().Mark(), func() { g.run(w, func(*Worker) error { return body(g) }) })
	if err := g.err.Load(); err != nil {
		return *err
	}
	return nil
}

// Context returns the group's context, for long tasks to watch.
func (g *Group) Context() context.Context {
	if g.ctx == nil {
		panic("wsruntime: zero Group; get one from Scope")
	}
	return g.ctx
}

// Go spawns task. w must be the caller's own worker: the one passed to Scope, or to
// the task that calls Go. A task spawned inside a Join or a loop may be waited for
// when that ends. Go panics if the scope has returned.
func (g *Group) Go(w *Worker, task func(w *Worker) error) {
	ctx := g.Context()
	switch {
	case g.ended.Load():
		panic("wsruntime: Group.Go after its Scope returned")
	case task == nil:
		panic("wsruntime: Group.Go with a nil task")
	case ctx.Err() != nil:
		g.fail(ctx.Err())
	default:
		w.core().Fork(call(func(w *Worker) { g.run(w, task) }), sched.Span{})
	}
}

func (g *Group) run(w *Worker, task func(*Worker) error) {
	err := errAborted
	defer func() {
		if err != nil {
			g.fail(err)
		}
	}()
	if skipped := g.ctx.Err(); skipped != nil {
		err = skipped
		return
	}
	err = task(w)
}

func (g *Group) fail(err error) {
	if g.err.CompareAndSwap(nil, &err) {
		g.cancel(err)
	}
}
