package batch

import (
	"slices"

	"github.com/forkbatch/forkbatch/internal/lock"
)

// load is the arguments of one apply: those of a call, or of a whole batch.
type load[In, Out any] struct {
	in     []In
	out    []Out
	weight int64 // the ordinary calls that they stand for
}

// call is what a request carries.
type call[In, Out any] struct {
	load[In, Out]
	oneIn  [1]In // storage for in and out when there is one of each
	oneOut [1]Out
	batch  batchID // written by the combiner before the request is Started
}

type (
	request[In, Out any]  = lock.Request[call[In, Out]]
	requests[In, Out any] = lock.List[call[In, Out]]
)

// keptRequests is the most room that a combiner keeps for its next batch.
const keptRequests = 4096

// space is room for a batch's arguments. It is cleared after each batch.
type space[In, Out any] struct {
	in  []In
	out []Out
}

// pack lays the batch's arguments end to end. A single call's own slices serve as they are.
func (s *space[In, Out]) pack(batch requests[In, Out]) load[In, Out] {
	var all load[In, Out]
	n := 0
	for r := range batch.All() {
		if batch.Len() == 1 {
			return r.Call.load
		}
		n += len(r.Call.in)
		all.weight += r.Call.weight
	}
	all.in, all.out = slices.Grow(s.in[:0], n), slices.Grow(s.out[:0], n)[:n]
	for r := range batch.All() {
		all.in = append(all.in, r.Call.in...)
	}
	return all
}

// unpack gives each call its answers.
func (s *space[In, Out]) unpack(all load[In, Out], batch requests[In, Out]) {
	if batch.Len() == 1 {
		return
	}
	rest := all.out
	for r := range batch.All() {
		rest = rest[copy(r.Call.out, rest):]
	}
	if len(all.in) > keptRequests {
		s.in, s.out = nil, nil
		return
	}
	clear(all.in)
	clear(all.out)
	s.in, s.out = all.in, all.out
}
