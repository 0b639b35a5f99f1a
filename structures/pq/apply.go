package pq

// The queue's three applies. The heap's sequential core and its static and dynamic phases are
// in internal/core/heap.

import (
	"slices"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/heap"
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/staticpram"
	"github.com/forkbatch/forkbatch/wsruntime"
)

// keptItems is the most room that the queue keeps for its next batch.
const keptItems = 4096

// state is the sequential queue. Only an apply touches it, but for fallbacks.
type state[T any] struct {
	heap      *heap.Heap[T]
	keys      index[T] // nil unless the queue is keyed
	waiters   waiters[T]
	closed    bool
	take, put []T // space for a batch, cleared after each
	fallbacks hw.Uint64
}

func (s *state[T]) applies() batch.Apply[request[T], response[T]] {
	return batch.Apply[request[T], response[T]]{Sequential: s.sequential, Static: s.static, Dynamic: s.dynamic}
}

func (s *state[T]) sequential(in []request[T], out []response[T]) {
	for i := range in {
		r := &in[i]
		plain := s.keys == nil && s.waiters.first == nil && !s.closed
		switch {
		case plain && r.kind == push:
			s.heap.Push(r.item)
		case plain && r.kind == tryPop:
			var found bool
			if out[i].item, found = s.heap.Pop(); !found {
				out[i].status = empty
			}
		default:
			s.apply(in[i:i+1], out[i:i+1])
		}
	}
}

func (s *state[T]) static(p *staticpram.Proc, in []request[T], out []response[T]) {
	s.heap.Runner.Static(p, func() { s.apply(in, out) })
}

func (s *state[T]) dynamic(w *wsruntime.Worker, in []request[T], out []response[T]) {
	s.heap.Runner.Dynamic(w, func() { s.apply(in, out) })
}

// apply linearizes a batch as in the paper, extractions before inserts. Calls that only look
// come before both, and Close comes after.
func (s *state[T]) apply(in []request[T], out []response[T]) {
	returned := false
	defer func() {
		for !returned && s.waiters.first != nil {
			s.waiters.deliver(response[T]{status: empty})
		}
	}()
	wanted, size := 0, s.len()
	for i := range in {
		wanted += min(in[i].wants(), size-wanted)
		s.look(&in[i], &out[i])
	}
	take := slices.Grow(s.take[:0], wanted)[:wanted]
	if s.keys == nil {
		s.heap.Exchange(take, s.inserts(in, out))
	} else {
		s.extractLive(take)
		s.heap.Exchange(nil, s.inserts(in, out))
	}
	s.answer(in, out, take)
	s.serveWaiters()
	if s.keys != nil && s.heap.Len() > 2*s.keys.len() {
		s.heap.Retain(s.keys.live)
	}
	s.put = tidy(s.put)
	if s.fallbacks.Load() != s.heap.Fallbacks {
		s.fallbacks.Store(s.heap.Fallbacks)
	}
	returned = true
}

// tidy clears a batch's space for the collector, and returns what is worth keeping.
func tidy[T any](space []T) []T {
	if cap(space) > keptItems {
		return nil
	}
	clear(space)
	return space[:0]
}

func (s *state[T]) len() int {
	if s.keys != nil {
		return s.keys.len()
	}
	return s.heap.Len()
}

// look answers r if it does not change the items.
func (s *state[T]) look(r *request[T], out *response[T]) {
	switch r.kind {
	case length:
		out.status = status(s.len())
	case peek:
		if s.len() == 0 {
			out.status = empty
		} else if out.item, _ = s.heap.Peek(); s.keys != nil {
			out.item = s.peekLive()
		}
	case stopWaiting:
		if !s.waiters.remove(r.extra) {
			out.status = empty
		}
	}
}

// inserts returns the items to insert, and answers the requests that add or remove one.
func (s *state[T]) inserts(in []request[T], out []response[T]) []T {
	for i := range in {
		switch r := &in[i]; {
		case r.kind == remove:
			if !s.keys.remove(r.item) {
				out[i].status = empty
			}
		case r.kind != push && r.kind != pushAll:
		case s.closed:
			out[i].status = closed
		case r.kind == pushAll && len(in) == 1 && len(r.extra.items) >= heap.BulkSize:
			return r.extra.items
		case r.kind == pushAll:
			s.put = append(s.put, r.extra.items...)
		case s.keys != nil:
			s.put = append(s.put, s.keys.set(r.item))
		default:
			s.put = append(s.put, r.item)
		}
	}
	return s.put
}

// answer deals the extracted items out in order, and then applies any Close.
func (s *state[T]) answer(in []request[T], out []response[T], take []T) {
	if len(in) == 1 && in[0].kind == popN && cap(take) > keptItems {
		in[0].extra.items = take
		return
	}
	rest, closing := take, false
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
			if out[i].status = empty; r.kind == popOrWait {
				s.waiters.add(r.extra)
			}
		}
		rest = rest[n:]
	}
	s.take = tidy(take)
	s.closed = s.closed || closing
}

// serveWaiters gives items to waiting calls, and sends the rest away if the queue is closed.
func (s *state[T]) serveWaiters() {
	for s.waiters.first != nil && s.len() > 0 {
		item, _ := s.heap.Pop()
		live := true
		if s.keys != nil {
			item, live = s.keys.claim(item)
		}
		if live {
			s.waiters.deliver(response[T]{item: item})
		}
	}
	for s.closed && s.waiters.first != nil {
		s.waiters.deliver(response[T]{status: closed})
	}
}

// extractLive fills take for a keyed queue, in as many rounds as stale entries make it need.
func (s *state[T]) extractLive(take []T) {
	for len(take) > 0 {
		s.heap.Exchange(take, nil)
		n := 0
		for _, e := range take {
			if item, live := s.keys.claim(e); live {
				take[n] = item
				n++
			}
		}
		take = take[n:]
	}
}

// peekLive discards stale entries until it can return a live one, which must exist.
func (s *state[T]) peekLive() T {
	for {
		if e, _ := s.heap.Peek(); s.keys.live(e) {
			return s.keys.restore(e)
		}
		s.heap.Pop()
	}
}
