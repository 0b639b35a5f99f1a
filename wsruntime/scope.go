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

	owner      *Worker      // the scope's
	inline     atomic.Int32 // new tasks that calls of Go are running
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
	g := &Group{owner: w}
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
// caller must then hold no lock that a task takes. The limit is passed only where such calls
// are nested 256 deep, and under [Profile]. LimitPending panics if n is less than 1.
func (g *Group) LimitPending(n int) {
	g.Context()
	if n < 1 {
		panic(fmt.Sprintf("wsruntime: LimitPending needs at least 1, got %d", n))
	}
	g.maxPending.Store(int64(n))
}

// Go spawns task, which belongs to the group: only the end of the scope waits for it, and nothing
// keeps it alive once it has ended. w may be any Worker of the computation, on any goroutine. Go
// panics if the scope has ended.
//
// Tasks start in the order of their spawning. But while 65,536 are pending, those that are spawned
// with another Worker than the scope's start newest first, so that a recursion does not fill memory.
func (g *Group) Go(w *Worker, task func(w *Worker) error) {
	g.Context()
	if task == nil {
		panic("wsruntime: Group.Go with a nil task")
	}
	if !g.spawn(call(func(w *Worker) { g.run(func() error { return task(w) }) }), w != g.owner) {
		panic("wsruntime: Group.Go after its Scope returned")
	}
}

// maxInline bounds the tasks that are running inside calls of Go, and so the stack of a chain of them.
const maxInline = 256

// spawn returns false if the group has ended.
func (g *Group) spawn(task sched.Task, nested bool) bool {
	if g.ctx.Err() != nil {
		return g.core.Run(task) // which only records that it was skipped
	}
	for limit := int(g.maxPending.Load()); ; {
		if outcome := g.core.Spawn(task, limit, nested); outcome != sched.Full {
			return outcome == sched.Queued
		}
		// If tasks that spawn ran older ones in turn, the stack would grow with their number.
		switch {
		case g.relieve():
		case g.inline.Load() < maxInline:
			g.inline.Inc()
			defer g.inline.Dec()
			return g.core.Run(task)
		default:
			limit = math.MaxInt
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
