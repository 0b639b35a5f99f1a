package pq

// A push has no answer, and pushes commute. So while a queue sees nothing but pushes, they are posted, and are applied in
// large parallel batches.
//
// A posted push must not miss a Pop that is waiting, nor succeed after Close. Both of those first raise state.blockers. A push
// reads that while its post takes effect, and no call that begins meanwhile can be applied before the post. So either the
// push sees the blocker and waits as usual, or the blocker's call finds the item in the queue.
//
// Only a queue in the natural order posts. A user's comparison has to test each item against a queued one, and if it panicked
// later, the pushes that were still pending would be lost.

import (
	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/scratch"
)

// steadyPushes is how many pushes in a row make a queue post. If it is smaller, a queue whose pushes and pops alternate in
// short bursts pays for logs that are applied before they are long enough to gain anything.
const steadyPushes = 1024

// countPush follows a push that was not posted.
func (s *state[T]) countPush() {
	s.pushRun = min(s.pushRun+1, steadyPushes)
	if s.pushRun == steadyPushes && s.mayPost && !s.posting.Load() {
		s.posting.Store(true)
	}
}

// endPushes follows any other call.
func (s *state[T]) endPushes() {
	if s.pushRun == steadyPushes {
		s.posting.Store(false)
	}
	s.pushRun = 0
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
