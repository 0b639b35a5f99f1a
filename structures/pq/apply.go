package pq

// The queue's apply, which is the same over every core.

import (
	"slices"

	"github.com/forkbatch/forkbatch/batch"
)

// keptItems is the most room that the queue keeps for its next batch.
const keptItems = 4096

// state is the sequential queue. Only an apply touches it, until the queue breaks.
type state[T any] struct {
	core    core[T]
	compare func(a, b T) int // nil unless it is the user's
	waiters waiters[T]
	closed  bool
	// Room for a batch, cleared after each. If the queue breaks, taken has the items that no caller got.
	taken, put []T
}

// applies gives the commonest lone calls a short cut. It is not inlined, because the copy of its closure would lose
// its own inlining.
//
//go:noinline
func (s *state[T]) applies() batch.Apply[request[T], response[T]] {
	apply := batch.FromLoops(s.apply)
	general := apply.Sequential
	apply.Sequential = func(in []request[T], out []response[T]) {
		if len(in) > 1 || s.waiters.first != nil || s.closed {
			general(in, out)
			return
		}
		r, answer := &in[0], &out[0]
		switch r.kind {
		case tryPop:
			answer.set(s.core.Pop())
		case push:
			if s.compare == nil || s.accepts(r.item, answer) {
				s.core.Push(r.item)
			}
		case edit:
			if s.compare == nil || s.accepts(r.item, answer) {
				answer.set(r.extra.do(r.item))
			}
		case visit:
			answer.set(r.extra.do(r.item))
		default:
			general(in, out)
		}
	}
	return apply
}

func (s *state[T]) apply(loop batch.Loop, in []request[T], out []response[T]) {
	s.applyWith(loop, in, out, func(count int, put []T) { s.core.Exchange(loop, &s.taken, count, put) })
}

// applyWith linearizes a batch as in the paper, extractions before inserts. Visits and calls that only look come
// before both, and Close comes after. It calls exchange once.
func (s *state[T]) applyWith(loop batch.Loop, in []request[T], out []response[T], exchange func(count int, put []T)) {
	returned := false
	defer func() {
		for !returned && s.waiters.first != nil {
			s.waiters.deliver(response[T]{status: empty})
		}
	}()
	s.vet(loop, in, out)
	for i := range in {
		s.look(&in[i], &out[i])
	}
	s.serveWaiters()
	wanted, size := 0, s.core.Len()
	for i := range in {
		wanted += min(in[i].wants(), size-wanted)
	}
	exchange(wanted, s.inserts(in, out))
	s.answer(in, out)
	s.serveWaiters()
	s.taken, s.put = tidy(s.taken), tidy(s.put)
	returned = true
}

// tidy clears a batch's room for the collector, and returns what is worth keeping.
func tidy[T any](room []T) []T {
	if cap(room) > keptItems {
		return nil
	}
	clear(room)
	return room[:0]
}

// look answers r if it is neither an extraction nor an insert.
func (s *state[T]) look(r *request[T], out *response[T]) {
	switch {
	case r.kind.adds() && s.closed:
		out.status = closed
	case r.kind == visit || r.kind == edit && out.refusal == nil:
		out.set(r.extra.do(r.item))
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
	for i := range in {
		switch r := &in[i]; {
		case s.closed || out[i].refusal != nil:
		case r.kind == push:
			s.put = append(s.put, r.item)
		case r.kind == pushAll && len(in) == 1:
			return r.extra.items
		case r.kind == pushAll:
			s.put = append(s.put, r.extra.items...)
		}
	}
	return s.put
}

// answer deals the extracted items out in order, and then applies any Close.
func (s *state[T]) answer(in []request[T], out []response[T]) {
	if len(in) == 1 && in[0].kind == popN && cap(s.taken) > keptItems {
		in[0].extra.items = s.taken
		return
	}
	rest, closing := s.taken, false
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
func (s *state[T]) salvage() []T { return slices.Concat(s.taken, s.core.Items()) }
