package batch

// This file is the protocol of the paper's section 3.2, with the combiner and client code of section 3.3. The
// combining data structure is in internal/lock.

import (
	"math"
	"time"

	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/lock"
	"github.com/forkbatch/forkbatch/internal/policy"
)

// protocol is the part of a Combiner that does not depend on the user's types. It is small, because a program may keep
// a great many structures that never see two calls at once.
type protocol struct {
	guard   guard
	batches hw.Pointer[batches]   // nil until there has been a batch other than an ordinary lone call
	posts   hw.Pointer[postState] // nil until the first post

	// These never change.
	maxBatch int32
	maxTeam  uint16
	mode     Mode
	forms    forms
}

// retry spins briefly for a caller that found the lock taken, and reports whether that caller now holds it. Only Auto
// does so, and not while it wants its callers in parallel batches.
func (p *protocol) retry() bool {
	return p.guard.auto && !p.isHeavy() && p.guard.lock.Spin() && p.guard.lock.TryLock()
}

// executeBulk applies a call that stands for many, whether or not it has to queue. own is nil if r has no call.
func (p *protocol) executeBulk(r *lock.Request, own load) {
	if !p.executeLone(r, own) {
		p.execute(r, own)
	}
}

// executeLone applies r if its caller can take the lock without queueing, and reports whether it did.
func (p *protocol) executeLone(r *lock.Request, own load) (applied bool) {
	if !p.guard.lock.TryLock() && !p.retry() {
		return false
	}
	defer func() {
		if !applied {
			p.fail(recover(), lock.List{})
		}
	}()
	var total size
	total.add(r)
	p.serve(own, total, lock.List{}, nil)
	applied = true
	p.guard.lock.UnlockUncounted()
	return true
}

// execute is the paper's execute. It reports whether r was applied, and not withdrawn.
func (p *protocol) execute(r *lock.Request, own load) (applied bool) {
	if s := p.posts.Load(); s != nil && r.Done == nil && p.helpWithPosts(s) && p.executeLone(r, own) {
		return true
	}
	q := p.guard.lock.Queue()
	status := q.Add(r, int64(p.maxBatch)) // the paper's addRequest
	for {
		switch status {
		case lock.Combiner:
			p.combinerCode(q, r, own)
			return true
		case lock.Initial:
			if p.isHeavy() {
				q.StandBy(r)
			}
		case lock.Started:
			p.clientCode(q, r)
		case lock.Finished:
			return true
		case lock.Withdrawn:
			return false
		}
		status = q.Await(r)
	}
}

// combinerCode serves one batch, which holds the combiner's own request r.
func (p *protocol) combinerCode(q *lock.Queue, r *lock.Request, own load) {
	way := policy.Batches
	// In turns, each queued caller would apply a batch of posts of its own, and the last would wait for them all.
	if s := p.posts.Load(); s != nil && !s.paused.Load() && (s.logs.Pending() || own == nil) {
		q.EndTurns()
	} else {
		way = p.guard.chooseWay(false)
	}
	batch := p.getRequests(q, r, way)

	applied := false
	defer func() {
		if !applied {
			p.fail(recover(), batch)
		}
	}()
	var total size
	for client := range batch.All() {
		total.add(client)
	}
	took := p.serve(own, total, batch, r) // Static and Dynamic make clients Started.
	applied = true

	// This is the paper's release, which makes clients Finished.
	if way == policy.Disperse {
		p.record().heavy.Store(false)
		q.Disperse(batch, r)
	} else {
		q.Release(batch, r, took, p.isHeavy())
	}
}

// serve applies the pending posts, and then the calls of a batch, and returns how long that took. own is the load of the
// combiner's request r, or nil if that has no call. For a bulk call that did not queue, batch is empty and r is nil.
func (p *protocol) serve(own load, total size, batch lock.List, r *lock.Request) (took time.Duration) {
	if s := p.posts.Load(); s != nil && (total.needsPosts || s.logs.Full()) {
		took = p.applyPosts(s, int(total.requests), batch, r)
	}
	switch {
	case total.requests == 0:
		return took
	case batch.Len() <= 1:
		return took + p.applyCalls(own, total, batch, r)
	case own == nil:
		own = p.posts.Load().store.slice(0, 0)
	}
	all := own.pack(batch, int(total.requests))
	took += p.applyCalls(all, total, batch, r)
	all.unpack(batch)
	return took
}

// clientCode is a client's work on its batch: as a process of the team, or as a thief. A client that has just woken
// another goroutine does not spin afterwards, because that goroutine is waiting for its core.
func (p *protocol) clientCode(q *lock.Queue, r *lock.Request) {
	h := p.batches.Load().helpers.Load()
	woke := h != nil && h.helpAsClient(r)
	if !woke && p.isHeavy() {
		q.StayOn(r)
	}
}

// getRequests returns the combiner's batch. In a turn, that is its own request alone.
func (p *protocol) getRequests(q *lock.Queue, own *lock.Request, way policy.Way) lock.List {
	if way == policy.Turns {
		p.record().heavy.Store(false)
		return q.TakeOwn(own)
	}
	if p.isHeavy() {
		q.Linger(int64(p.maxBatch))
	}
	most := math.MaxInt
	if p.guard.chooser != nil {
		most = p.guard.chooser.Limit()
	}
	return q.Take(own, most, int64(p.maxBatch))
}

// fail breaks the combiner, because the apply of batch did not return. Then it carries on with the panic or the Goexit
// that was in progress. Its caller is a deferred function, and recovered is what recover returned there.
func (p *protocol) fail(recovered any, batch lock.List) {
	failure := fault.Capture(recovered)
	// A paused post panics as other calls do. So posts must pause before any caller learns of the failure, and no first post
	// may come in between.
	firstPosts.Lock()
	if s := p.posts.Load(); s != nil {
		s.paused.Store(true)
	}
	p.guard.lock.Queue().Break(failure, batch)
	firstPosts.Unlock()
	if recovered != nil || fault.IsPanic(failure) {
		panic(failure)
	}
}

// size is how large a batch is.
type size struct {
	requests   int64 // that its apply is given
	weight     int64 // the ordinary calls that those stand for
	needsPosts bool  // Some request needs every pending post applied first.
}

// maxWeight bounds a call's weight, so that sums of weights cannot overflow.
const maxWeight = 1 << 30

func (s *size) add(r *lock.Request) {
	s.needsPosts = s.needsPosts || r.Weight != ifFull
	if r.Call != nil {
		s.requests += r.Size
		s.weight += r.Weight
	}
}

func eachCall(batch lock.List, f func(lock.Call)) {
	for r := range batch.All() {
		if r.Call != nil {
			f(r.Call)
		}
	}
}
