package sched

import (
	"math"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/scratch"
)

// Len returns the number of items in s, which may be more than an int holds.
func (s Span) Len() uint { return uint(s.Hi - s.Lo) }

// chunksPerWorker is the fewest chunks that a short loop has for each worker. With fewer, a worker that starts late
// or gets slow items holds up the others for a large part of the loop.
const chunksPerWorker = 4

// Grain returns the length of the chunks of a loop over s whose caller has not chosen one.
//
// It is the square root of the loop's length, which is safe whichever way the loop is unusual. If items are cheap or
// each chunk has a cost of its own, there are few chunks. If some items are slow, one chunk holds a small part of all.
func (w *Worker) Grain(s Span) int {
	root := uint(math.Sqrt(float64(s.Len())))
	return int(max(1, min(root, s.Len()/chunksPerWorker/uint(w.Procs()), math.MaxInt32)))
}

// Loop runs body on the chunks of s, in parallel, and panics as Finish does. Each chunk has grain items, counted from
// s.Lo, except that the last may be shorter. Once body has failed, no new chunk starts.
func (w *Worker) Loop(s Span, grain int, body Task) {
	l := loops.Get()
	l.body, l.grain = body, uint(grain)
	w.Finish(func() { l.Run(w, s) })
	l.body = nil
	loops.Put(l)
}

// loop is a call of Loop. It is the task for any run of its chunks.
type loop struct {
	body   Task
	grain  uint
	failed atomic.Bool
}

var loops = scratch.PoolOf[loop]()

// Run takes the chunks of s in order. It splits lazily: it forks only while w has nothing on offer, so a loop that
// nobody helps with makes few forks. A profile counts every fork that thieves could cause, so there it always splits.
func (l *loop) Run(w *Worker, s Span) {
	returned := false
	defer func() {
		if !returned {
			l.failed.Store(true)
		}
	}()
	for s.Lo < s.Hi && !l.failed.Load() {
		if w.Offered() == 0 || w.Profiled() {
			s = l.split(w, s)
		}
		chunk := Span{s.Lo, s.Lo + int(min(l.grain, s.Len()))}
		s.Lo = chunk.Hi
		l.body.Run(w, chunk)
	}
	returned = true
}

// split forks the far half of s, then that of the rest, and so on, and returns the one chunk that is left. So thieves can
// take all the others, however long that chunk turns out to run.
func (l *loop) split(w *Worker, s Span) Span {
	for s.Len() > l.grain {
		chunks := (s.Len()-1)/l.grain + 1
		middle := s.Lo + int(chunks/2*l.grain)
		w.Fork(l, Span{middle, s.Hi})
		s.Hi = middle
	}
	return s
}

// Join runs a on the caller, while it offers b to thieves. It panics as Finish does.
func (w *Worker) Join(a, b Task) {
	w.Finish(func() {
		w.Fork(b, Span{})
		a.Run(w, Span{})
	})
}
