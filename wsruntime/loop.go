package wsruntime

import (
	"fmt"
	"math/bits"
	"sync"
	"time"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/sched"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// For calls body on disjoint, non-empty ranges that together cover [lo, hi), in
// parallel and in no fixed order. It picks their length: short, unless body has a cost of
// its own for each range, or its last loop took under a millisecond.
//
// When other workers run out of work during one range, as
// they do beside slow items, it splits what remains down to single items. After body has panicked,
// no new range starts.
func For(w *Worker, lo, hi int, body func(w *Worker, lo, hi int)) {
	if body == nil {
		panic("wsruntime: For with a nil body")
	}
	if lo >= hi {
		return
	}
	coarse := coarseGrain(w, lo, hi)
	switch core := w.core(); {
	case core.Profiled():
		runLoop(w, lo, hi, int(min(max(1, length(lo, hi)/mostChunks), uint(coarse))), 0, body)
	case core.Procs() == 1 || core.Offered() > 0 || siteOf(body).isQuick():
		// There is nobody to help, or they have other work to take, or they will probably come too late.
		runLoop(w, lo, hi, coarse, 0, body)
	default:
		start := wait.Now()
		runLoop(w, lo, hi, fineGrain(lo, hi, coarse), coarse, body)
		siteOf(body).setQuick(wait.Now()-start < quickLoop)
	}
}

// ForGrain is [For] with ranges of exactly grain items, counted from lo; the last may be
// shorter. Use 1 if any item may be slow, and thousands if an item takes about a nanosecond.
// It panics if grain is less than 1.
func ForGrain(w *Worker, lo, hi, grain int, body func(w *Worker, lo, hi int)) {
	if body == nil {
		panic("wsruntime: ForGrain with a nil body")
	}
	c := cutRange("ForGrain", lo, hi, grain)
	if lo < hi {
		runLoop(w, lo, c.end(), 1, 0, func(w *Worker, i, _ int) { body(w, c.start(i), c.start(i+1)) })
	}
}

// chunks is a range, cut into chunks that are numbered from its own start.
type chunks struct{ lo, hi, grain int }

func cutRange(caller string, lo, hi, grain int) chunks {
	if grain < 1 {
		panic(fmt.Sprintf("wsruntime: %s needs a grain of at least 1, got %d", caller, grain))
	}
	return chunks{lo, max(lo, hi), grain}
}

// end returns the number after the last chunk's. An empty range is one empty chunk.
func (c chunks) end() int { return c.lo + int((max(1, length(c.lo, c.hi))-1)/uint(c.grain)+1) }

func (c chunks) start(chunk int) int {
	if chunk == c.end() {
		return c.hi
	}
	return c.lo + (chunk-c.lo)*c.grain
}

// loop is a For in progress.
type loop struct {
	body       func(w *Worker, lo, hi int)
	grain      atomic.Int32 // 0 once body has failed
	firstGrain uint

	caller *Worker     // the worker that runs the search
	search grainSearch // caller's alone
}

var loops = sync.Pool{New: func() any { return new(loop) }}

// runLoop starts with the given grain, and may raise it as far as coarsest.
func runLoop(w *Worker, lo, hi, grain, coarsest int, body func(w *Worker, lo, hi int)) {
	l := loops.Get().(*loop)
	*l = loop{body: body, grain: *atomic.NewInt32(int32(grain)), firstGrain: uint(grain), caller: w}
	l.search = grainSearch{coarsest: coarsest, ended: 2*grain > coarsest}
	w.core().Finish(func() { l.Run(w.core(), sched.Span{Lo: lo, Hi: hi}) })
	l.body, l.caller = nil, nil
	loops.Put(l)
}

// spread returns how many times to halve a range to have a part for each worker.
func spread(w *Worker) int { return max(1, bits.Len(uint(w.core().Procs()-1))) }

// Run is lazy binary splitting: far halves go on offer only when nothing is.
func (l *loop) Run(core *sched.Worker, s sched.Span) {
	w, returned := (*Worker)(core), false
	defer func() {
		if !returned {
			l.grain.Store(0)
		}
	}()
	if core.Profiled() {
		s.Hi = l.offer(w, s, bits.UintSize, uint(l.grain.Load()))
	}
	searches := w == l.caller && !l.search.ended
	offered := false // if so, only thieves can have emptied the deque
	for s.Lo < s.Hi {
		grain := uint(l.grain.Load())
		if grain == 0 {
			break
		}
		if core.Offered() > 0 {
			offered = true
		} else {
			s, offered = l.offerMore(w, s, offered, grain)
		}
		lo, n := s.Lo, min(grain, length(s.Lo, s.Hi))
		if s.Slow && grain <= l.firstGrain {
			n = min(n, max(1, length(s.Lo, s.Hi)/4))
		}
		s.Lo += int(n)
		if searches && n == grain && l.search.due() {
			searches = l.timeChunk(w, lo, int(grain))
		} else {
			l.body(w, lo, s.Lo)
		}
	}
	returned = true
}

// slowChunk is many times a steal. A thief that took the last offer longer ago than this may have been idle since.
const slowChunk = 20 * time.Microsecond

// offerMore is for a worker with nothing on offer. It returns what is left of s, and whether it offered any.
func (l *loop) offerMore(w *Worker, s sched.Span, robbed bool, grain uint) (sched.Span, bool) {
	if grain > l.firstGrain {
		s.Slow = false // it is the chunks that are slow, and more of them would be slower
	} else if !s.Slow && robbed && w.core().SinceSteal() > slowChunk {
		s.Slow = true
		siteOf(l.body).setQuick(false)
	}
	end := s.Hi
	if s.Slow {
		s.Hi = l.offer(w, s, bits.UintSize, 1)
	} else {
		s.Hi = l.offer(w, s, spread(w), grain)
	}
	return s, s.Hi != end
}

// offer forks the far half of s, up to the given number of times, while both halves have least items. It
// returns the end of what is left.
func (l *loop) offer(w *Worker, s sched.Span, times int, least uint) int {
	for ; times > 0 && length(s.Lo, s.Hi)/2 >= max(1, least); times-- {
		far := s
		far.Lo = middle(s.Lo, s.Hi)
		w.core().Fork(l, far)
		s.Hi = far.Lo
	}
	return s.Hi
}

// timeChunk runs a chunk for the search, and reports whether that goes on.
func (l *loop) timeChunk(w *Worker, lo, grain int) bool {
	next := l.search.time(grain, func() { l.body(w, lo, lo+grain) })
	l.grain.CompareAndSwap(int32(grain), int32(next))
	return !l.search.ended
}
