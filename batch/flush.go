package batch

// Pending posts are applied by the holder of the lock, as a batch of their own, before it applies anything else. A caller
// that only needs that done queues a request with no call, and becomes a combiner or a client like any other.
//
// Other callers go on posting meanwhile. One that cannot, because its log is full or because it needs the structure, joins
// the batch in progress as a helper.

import (
	"sync"
	"time"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/lock"
	"github.com/forkbatch/forkbatch/internal/posts"
	"github.com/forkbatch/forkbatch/internal/pram"
	"github.com/forkbatch/forkbatch/internal/sched"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// store is the requests of a combiner's posts, as the protocol sees them: without their types.
type store interface {
	posts.Store
	posts.Mover
	// open makes the arguments of a batch that has been gathered. They still have to be merged, unless the batch has only
	// one source.
	open(b *posts.Batch)
	// slice returns the load of the batch's requests from lo up to hi. An empty load serves only to pack other calls.
	slice(lo, hi int) load
	// clear clears some of the arguments of the last slice, once they have been applied.
	clear(lo, hi int)
	// close gives back the memory of a batch that has been cleared.
	close()
}

// postState is what a protocol needs once there has been a post.
type postState struct {
	store store
	// paused makes posts wait as ordinary calls do. It is set while logging does not pay, and once the combiner is broken.
	paused atomic.Bool
	logs   posts.Logs

	// rounds counts the starts and the ends of batches of posts, so it is odd during one.
	rounds atomic.Uint32
	// stalled is the last round in which a caller spun in vain. Its combiner may be waiting for a core, so others do not spin.
	stalled atomic.Uint32
	_       hw.Pad

	// These belong to the holder of the lock.
	pausedFor int // the updates until paused is cleared
	load      postLoad
}

// firstPosts is held to prepare any combiner for its first post, and to break one.
var firstPosts sync.Mutex

// startPosting prepares for the first post. Its caller holds firstPosts.
func (p *protocol) startPosting(s *postState, requests store) {
	s.store, s.load.store = requests, requests
	s.logs.Init(requests)
	s.paused.Store(p.guard.lock.Broken())
	p.posts.Store(s)
}

// mostRefills is how often a poster may find its log full in one call. Others may keep filling a log that it shares, and
// an ordinary call is served in its turn.
const mostRefills = 4

// enterLog begins a post, once the caller's log has space for it. It returns nil if the caller should make an ordinary call.
func (p *protocol) enterLog(s *postState, kind posts.Kind, key uint64) *posts.Log {
	for refills := 0; refills < mostRefills && !s.paused.Load(); refills++ {
		if log := s.logs.Enter(kind, key); log != nil {
			return log
		}
		p.requestPosts(ifFull)
	}
	return nil
}

// The weights of a request that has no call. Many posters may queue for one full log, and only the first must gather.
const (
	ifFull    = 0 // It needs the posts applied only if some log is still full.
	ifPending = 1
)

func (p *protocol) flush() {
	p.mustBeMade()
	if p.posts.Load() != nil || p.guard.lock.Broken() {
		p.requestPosts(ifPending)
	}
}

func (p *protocol) requestPosts(weight int64) {
	r := plainRequests.Get()
	r.Size, r.Weight = 1, weight
	p.executeBulk(r, nil)
	r.Reset()
	plainRequests.Put(r)
}

// beginRead begins a read that must see every post, or if keyed is true, those on the given key. counter is what the caller
// got from TryRead, which it calls by itself because another call on the way would slow a cheap read by a tenth.
func (p *protocol) beginRead(counter *lock.Counter, keyed bool, key uint64) *lock.Counter {
	if counter == nil {
		counter = p.helpUntilRead()
	}
	s := p.posts.Load()
	if s == nil || keyed && !s.logs.MayAffect(key) || !s.logs.Pending() {
		return counter
	}
	p.guard.lock.CancelRead(counter)
	p.requestPosts(ifPending)
	// Any post that is pending now was made during this call, and may take effect after it.
	if counter = p.guard.lock.TryRead(); counter != nil {
		return counter
	}
	return p.helpUntilRead()
}

// helpUntilRead begins a read that could not go ahead.
func (p *protocol) helpUntilRead() *lock.Counter {
	if s := p.posts.Load(); s != nil && p.helpWithPosts(s) {
		if counter := p.guard.lock.TryRead(); counter != nil {
			return counter
		}
	}
	return p.guard.awaitRead()
}

// helpWithPosts has a caller that cannot go ahead work on the batch of posts in progress, if there is one. While that wants
// no helper, the caller spins for about as long as waking it would take, since its core would otherwise be idle when the
// batch forks or ends. helpWithPosts reports whether it saw a batch end.
func (p *protocol) helpWithPosts(s *postState) (ended bool) {
	round := s.rounds.Load()
	if round%2 == 0 {
		return false
	}
	for b := (wait.Backoff{}); s.rounds.Load() == round; {
		if h := p.batches.Load().helpers.Load(); h != nil && h.helpIfWanted(&s.load) {
			b = wait.Backoff{}
		} else if s.stalled.Load() == round || !b.Pause(wait.Longest) {
			s.stalled.Store(round)
			return false
		}
	}
	return true
}

// fewPosts is the most posts that are applied without starting goroutines to help, unless they have filled a log.
const fewPosts = 64

// applyPosts applies the pending posts, for a holder of the lock that will then apply the given number of other requests.
// It returns how long that took. batch and own are as for applyCalls.
func (p *protocol) applyPosts(s *postState, others int, batch lock.List, own *lock.Request) (took time.Duration) {
	if s.pausedFor > 0 {
		s.pausedFor -= others
		if s.pausedFor <= 0 {
			s.paused.Store(false)
		}
	}
	if !s.logs.Pending() {
		return 0
	}
	p.guard.lock.Exclude()
	p.record()
	s.rounds.Inc()
	b := s.logs.Gather()
	s.store.open(b)
	callers := max(1, batch.Len())
	for lo := 0; lo < b.Len(); lo += s.load.count {
		s.load.prepare(b, lo, min(int(p.maxBatch), b.Len()-lo))
		shape := p.shapeOf(int64(s.load.count), callers)
		if s.load.count <= fewPosts && !b.WasFull() {
			shape.Team, shape.NeedsGoroutines = min(shape.Team, callers), false
		}
		part, _ := p.apply(&s.load, s.load.count, shape, batch, own)
		took += part
	}
	s.store.close()
	s.load.unmerged = nil
	if pause := s.logs.Applied(b, took); pause > 0 && p.mode == Auto {
		s.pausedFor = pause
		s.paused.Store(true)
	}
	s.rounds.Inc()
	return took
}

// postLoad is the load of some posts. It wraps the apply in the merging of the logs and the clearing of the arguments, so
// that the batch's helpers share those too.
type postLoad struct {
	store    store
	unmerged *posts.Batch // nil unless this load must merge the batch first
	args     load
	count    int // the requests in args
}

// prepare makes l the load of count posts of b, from lo on.
func (l *postLoad) prepare(b *posts.Batch, lo, count int) {
	l.unmerged, l.args, l.count = nil, l.store.slice(lo, lo+count), count
	if _, only := b.OnlySource(); lo == 0 && !only {
		l.unmerged = b
	}
}

func (l *postLoad) applySequential() {
	if l.unmerged != nil {
		l.unmerged.Merge(0, l.unmerged.Pieces(), l.store)
	}
	l.args.applySequential()
	l.store.clear(0, l.count)
}

func (l *postLoad) applyStatic(m *pram.Member) {
	if l.unmerged != nil {
		lo, hi := m.Share(l.unmerged.Pieces())
		l.unmerged.Merge(lo, hi, l.store)
		m.Sync()
	}
	l.args.applyStatic(m)
	m.Sync()
	l.store.clear(m.Share(l.count))
}

// clearGrain is the arguments that one task clears. That takes about as long as a steal.
const clearGrain = 2048

func (l *postLoad) applyDynamic(w *sched.Worker) {
	if l.unmerged != nil {
		w.Loop(sched.Span{Hi: l.unmerged.Pieces()}, 1, (*mergeTask)(l))
	}
	l.args.applyDynamic(w)
	w.Loop(sched.Span{Hi: l.count}, clearGrain, (*clearTask)(l))
}

type (
	mergeTask postLoad
	clearTask postLoad
)

func (t *mergeTask) Run(_ *sched.Worker, s sched.Span) { t.unmerged.Merge(s.Lo, s.Hi, t.store) }
func (t *clearTask) Run(_ *sched.Worker, s sched.Span) { t.store.clear(s.Lo, s.Hi) }
