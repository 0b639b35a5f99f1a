package batch

// This file is the protocol of the paper's section 3.2, with the combiner and client code of section 3.3. The
// combining data structure is in internal/lock.

import (
	"math"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/fault"
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/lock"
	"github.com/forkbatch/forkbatch/internal/policy"
)

// protocol is the part of a Combiner that does not depend on the user's types. It is small, because a program may keep
// a great many structures that never see two calls at once.
type protocol struct {
	guard   guard
	batches hw.Pointer[batches] // nil until there has been a batch other than an ordinary lone call
	// heavy says that the last batch was parallel, and had enough work for several cores. Combiners write it.
	heavy atomic.Bool

	// These never change.
	maxBatch int64
	maxTeam  int32
	mode     Mode
	forms    forms
}

// retry spins briefly for a caller that found the lock taken, and reports whether that caller now holds it. Only Auto
// does so, and not while it wants its callers in parallel batches.
func (p *protocol) retry() bool {
	return p.guard.auto && !p.heavy.Load() && p.guard.lock.Spin() && p.guard.lock.TryLock()
}

// executeBulk applies a call that stands for many, whether or not it has to queue.
func (p *protocol) executeBulk(r *lock.Request, own load) {
	if !p.guard.lock.TryLock() && !p.retry() {
		p.execute(r, own)
		return
	}
	applied := false
	defer func() {
		if !applied {
			p.fail(recover(), lock.List{})
		}
	}()
	p.applyBatch(own, size{r.Size, r.Weight}, lock.List{}, nil)
	applied = true
	p.guard.lock.UnlockUncounted()
}

// execute is the paper's execute. It reports whether r was applied, and not withdrawn.
func (p *protocol) execute(r *lock.Request, own load) (applied bool) {
	q := p.guard.lock.Queue()
	status := q.Add(r, p.maxBatch) // the paper's addRequest
	for {
		switch status {
		case lock.Combiner:
			p.combinerCode(q, r, own)
			return true
		case lock.Initial:
			if p.heavy.Load() {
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
	way := p.guard.chooseWay(false)
	batch := p.getRequests(q, r, way)

	applied := false
	defer func() {
		if !applied {
			p.fail(recover(), batch)
		}
	}()
	all, total := own, sizeOf(batch)
	if batch.Len() > 1 {
		all = own.pack(batch, int(total.requests))
	}
	took := p.applyBatch(all, total, batch, r) // Static and Dynamic make clients Started.
	if batch.Len() > 1 {
		all.unpack(batch)
	}
	applied = true

	// This is the paper's release, which makes clients Finished.
	if way == policy.Disperse {
		p.heavy.Store(false)
		q.Disperse(batch, r)
	} else {
		q.Release(batch, r, took, p.heavy.Load())
	}
}

// clientCode is a client's work on its batch: as a process of the team, or as a thief. A client that has just woken
// another goroutine does not spin afterwards, because that goroutine is waiting for its core.
func (p *protocol) clientCode(q *lock.Queue, r *lock.Request) {
	h := p.batches.Load().helpers.Load()
	woke := h != nil && h.helpAsClient(r)
	if !woke && p.heavy.Load() {
		q.StayOn(r)
	}
}

// getRequests returns the combiner's batch. In a turn, that is its own request alone.
func (p *protocol) getRequests(q *lock.Queue, own *lock.Request, way policy.Way) lock.List {
	if way == policy.Turns {
		p.heavy.Store(false)
		return q.TakeOwn(own)
	}
	if p.heavy.Load() {
		q.Linger(p.maxBatch)
	}
	most := math.MaxInt
	if p.guard.auto {
		most = p.guard.chooser.Limit()
	}
	return q.Take(own, most, p.maxBatch)
}

// fail breaks the combiner, because the apply of batch did not return. Then it carries on with the panic or the Goexit
// that was in progress. Its caller is a deferred function, and recovered is what recover returned there.
func (p *protocol) fail(recovered any, batch lock.List) {
	failure := fault.Capture(recovered)
	p.guard.lock.Queue().Break(failure, batch)
	if recovered != nil || fault.IsPanic(failure) {
		panic(failure)
	}
}

// size is how large a batch is.
type size struct {
	requests int64 // that its apply is given
	weight   int64 // the ordinary calls that those stand for
}

// maxWeight bounds a call's weight, so that sums of weights cannot overflow.
const maxWeight = 1 << 30

func sizeOf(batch lock.List) (total size) {
	for r := range batch.All() {
		total.requests += r.Size
		total.weight += r.Weight
	}
	return total
}

func eachCall(batch lock.List, f func(lock.Call)) {
	for r := range batch.All() {
		f(r.Call)
	}
}
