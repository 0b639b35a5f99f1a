package pq

// The queue's apply, which is the same over every core.

import (
	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/scratch"
)

// state is the sequential queue. Only an apply touches it, until the queue breaks.
type state[T any] struct {
	// Every call writes run, so it is a cache line away from posting.
	run pushRun

	core    core[T]
	keys    keyedCore[T]     // the core again, or nil unless the queue is keyed
	compare func(a, b T) int // nil unless it is the user's
	waiters waiters[T]
	closed  bool
	// moving is nil between batches. If the queue breaks, it has the items that left the core and that no caller got.
	moving *moving[T]

	// See post.go. Pushes read posting and blockers, and the calls that stop posts write blockers.
	mayPost  bool
	posting  atomic.Bool
	blockers atomic.Int32
}

// moving is the scratch memory of a batch: the items that it extracts, and those that it inserts.
type moving[T any] struct{ taken, put []T }

// exchange moves the count least items of the core to the end of taken, and then inserts put.
type exchange[T any] func(taken *[]T, count int, put []T)

func (s *state[T]) applies() batch.Apply[request[T], response[T]] {
	apply := batch.FromLoops(s.apply)
	apply.Sequential = s.applySequential
	return apply
}

// applySequential gives the commonest lone calls a short cut.
func (s *state[T]) applySequential(in []request[T], out []response[T]) {
	if len(in) > 1 || s.waiters.first != nil || s.closed {
		s.apply(par.Serial, in, out)
		return
	}
	switch r, answer := &in[0], &out[0]; r.kind {
	case tryPop:
		s.endPushes()
		answer.set(s.core.Pop())
	case push:
		if s.compare == nil || s.accepts(r.item, answer) {
			s.core.Push(r.item)
		}
		s.countPush()
	case offer:
		if s.compare == nil || s.accepts(r.item, answer) {
			s.look(r, answer)
		}
	case get, remove, visit, popWhile, peek, length:
		s.endPushes()
		s.look(r, answer)
	default:
		s.apply(par.Serial, in, out)
	}
}

func (s *state[T]) apply(loop batch.Loop, in []request[T], out []response[T]) {
	if in[0].kind == postedPush {
		s.applyPosts(loop, in)
		return
	}
	s.applyWith(loop, in, out, func(taken *[]T, count int, put []T) { s.core.Exchange(loop, taken, count, put) })
}

// applyWith applies a batch, and calls the given exchange exactly once, as a Static team needs.
//
// A Pop that is waiting takes effect straight after the push that gives it an item, so no other call may see that item.
// So for as long as any Pop is waiting, the requests are applied one at a time, by the core's own Exchange.
func (s *state[T]) applyWith(loop batch.Loop, in []request[T], out []response[T], exchange exchange[T]) {
	returned := false
	defer func() {
		for !returned && s.waiters.first != nil {
			s.waiters.deliver(response[T]{status: empty})
		}
	}()
	for ; len(in) > 1 && s.waiters.first != nil; in, out = in[1:], out[1:] {
		s.apply(loop, in[:1], out[:1])
	}
	s.applyTogether(loop, in, out, exchange)
	returned = true
}

// applyTogether linearizes a batch as in the paper, extractions before inserts. The calls that are neither come before
// both, and Close comes after.
func (s *state[T]) applyTogether(loop batch.Loop, in []request[T], out []response[T], exchange exchange[T]) {
	s.vet(loop, in, out)
	for i := range in {
		s.look(&in[i], &out[i])
		if in[i].kind == push {
			s.countPush()
		} else {
			s.endPushes()
		}
	}
	wanted, size := 0, s.core.Len()
	for i := range in {
		wanted += min(in[i].wants(), size-wanted)
	}
	pool := scratch.PoolOf[moving[T]]()
	m := pool.Get()
	s.moving = m
	if len(in) == 1 && in[0].kind == popN {
		// A lone PopN gets the slice itself, which saves a copy.
		m.taken = nil
		exchange(&m.taken, wanted, nil)
		in[0].extra.items, m.taken = m.taken, nil
	} else {
		m.taken = scratch.Resize(m.taken, wanted)[:0]
		exchange(&m.taken, wanted, s.inserts(in, out))
		s.answer(in, out)
	}
	s.serveWaiters()
	clear(m.taken)
	clear(m.put)
	m.taken, m.put, s.moving = m.taken[:0], m.put[:0], nil
	pool.Put(m)
}

// look answers r unless it is one of the batch's extractions or inserts.
func (s *state[T]) look(r *request[T], out *response[T]) {
	switch {
	case r.kind.adds() && s.closed:
		out.status = closed
	case r.kind == offer && out.refusal == nil:
		out.set(r.item, s.keys.Offer(r.item))
	case r.kind == get:
		out.set(s.keys.Get(r.item))
	case r.kind == remove:
		out.set(r.item, s.keys.Remove(r.item))
	case r.kind == visit:
		r.extra.visit()
	case r.kind == popWhile:
		out.refusal = s.popWhile(r.extra)
	case r.kind == length:
		out.status = status(s.core.Len())
	case r.kind == peek:
		out.set(s.core.Peek())
	case r.kind == stopWaiting && !s.waiters.remove(r.extra):
		out.status = empty
	}
}

// inserts returns the items to insert.
func (s *state[T]) inserts(in []request[T], out []response[T]) []T {
	m := s.moving
	if len(in) == 1 && in[0].kind == pushAll && !s.closed && out[0].refusal == nil {
		return in[0].extra.items
	}
	m.put = scratch.Resize(m.put, len(in))[:0]
	for i := range in {
		switch r := &in[i]; {
		case s.closed || out[i].refusal != nil:
		case r.kind == push:
			m.put = append(m.put, r.item)
		case r.kind == pushAll:
			m.put = append(m.put, r.extra.items...)
		}
	}
	return m.put
}

// answer deals the extracted items out in order, and then applies any Close.
func (s *state[T]) answer(in []request[T], out []response[T]) {
	rest, closing := s.moving.taken, false
	for i := range in {
		r := &in[i]
		n := min(r.wants(), len(rest))
		switch {
		case r.kind == closeQueue:
			closing = true
		case r.kind == popN:
			r.extra.items = append([]T(nil), rest[:n]...)
		case r.wants() == 0:
		case n == 1:
			out[i].item = rest[0]
		case s.closed:
			out[i].status = closed
		default:
			out[i].status = empty
			if r.kind == popOrWait {
				s.waiters.add(r.extra)
			}
		}
		rest = rest[n:]
	}
	s.closed = s.closed || closing
}

// serveWaiters gives items to waiting calls, and sends the rest away if the queue is closed.
func (s *state[T]) serveWaiters() {
	for s.waiters.first != nil && s.core.Len() > 0 {
		item, _ := s.core.Pop()
		s.waiters.deliver(response[T]{item: item})
	}
	for s.closed && s.waiters.first != nil {
		s.waiters.deliver(response[T]{status: closed})
	}
}

// salvage returns the items of a queue that has broken.
func (s *state[T]) salvage() []T {
	if s.moving == nil {
		return s.core.Items()
	}
	return append(s.core.Items(), s.moving.taken...)
}
