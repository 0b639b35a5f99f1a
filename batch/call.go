package batch

// This file, combiner.go and post.go are all of a Combiner that depends on the user's types. Every program compiles them anew
// for its own types, so they hold no logic: they copy requests and answers, and leave the rest to protocol.go.

import (
	"github.com/forkbatch/forkbatch/internal/lock"
	"github.com/forkbatch/forkbatch/internal/pram"
	"github.com/forkbatch/forkbatch/internal/sched"
	"github.com/forkbatch/forkbatch/internal/scratch"
	"github.com/forkbatch/forkbatch/staticpram"
	"github.com/forkbatch/forkbatch/wsruntime"
)

// call is a call that could not take the fast path.
type call[In, Out any] struct {
	request lock.Request
	args    arguments[In, Out]
	// These hold the arguments of a call that has one request.
	oneIn  [1]In
	oneOut [1]Out
}

// newCall returns a call with one request, which stands for the given number of ordinary ones.
func (c *Combiner[In, Out]) newCall(in In, weight int) *call[In, Out] {
	r := c.calls.Get()
	r.oneIn[0] = in
	r.args = arguments[In, Out]{combiner: c, in: r.oneIn[:], out: r.oneOut[:]}
	r.request.Call, r.request.Size, r.request.Weight = &r.args, 1, int64(min(weight, maxWeight))
	return r
}

// endCall recycles a call, and returns the answer to its one request.
func (c *Combiner[In, Out]) endCall(r *call[In, Out]) Out {
	out := r.oneOut[0]
	r.args, r.oneIn, r.oneOut = arguments[In, Out]{}, [1]In{}, [1]Out{}
	r.request.Reset()
	c.calls.Put(r)
	return out
}

// applier calls a structure's apply, in each of its forms, on some requests.
type applier interface {
	applySequential()
	applyStatic(*pram.Member)
	applyDynamic(*sched.Worker)
}

// load is the requests of one call, or of a whole batch, as the protocol sees them: without their types.
type load interface {
	applier
	// pack returns the load of a batch of several calls, which have the given number of requests in all.
	pack(batch lock.List, requests int) load
	// unpack gives those calls their answers. It is called on the result of pack, which it recycles.
	unpack(batch lock.List)
}

// arguments is what an apply is given. It implements load and lock.Call.
type arguments[In, Out any] struct {
	combiner *Combiner[In, Out]
	in       []In
	out      []Out
	next     int // In a batch's arguments, where the next call's are packed or unpacked.
}

func (a *arguments[In, Out]) pack(batch lock.List, requests int) load {
	all := scratch.PoolOf[arguments[In, Out]]().Get()
	all.combiner, all.next = a.combiner, 0
	all.in, all.out = scratch.Resize(all.in, requests), scratch.Resize(all.out, requests)
	a.combiner.packed = all
	eachCall(batch, lock.Call.Pack)
	return all
}

func (a *arguments[In, Out]) unpack(batch lock.List) {
	a.next = 0
	eachCall(batch, lock.Call.Unpack)
	clear(a.in)
	clear(a.out)
	a.combiner.packed, a.combiner = nil, nil
	scratch.PoolOf[arguments[In, Out]]().Put(a)
}

// Pack implements lock.Call.
func (a *arguments[In, Out]) Pack() {
	all := a.combiner.packed
	all.next += copy(all.in[all.next:], a.in)
}

// Unpack implements lock.Call.
func (a *arguments[In, Out]) Unpack() {
	all := a.combiner.packed
	all.next += copy(a.out, all.out[all.next:])
}

func (a *arguments[In, Out]) applySequential() { a.combiner.apply.Sequential(a.in, a.out) }

func (a *arguments[In, Out]) applyStatic(m *pram.Member) {
	a.combiner.apply.Static((*staticpram.Proc)(m), a.in, a.out)
}

func (a *arguments[In, Out]) applyDynamic(w *sched.Worker) {
	a.combiner.apply.Dynamic((*wsruntime.Worker)(w), a.in, a.out)
}
