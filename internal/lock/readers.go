package lock

// A reader adds itself to a counter, and then checks that the lock is free. A writer takes the lock, and then waits
// for every counter to empty. At least one of the two sees the other. A reader never delays the taking of the lock, so
// writers cannot starve.
//
// At first there is one counter, beside the lock's state. When two reads overlap, the lock gets a table of counters on
// separate cache lines, so that reads on different cores write to no common memory.

import (
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/lane"
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

const (
	// maxCounters bounds the table, because every update reads all of it.
	maxCounters = 64
	// A reader that finds another in its counter moves to a random one, once in readsPerMove reads. A move writes to
	// memory that all readers read, so it must be rare where there are more readers than counters.
	readsPerMove = 16
)

// The fields of Counter.word. They share a word so that a read can end with one instruction.
const (
	// The low bits count the reads in progress.
	active     = 1
	activeMask = 1<<25 - 1
	// spread is set in the first counter before the lock gets its table, so that a writer needs to read only one word to
	// know that there are no reads.
	spread = 1 << 25
	// watched says that a writer has parked until those reads have ended.
	watched = 1 << 26
	// The high bits count the reads that have begun.
	begun = 1 << 27
	// Once the bit carry is set, a reader moves half of that count to Queue.carriedReads, long before it can wrap.
	carry = 1 << 62
)

// Counter counts some of a lock's reads.
type Counter struct{ word hw.Uint64 }

func (c *Counter) empty() bool { return c.word.Load()&activeMask == 0 }

// mark sets a flag that may be set already.
func (c *Counter) mark(flag uint64) {
	for word := c.word.Load(); !c.word.CompareAndSwap(word, word|flag); {
		word = c.word.Load()
	}
}

// ended returns the reads that have ended, less those that have been carried.
func (c *Counter) ended() uint64 {
	word := c.word.Load()
	return word/begun - word&activeMask
}

// readers is the table of counters.
type readers struct {
	counters []paddedCounter // a power of two of them
	lanes    lane.Table      // gives each goroutine a counter
}

type paddedCounter struct {
	Counter
	_ hw.Pad
}

// spreadReaders returns the table of counters, which the first call makes.
func (l *Lock) spreadReaders() *readers {
	if l.readers.Load() == nil {
		r := new(readers)
		r.counters = make([]paddedCounter, r.lanes.Init(maxCounters))
		l.firstCounter.mark(spread)
		l.readers.CompareAndSwap(nil, r)
	}
	return l.readers.Load()
}

func (r *readers) at(i uint32) *Counter { return &r.counters[i&uint32(len(r.counters)-1)].Counter }

// TryRead begins a read, if the caller may go ahead. It returns the read's counter, or nil.
func (l *Lock) TryRead() *Counter {
	c, r := &l.firstCounter, l.readers.Load()
	var entry *lane.Entry
	if r != nil {
		entry = r.lanes.Own()
		c = r.at(entry.Lane())
	}
	perturb.Point()
	word := c.word.Add(begun + active)
	perturb.Point()
	s := l.state.Load()
	alone := word&activeMask == active
	if s&(locked|queued) == 0 && alone {
		return c
	}
	if s&locked != 0 || !l.passable(s) {
		l.CancelRead(c)
		return nil
	}
	count := word / begun
	switch {
	case alone:
	case r == nil:
		l.spreadReaders()
	case count%readsPerMove == 0:
		r.lanes.Move(entry)
	}
	if s&queued != 0 {
		l.queue.Load().chargeRead(count)
	}
	return c
}

// chargeRead makes a read that has gone ahead of the queue use up its part of the turn. count is the number of reads
// that its counter has seen.
func (q *Queue) chargeRead(count uint64) {
	if reads := uint64(q.readsPerCharge.Load()); count&(reads-1) == 0 {
		q.turnEnd.Sub(reads * tick)
	}
}

// EndRead ends a read that was counted in c.
func (l *Lock) EndRead(c *Counter) {
	if c.word.Add(^uint64(active-1))&(watched|carry) != 0 {
		l.afterRead(c)
	}
}

// CancelRead is EndRead for a read that Reads should leave out.
func (l *Lock) CancelRead(c *Counter) {
	if c.word.Sub(begun+active)&watched != 0 {
		l.afterRead(c)
	}
}

// afterRead is the slow part of leaving a counter: it wakes a parked writer, and carries the count.
func (l *Lock) afterRead(c *Counter) {
	perturb.Point()
	q := l.Queue()
	q.drained.Notify()
	if c.word.Load()&carry == 0 {
		return
	}
	wait.Lock(&q.mu)
	defer q.mu.Unlock()
	if c.word.Load()&carry != 0 {
		c.word.Sub(carry / 2)
		q.carriedReads += carry / 2 / begun
	}
}

// Exclude has the holder of the lock wait until no read is in progress.
func (l *Lock) Exclude() {
	if l.firstCounter.word.Load()&(activeMask|spread) != 0 {
		l.drain()
	}
}

func (l *Lock) drain() {
	if !l.firstCounter.empty() {
		l.awaitEmpty(&l.firstCounter)
	}
	r := l.readers.Load()
	for i := 0; r != nil && i < len(r.counters); i++ {
		if c := &r.counters[i].Counter; !c.empty() {
			l.awaitEmpty(c)
		}
	}
}

func (l *Lock) awaitEmpty(c *Counter) {
	if wait.Poll(wait.Long, c.empty) {
		return
	}
	c.word.Add(watched)
	l.Queue().drained.Park(func(int) bool { return c.empty() })
	c.word.Sub(watched)
}

// Reads returns the number of reads that have ended.
func (l *Lock) Reads() uint64 {
	ended := l.endedReads()
	q := l.queue.Load()
	if q == nil {
		return ended // None has been carried, since that makes a queue.
	}
	wait.Lock(&q.mu)
	defer q.mu.Unlock()
	return q.carriedReads + l.endedReads()
}

// endedReads returns the reads that have ended, less those that have been carried.
func (l *Lock) endedReads() uint64 {
	n := l.firstCounter.ended()
	r := l.readers.Load()
	for i := 0; r != nil && i < len(r.counters); i++ {
		n += r.counters[i].ended()
	}
	return n
}
