package sched

import (
	"math"
	"math/bits"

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

// Run takes the chunks of s in order. It splits lazily, only while w has nothing on offer, so a loop that nobody helps
// with makes few forks. At first it offers one part for each other worker. If thieves take all of those, they are short
// of work, so it offers every chunk but its next. A profile counts all the forks that thieves could cause.
func (l *loop) Run(w *Worker, s Span) {
	returned := false
	defer func() {
		if !returned {
			l.failed.Store(true)
		}
	}()
	for first := true; s.Lo < s.Hi && !l.failed.Load(); first = false {
		switch {
		case w.Offered() > 0 && !w.Profiled():
		case first && !w.Profiled():
			s = l.split(w, s, w.Halvings())
		default:
			s = l.split(w, s, bits.UintSize)
		}
		chunk := Span{s.Lo, s.Lo + int(min(l.grain, s.Len()))}
		s.Lo = chunk.Hi
		l.body.Run(w, chunk)
	}
	returned = true
}

// split forks the far half of s, then that of the rest, and so on, up to the given number of times. It returns the part
// that is left.
func (l *loop) split(w *Worker, s Span, halvings int) Span {
	for ; halvings > 0 && s.Len() > l.grain; halvings-- {
		chunks := (s.Len()-1)/l.grain + 1
		middle := s.Lo + int((chunks-chunks/2)*l.grain)
		w.Fork(l, Span{middle, s.Hi})
		s.Hi = middle
	}
	return s
}

// Halvings returns how many times to halve a range to have a part for each worker.
func (w *Worker) Halvings() int { return max(1, bits.Len(uint(w.Procs()-1))) }
