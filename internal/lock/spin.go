package lock

import (
	"time"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/wait"
)

const (
	// pollGap is the least time between two polls of the state. Each poll costs the lock's holder a cache miss, so a
	// shorter gap slows the holder. With a much longer one, two callers fall into step and both miss the free moments.
	pollGap = 150 * time.Nanosecond
	// steadyCalls is how many calls must end during a spin to show that another caller is using the structure
	// steadily. With fewer, a spinner would queue behind a caller that is about to leave.
	steadyCalls = 3
	// callerQuiet is how long an arriving caller must find the structure unused, while callers take turns. It spans
	// two polls, so that the gap between two calls of a steady user does not count.
	callerQuiet = 2 * pollGap
)

// Spin waits briefly for a caller that could not go ahead, and reports whether that caller should try once more
// before it queues.
func (l *Lock) Spin() bool {
	if s := l.state.Load(); s&(awaiting|gathering) != 0 || !l.passable(s) {
		return false
	}
	if q := l.queue.Load(); q != nil && q.inTurns.Load() {
		return l.awaitQuiet()
	}
	for b := (wait.Backoff{MinGap: pollGap}); b.Pause(wait.Brief); {
		if l.state.Load()&locked == 0 {
			return true
		}
	}
	return false
}

// awaitQuiet spins until the lock is free, and either no call has ended for callerQuiet or the turn is over. It
// reports whether that happened.
//
// A free moment between two calls of a steady user is not worth taking. The structure is in that user's cache, and
// moving it to another core costs far more than a call.
func (l *Lock) awaitQuiet() bool {
	if hw.RecentProcs() == 1 {
		return true
	}
	first := l.progress()
	last, lastSeen := first, time.Duration(0)
	for b := (wait.Backoff{MinGap: pollGap}); b.Pause(wait.Brief); {
		s := l.state.Load()
		if now := l.progress(); now != last {
			last, lastSeen = now, b.Spun()
		}
		turnOver := !l.passable(s)
		if last-first >= steadyCalls && !turnOver {
			return false
		}
		if s&locked == 0 && (turnOver || b.Spun()-lastSeen >= callerQuiet) {
			return true
		}
	}
	return false
}

// progress counts the lone calls and the reads that have ended. Only small differences of it mean anything.
func (l *Lock) progress() uint32 { return uint32(l.state.Load()/tick + l.endedReads()) }
