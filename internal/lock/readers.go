package lock

// Readers announce themselves in counters on separate cache lines, so that reads on
// different cores share no written memory. A reader adds itself to a counter and then
// checks that the structure is not locked. A writer locks it and then waits for every
// counter to drain. At least one of them sees the other. A reader never delays the
// locking itself, so writers cannot starve.

import (
	"math/bits"
	"math/rand/v2"
	"sync"
	"unsafe"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

const (
	maxCounters = 64 // every update scans them all
	hashBits    = 8
	moveOneIn   = 16 // a move writes to memory that all readers read
)

// Fields of Counter.word. One word lets a read end with one instruction, and no load after it.
const (
	active     = 1 // the low bits count the reads in progress
	activeMask = 1<<26 - 1
	watched    = 1 << 26 // a writer is parked until they have ended
	begun      = 1 << 27 // the rest counts the reads that have begun
	// When this bit is set, half its worth of reads is moved to readers.carried, long before the count can wrap.
	carry = 1 << 62
)

// Counter counts some of the reads.
type Counter struct {
	word hw.Uint64
	all  *readers
	_    hw.Pad
}

// EndRead ends a read that was counted in c.
func (c *Counter) EndRead() {
	if c.word.Add(^uint64(active-1))&(watched|carry) != 0 {
		c.afterRead()
	}
}

func (c *Counter) afterRead() {
	perturb.Point()
	c.all.drained.Notify()
	if c.word.Load()&carry == 0 {
		return
	}
	c.all.mu.Lock()
	defer c.all.mu.Unlock()
	if c.word.Load()&carry != 0 {
		c.word.Sub(carry / 2)
		c.all.carried += carry / 2 / begun
	}
}

func (c *Counter) empty() bool { return c.word.Load()&activeMask == 0 }

func (c *Counter) awaitEmpty() {
	if wait.Poll(wait.Long, c.empty) {
		return
	}
	c.word.Add(watched)
	c.all.drained.Park(func(int) bool { return c.empty() })
	c.word.Sub(watched)
}

type readers struct {
	counters []Counter // a power of two of them
	// byHash maps a hash of a goroutine to its counter. A reader that finds another there
	// may move, so running goroutines soon have a counter each.
	byHash  [1 << hashBits]atomic.Pointer[Counter]
	drained wait.Event

	mu      sync.Mutex
	carried uint64 // under mu
}

func newReaders() *readers {
	r := &readers{counters: make([]Counter, min(maxCounters, 2<<bits.Len(uint(hw.Procs()-1))))}
	for i := range r.byHash {
		r.byHash[i].Store(r.at(uint32(i)))
		r.at(uint32(i)).all = r
	}
	return r
}

// own picks the caller's entry by the address of its stack, the only thing that tells
// goroutines apart for free. Any entry is correct, so the stack may move.
func (r *readers) own() *atomic.Pointer[Counter] {
	var local byte
	return &r.byHash[uint32(uintptr(unsafe.Pointer(&local))>>11)*0x9e3779b1>>(32-hashBits)]
}

func (r *readers) at(i uint32) *Counter { return &r.counters[i&uint32(len(r.counters)-1)] }

// Exclude has the holder of the lock wait until no read is in progress.
func (w *word) Exclude() {
	if w.readers.Load() != nil {
		w.drain()
	}
}

func (w *word) drain() {
	r := w.readers.Load()
	for i := range r.counters {
		if c := &r.counters[i]; !c.empty() {
			c.awaitEmpty()
		}
	}
}

// Reads returns the number of reads that have ended.
func (w *word) Reads() uint64 {
	r := w.readers.Load()
	if r == nil {
		return 0
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.carried + r.ended()
}

// ended returns the reads that have ended, less those that have been carried. r may be nil.
func (r *readers) ended() (n uint64) {
	for i := 0; r != nil && i < len(r.counters); i++ {
		word := r.counters[i].word.Load()
		n += word/begun - word&activeMask
	}
	return n
}

// TryRead begins a read, if the caller may go ahead. It returns the read's counter, or nil.
func (w *word) TryRead() *Counter {
	r := w.readers.Load()
	if r == nil {
		w.readers.CompareAndSwap(nil, newReaders())
		r = w.readers.Load()
	}
	own := r.own()
	c := own.Load()
	perturb.Point()
	word := c.word.Add(begun + active)
	perturb.Point()
	s := w.state.Load()
	if s&(locked|queued) == 0 && word&activeMask == active {
		return c
	}
	if s&locked != 0 || !w.passable(s) {
		c.word.Sub(begun + active)
		r.drained.Notify()
		return nil
	}
	count := word / begun
	if word&activeMask > active && count%moveOneIn == 0 {
		own.Store(r.at(rand.Uint32()))
	}
	if reads := uint64(w.readsACharge.Load()); s&queued != 0 && count&(reads-1) == 0 {
		w.turnEnd.Sub(reads * tick)
	}
	return c
}
