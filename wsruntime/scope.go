package wsruntime

import (
	"context"
	"fmt"
	"math"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/sched"
)

// Group is the set of tasks of one call of [Scope]. Its methods may be called from any goroutine.
type Group struct {
	core sched.Group
	canceller

	maxPending hw.Int64
	relieving  atomic.Bool // a call of Go is running the oldest task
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
	defer g.cancel(nil)
	g.maxPending.Store(math.MaxInt)
	w.core().JoinGroup(&g.core, func() { g.run(func() error { return body(g) }) })
	return g.firstError()
}

// Context returns the group's context, for long tasks to watch.
func (g *Group) Context() context.Context {
	if g.ctx == nil {
		panic("wsruntime: zero Group; get one from Scope")
	}
	return g.ctx
}

// LimitPending bounds the tasks that have been spawned and have not started, so that a fast
// producer cannot fill memory with them. At the limit, Go does not block: its caller runs the
// oldest pending task, or the new one if another call of Go is doing that already. So the
// caller must then hold no lock that a task takes. It panics if n is less than 1.
func (g *Group) LimitPending(n int) {
	g.Context()
	if n < 1 {
		panic(fmt.Sprintf("wsruntime: LimitPending needs at least 1, got %d", n))
	}
	g.maxPending.Store(int64(n))
}

// Go spawns task. Tasks start in the order of their spawning, and belong to the group: only the
// end of the scope waits for one, and nothing keeps it alive once it has ended. The Worker may
// be any of the computation, on any goroutine. Go panics if the scope has ended.
func (g *Group) Go(_ *Worker, task func(w *Worker) error) {
	ctx := g.Context()
	switch {
	case task == nil:
		panic("wsruntime: Group.Go with a nil task")
	case ctx.Err() != nil && !g.core.Ended():
		g.fail(ctx.Err())
	case !g.spawn(call(func(w *Worker) { g.run(func() error { return task(w) }) })):
		panic("wsruntime: Group.Go after its Scope returned")
	}
}

// spawn returns false if the group has ended.
func (g *Group) spawn(task sched.Task) bool {
	for {
		if outcome := g.core.Spawn(task, int(g.maxPending.Load())); outcome != sched.Full {
			return outcome == sched.Queued
		}
		// If tasks that spawn ran older ones in turn, the stack would grow with their number.
		if !g.relieve() {
			return g.core.Run(task)
		}
	}
}

// relieve runs the oldest pending task, unless another call is doing so.
func (g *Group) relieve() bool {
	if !g.relieving.CompareAndSwap(false, true) {
		return false
	}
	defer g.relieving.Store(false)
	g.core.RunOldest()
	return true
}
