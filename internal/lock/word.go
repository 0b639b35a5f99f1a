package lock

import (
	"time"

	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// Fields of word.state. The four flags change only under Lock.mu.
const (
	// The low bits count claims on the lock. Whoever raises them from 0 holds it, and anybody else takes
	// the claim back at once. One blind add fetches the cache line once; a load and a compare-and-swap
	// would fetch it twice.
	claim  = 1
	locked = 1<<20 - 1

	queued         = 1 << 20 // there are requests
	successorAwake = 1 << 21
	awaiting       = 1 << 22 // the next batch waits for returning clients
	gathering      = 1 << 23 // the next update must queue, even if it meets no other

	tick     = 1 << 24 // the rest counts lone calls, and wraps
	tickMask = 1<<64/tick - 1
	// When these bits come round to zero, the count is saved, long before it can wrap.
	saveMask = (1<<32 - 1) * tick
)

// word is the part of a Lock that a call touches if it does not queue.
type word struct {
	state hw.Uint64
	// turnEnd is the value of state up to which calls may go ahead of the queue. A combiner that begins a
	// turn sets it, and calls that do not tick lower it.
	turnEnd hw.Uint64
	readers atomic.Pointer[readers] // nil until the first read

	// Combiners write these.
	readsACharge atomic.Uint32 // reads are charged to a turn this many at a time: a power of two
	inTurns      atomic.Bool   // the last combiner began a turn, and gathered nobody
	turnUntil    hw.Int64      // the time after which the successor ends the turn
}

func needsSuccessor(s uint64) bool { return s&(locked|queued|successorAwake|awaiting) == queued }

// passable reports whether, in state s, the queue is empty or a turn allows calls to go ahead of it.
func (w *word) passable(s uint64) bool { return s&queued == 0 || int64(w.turnEnd.Load()-s) > 0 }

// open reports whether, in state s, an update may go ahead.
func (w *word) open(s uint64) bool { return s&(locked|awaiting|gathering) == 0 && w.passable(s) }

// set sets or clears a flag. The caller holds Lock.mu.
func (w *word) set(flag uint64, on bool) {
	switch was := w.state.Load()&flag != 0; {
	case on && !was:
		w.state.Add(flag)
	case was && !on:
		w.state.Sub(flag)
	}
}

// seize takes the lock unless it is held, whoever is waiting.
func (w *word) seize() bool {
	for {
		s := w.state.Load()
		if s&locked != 0 {
			return false
		}
		perturb.Point()
		if w.state.CompareAndSwap(s, s+claim) {
			return true
		}
	}
}

const (
	// pollGap spaces the polls of the state, each of which costs the lock's holder a cache miss. At
	// 0.6 µs, two callers fell into step and halved their rate.
	pollGap = 150 * time.Nanosecond
	// steadyCalls calls during a spin show that another caller is using the structure steadily.
	steadyCalls = 3
	// callerQuiet is how long an arriving caller must find the structure unused, while callers take turns.
	callerQuiet = 2 * pollGap
)

// Spin waits briefly for a caller that could not go ahead, and reports whether it should try once more before
// it queues.
func (w *word) Spin() bool {
	if !w.open(w.state.Load() &^ locked) {
		return false
	}
	if w.inTurns.Load() {
		return w.awaitQuiet(callerQuiet)
	}
	for b := (wait.Backoff{MinGap: pollGap}); b.Pause(wait.Brief); {
		if w.state.Load()&locked == 0 {
			return true
		}
	}
	return false
}

// awaitQuiet spins until the structure is free and has been unused for the given time, or the turn is over. It
// reports whether that happened. A free moment between two calls of a steady user is not worth taking: the
// structure is in that user's cache, and moving it costs far more than a call.
func (w *word) awaitQuiet(quiet time.Duration) bool {
	if hw.RecentProcs() == 1 {
		return true
	}
	first := w.progress()
	last, lastSeen := first, time.Duration(0)
	for b := (wait.Backoff{MinGap: pollGap}); b.Pause(wait.Brief); {
		s := w.state.Load()
		if now := w.progress(); now != last {
			last, lastSeen = now, b.Spun()
		}
		turnOver := !w.passable(s)
		if last-first >= steadyCalls && !turnOver {
			return false
		}
		if s&locked == 0 && (turnOver || b.Spun()-lastSeen >= quiet) {
			return true
		}
	}
	return false
}

// progress counts lone calls and reads. Only small differences of it mean anything.
func (w *word) progress() uint32 { return uint32(w.state.Load()/tick + w.readers.Load().ended()) }
