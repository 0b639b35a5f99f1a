package wsruntime

// A loop calls its body on chunks, and the grain is their length. A chunk cannot be interrupted, and nothing
// tells a loop that the next items are slow. So chunks are as short as their own cost allows. But a loop that is
// over in a moment would spend most of it on short chunks, and such loops matter because they are run again and
// again. So a body whose last loop was quick gets long chunks, until one of those turns out slow.

import (
	"math"
	"reflect"
	"time"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/wait"
)

const (
	// A chunk costs the loop under 10 ns. So mostChunks of them are a few microseconds in all, and are far too
	// small to leave a worker idle at the end.
	mostChunks = 2048
	// shortChunk is few enough slow items to wait for, and enough to hide a chunk's cost among items of 50 ns.
	shortChunk = 4
)

func length(lo, hi int) uint { return uint(hi - lo) }

func middle(lo, hi int) int { return lo + int(length(lo, hi)/2) }

// coarseGrain is for chunks that may have a cost of their own. The square root is safe either way: cheap items
// are not swamped by that cost, and one chunk is a small part of a skewed loop. Short ranges get at least four
// chunks a worker.
func coarseGrain(w *Worker, lo, hi int) int {
	n := length(lo, hi)
	return int(max(1, min(uint(math.Sqrt(float64(n))), n/4/uint(w.core().Procs()), math.MaxInt32)))
}

// fineGrain is for chunks that cost nothing of their own.
func fineGrain(lo, hi, coarse int) int {
	return int(min(max(shortChunk, length(lo, hi)/mostChunks), uint(coarse)))
}

// quickLoop is the time beyond which mostChunks cost a loop under 2%.
const quickLoop = time.Millisecond

// site is the code of a loop's body.
type site uintptr

// quickSites holds, by a hash, sites whose last loop was quick. A collision only costs one of them a slower loop.
var quickSites [256]atomic.Uintptr

func siteOf(body func(w *Worker, lo, hi int)) site { return site(reflect.ValueOf(body).Pointer()) }

func (s site) entry() *atomic.Uintptr { return &quickSites[uint32(s>>4)*0x9e3779b1>>24] }

func (s site) isQuick() bool { return s.entry().Load() == uintptr(s) }

func (s site) setQuick(quick bool) {
	if quick {
		s.entry().Store(uintptr(s))
	} else if s.isQuick() {
		s.entry().Store(0)
	}
}

const (
	untimedChunks = 32 // so that a short loop reads no clock
	timings       = 2  // at each grain, of which the least counts
	// A chunk that is quicker than this, with its two readings of the clock, has no cost worth saving.
	quickChunk = 150 * time.Nanosecond
)

// grainSearch finds out whether a body has a cost of its own for each chunk, such as a buffer or a lock. It
// doubles the grain for as long as that makes a chunk less than half as long again.
type grainSearch struct {
	coarsest int
	chunks   int
	ended    bool

	least, previous time.Duration // at this grain, and at half of it
}

// due counts a full chunk, and reports whether to time it.
func (s *grainSearch) due() bool {
	s.chunks++
	return s.chunks > untimedChunks
}

// time times a chunk, and returns the grain for the next.
func (s *grainSearch) time(grain int, chunk func()) int {
	start := wait.Now()
	chunk()
	took := wait.Now() - start
	timed := s.chunks - untimedChunks
	if timed%timings == 1 || took < s.least {
		s.least = took
	}
	switch {
	case s.least < quickChunk:
		s.ended = true
	case timed%timings != 0:
	case s.previous > 0 && s.least > s.previous*3/2:
		s.ended = true
		return grain / 2
	case 2*grain > s.coarsest:
		s.ended = true
	default:
		s.previous = s.least
		return 2 * grain
	}
	return grain
}
