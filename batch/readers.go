package batch

// Readers announce themselves in counters on separate cache lines, so that reads on
// different cores share no written memory. A reader adds itself to a counter and then
// checks that the structure is not locked. A writer locks it and then waits for every
// counter to drain. At least one of them sees the other. A reader never delays the
// locking itself, so writers cannot starve.

import (
	"math/bits"
	"math/rand/v2"
	"unsafe"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

const (
	maxStripes = 64 // every update scans them all
	seatBits   = 8
	readsACall = 16 // reads are charged to a turn this many at a time
)

type stripe struct {
	begun, ended hw.Uint64 // reads
	drained      *wait.Event
	_            hw.Pad
}

func (s *stripe) empty() bool {
	ended := s.ended.Load() // first, so that equal counts were equal at one moment
	return s.begun.Load() == ended
}

type readers struct {
	stripes []stripe // a power of two of them
	// seats maps a hash of a goroutine to its stripe. A reader that sees another arrive
	// moves its seat, so running goroutines soon have a stripe each.
	seats   [1 << seatBits]atomic.Pointer[stripe]
	drained wait.Event
}

func newReaders() *readers {
	r := &readers{stripes: make([]stripe, min(maxStripes, 2<<bits.Len(uint(hw.Procs()-1))))}
	for i := range r.seats {
		r.seats[i].Store(r.at(uint32(i)))
		r.at(uint32(i)).drained = &r.drained
	}
	return r
}

// seat picks the caller's seat by the address of its stack, the only thing that tells
// goroutines apart for free. Any seat is correct, so the stack may move.
func (r *readers) seat() *atomic.Pointer[stripe] {
	var local byte
	return &r.seats[uint32(uintptr(unsafe.Pointer(&local))>>11)*0x9e3779b1>>(32-seatBits)]
}

func (r *readers) at(i uint32) *stripe { return &r.stripes[i&uint32(len(r.stripes)-1)] }

// leave ends a read that was counted in s.
func (s *stripe) leave() {
	perturb.Point()
	s.ended.Inc()
	s.drained.Notify()
}

// drain waits until no read is in progress. The caller holds the lock.
func (l *latch) drain() {
	r := l.readers.Load()
	l.wrote = true
	for i := range r.stripes {
		if s := &r.stripes[i]; !s.empty() {
			r.drained.Await(s.empty)
		}
	}
}

// total returns the number of reads that have ended.
func (r *readers) total() (n uint64) {
	if r != nil {
		for i := range r.stripes {
			n += r.stripes[i].ended.Load()
		}
	}
	return n
}

// tryRead counts the caller as a reader, if the structure is open. It returns the
// stripe to leave, or nil.
func (l *latch) tryRead() *stripe {
	r := l.readers.Load()
	if r == nil {
		l.readers.CompareAndSwap(nil, newReaders())
		r = l.readers.Load()
	}
	seat := r.seat()
	s := seat.Load()
	perturb.Point()
	count := s.begun.Inc()
	perturb.Point()
	state := l.state.Load()
	if !l.open(state) {
		s.begun.Dec()
		r.drained.Notify()
		return nil
	}
	if s.begun.Load() != count {
		seat.Store(r.at(rand.Uint32()))
	}
	if state&queued != 0 && count%readsACall == 0 {
		l.turnEnd.Sub(readsACall * tick)
	}
	return s
}
