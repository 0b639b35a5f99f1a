package batch

// This file is the part of posting that depends on the user's types: the public calls, and the requests in the logs.
// internal/posts has the logs and the argument that they are right, and flush.go has the protocol.

import (
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/posts"
	"github.com/forkbatch/forkbatch/internal/scratch"
)

// Post is [Combiner.Do] without the wait and the answer. It writes in to a log, and returns. Posts on different cores use
// different logs, and are applied later, thousands at a time, by whichever callers come next.
//
// A post still takes effect during its call. Every call that begins after it has returned has it applied first, and posts
// that do not overlap are applied in their order. A batch of posts is in that order. So an apply that gets posts must act as
// if it took its requests one by one, from the first to the last.
//
// The combiner keeps in until it is applied, which may be never if no call follows. If the apply has effects outside the
// structure, call [Combiner.Flush]. A panic of the apply breaks the combiner, and reaches whichever calls come next.
//
// If its log is full, Post applies the pending posts, or helps to. The logs hold about a millisecond of work. In two cases Post
// calls Do instead, and its request may then share a batch with other calls: in any mode, if other posters keep refilling its
// log; and in Auto, for a while after other calls have needed the posts a few at a time.
func (c *Combiner[In, Out]) Post(in In) { c.post(posts.Plain, 0, in) }

// PostOn is [Combiner.Post] for a request that concerns one key alone. A call of [Combiner.DoReadOn] with any other key need
// not wait for it. Requests on one key must have the same number, which may be a hash. Plain posts may be
// mixed with these, and every read waits for those.
func (c *Combiner[In, Out]) PostOn(key uint64, in In) { c.post(posts.Keyed, key, in) }

func (c *Combiner[In, Out]) post(kind posts.Kind, key uint64, in In) {
	s := c.store()
	log := c.protocol.enterLog(&s.state, kind, key)
	if log == nil {
		c.Do(in)
		return
	}
	s.append(log.Number, in)
	log.Leave(true)
}

// PostIf is [Combiner.Post] for a request that commutes with every other post, and that the structure may not want to take
// without a look. It reads no clock, so it is cheaper than Post.
//
// It calls accept, and posts in only if that returns true. It reports whether it did. It may also return false without
// calling accept, when the caller had better use Do. The post takes effect while accept runs, and no call that begins
// meanwhile is applied until accept has returned. So accept must be quick, and must not call c. If accept panics, nothing
// is posted. PostIf panics if accept is nil.
func (c *Combiner[In, Out]) PostIf(in In, accept func() bool) (posted bool) {
	if accept == nil {
		panic("batch: PostIf with a nil function")
	}
	s := c.store()
	log := c.protocol.enterLog(&s.state, posts.Commuting, 0)
	if log == nil {
		return false
	}
	defer func() { log.Leave(posted) }()
	if !accept() {
		return false
	}
	s.append(log.Number, in)
	return true
}

// Flush returns once every post that returned before it began has been applied. Those applies happen before it returns.
func (c *Combiner[In, Out]) Flush() { c.protocol.flush() }

// postStore is the requests of a combiner's pending posts. It implements posts.Store, posts.Mover and store.
type postStore[In, Out any] struct {
	combiner *Combiner[In, Out]
	idle     *scratch.Pool[entries[In]]
	// logs is by the number of the log, whose mutex guards the element. That is nil until the log's first post of a round.
	logs  []*entries[In]
	state postState

	// These belong to the holder of the lock, and are empty between batches.
	sources []*entries[In]
	all     *arguments[In, Out] // the whole batch
	part    arguments[In, Out]  // what the apply is given
}

// entries is the requests of one log. The padding keeps apart the lengths of different logs.
type entries[In any] struct {
	in []In
	_  hw.Pad
}

// store returns c's store, which the first post makes.
func (c *Combiner[In, Out]) store() *postStore[In, Out] {
	if s := c.posts.Load(); s != nil {
		return s
	}
	return c.makeStore()
}

func (c *Combiner[In, Out]) makeStore() *postStore[In, Out] {
	c.protocol.mustBeMade()
	firstPosts.Lock()
	defer firstPosts.Unlock()
	if c.posts.Load() == nil {
		s := &postStore[In, Out]{combiner: c, idle: scratch.PoolOf[entries[In]](), logs: make([]*entries[In], 1)}
		s.part.combiner = c
		c.protocol.startPosting(&s.state, s)
		c.posts.Store(s)
	}
	return c.posts.Load()
}

func (s *postStore[In, Out]) append(log int, in In) {
	e := s.logs[log]
	if e == nil {
		e = s.idle.Get()
		s.logs[log] = e
	}
	e.in = scratch.Append(e.in, in)
}

// Spread implements posts.Store.
func (s *postStore[In, Out]) Spread(logs int) {
	s.logs = append(s.logs, make([]*entries[In], logs-1)...)
}

// Detach implements posts.Store.
func (s *postStore[In, Out]) Detach(log int) {
	e := s.logs[log]
	if e == nil {
		e = s.idle.Get() // PostIf has joined the round, and then posted nothing.
	}
	s.sources, s.logs[log] = append(s.sources, e), nil
}

// Move implements posts.Mover.
func (s *postStore[In, Out]) Move(at int, sources []uint8, next *posts.Positions) {
	var zero In
	to := s.all.in[at:][:len(sources)]
	for i, source := range sources {
		from := &s.sources[source].in[next[source%posts.MaxLogs]]
		next[source%posts.MaxLogs]++
		to[i], *from = *from, zero
	}
}

func (s *postStore[In, Out]) open(b *posts.Batch) {
	s.all = scratch.PoolOf[arguments[In, Out]]().Get()
	s.all.out = scratch.Resize(s.all.out, b.Len())
	if source, only := b.OnlySource(); only {
		e := s.sources[source]
		s.all.in, e.in = e.in, s.all.in
	} else {
		s.all.in = scratch.Resize(s.all.in, b.Len())
	}
}

func (s *postStore[In, Out]) slice(lo, hi int) load {
	if lo < hi {
		s.part.in, s.part.out = s.all.in[lo:hi:hi], s.all.out[lo:hi:hi]
	}
	return &s.part
}

func (s *postStore[In, Out]) clear(lo, hi int) {
	clear(s.part.in[lo:hi])
	clear(s.part.out[lo:hi])
}

func (s *postStore[In, Out]) close() {
	for i, e := range s.sources {
		e.in, s.sources[i] = e.in[:0], nil
		s.idle.Put(e)
	}
	scratch.PoolOf[arguments[In, Out]]().Put(s.all)
	s.sources, s.all, s.part.in, s.part.out = s.sources[:0], nil, nil, nil
}
