package pq

// A push has no answer, and pushes commute. So while a queue sees nothing but pushes, from several goroutines, they are posted,
// and are applied in large parallel batches. One goroutine alone would only be slowed, by a fifth.
//
// A posted push must not miss a Pop that is waiting, nor succeed after Close. Nor may it be pending while a user's function
// runs, since a Goexit there breaks the queue. All those calls first raise state.blockers. A push reads that while its post takes
// effect, and no call that begins meanwhile can be applied before the post. So either the push sees the blocker and waits as
// usual, or the blocker's call finds the item in the queue.
//
// Only a queue in the natural order posts. A user's comparison has to test each item against a queued one, and if it panicked
// later, the pushes that were still pending would be lost.

import (
	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/lane"
	"github.com/forkbatch/forkbatch/internal/scratch"
)

// A queue posts after steadyPushes pushes in a row, among which the pusher has changed steadyChanges times. If steadyPushes is
// smaller, a queue whose pushes and pops alternate in short bursts pays for logs that are applied before they are long enough
// to gain anything. If steadyChanges is smaller, a goroutine whose stack has moved passes for two.
const (
	steadyPushes  = 1024
	steadyChanges = 4
)

// pushRun follows the pushes since any other call. Only an apply touches it.
type pushRun struct {
	pushes, changes uint16
	pusher          uint32 // the goroutine that applied the last
}

// add counts a push that was not posted, and reports whether the run is steady.
func (r *pushRun) add() (steady bool) {
	r.pushes = min(r.pushes+1, steadyPushes)
	if caller := lane.Caller(); caller != r.pusher {
		r.pusher, r.changes = caller, min(r.changes+1, steadyChanges)
	}
	return r.pushes == steadyPushes && r.changes == steadyChanges
}

// countPush follows a push that was not posted.
func (s *state[T]) countPush() {
	if s.run.add() && s.mayPost && !s.posting.Load() {
		s.posting.Store(true)
	}
}

// endPushes follows any other call.
func (s *state[T]) endPushes() {
	if s.run.pushes == steadyPushes {
		s.posting.Store(false)
	}
	s.run.pushes, s.run.changes = 0, 0
}

// post reports whether it has posted a push of item.
func (q *Queue[T]) post(item T) bool {
	return q.combiner.PostIf(request[T]{kind: postedPush, item: item}, func() bool { return q.state.blockers.Load() == 0 })
}

// postsPerBlock is the items that one task copies. That takes about as long as a steal.
const postsPerBlock = 2048

// applyPosts applies a batch of posted pushes.
func (s *state[T]) applyPosts(loop batch.Loop, in []request[T]) {
	pool := scratch.PoolOf[moving[T]]()
	m := pool.Get()
	m.put = scratch.Resize(m.put, len(in))
	par.Blocks(loop, len(in), postsPerBlock, func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			m.put[i] = in[i].item
		}
	})
	s.core.Exchange(loop, nil, 0, m.put)
	clear(m.put)
	m.put = m.put[:0]
	pool.Put(m)
}
