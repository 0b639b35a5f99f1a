package batch

// The heir is the waiter that has been woken to take the structure. It may run while a turn is still going
// on, if an idle core steals it. It then leaves the turn alone, unless the turn's owner has gone.

import (
	"github.com/forkbatch/forkbatch/internal/perturb"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// maxDeferrals bounds how often an heir tries to step back from a turn in progress before it takes the
// lock after all. It can do so only at a moment when somebody holds the lock.
const maxDeferrals = 16

// heirLooks is how many looks, about 6 µs, an heir must find a turn unused before it takes over. The turn's
// owner may only be in the system call that woke the heir.
const heirLooks = 11

// watchMargin is how many looks before the end of a turn its heir stops watching.
const watchMargin = 3

// watch keeps the heir awake through a long turn, since waking it again and again costs the turn's owner a
// system call each time. It stops a little before the turn ends, so that it is parked by then, and returns
// the deferrals to use for that: none, if the owner has gone.
func (l *line[C]) watch() (deferrals int) {
	for before, calls := l.progress(), uint32(0); l.waiting.Load() == 1 && !l.overdue(); {
		if int64(l.turnEnd.Load()-l.state.Load()) < watchMargin*int64(calls)*tick {
			break
		}
		wait.Rest()
		now := l.progress()
		if calls, before = now-before, now; calls == 0 {
			return 0
		}
	}
	return maxDeferrals
}

// inherit has the heir w take the lock, or else step back while somebody holds it.
func (l *line[C]) inherit(w *waiter[C]) bool {
	deferrals := 0
	if l.currentWay() == takeTurns && l.open(l.state.Load()&^locked) {
		if !l.probe(heirLooks) {
			deferrals = l.watch()
		}
		if l.overdue() {
			l.endTurn()
		}
	}
	wait.Lock(&l.mu)
	defer l.mu.Unlock()
	if l.heir != w {
		return false
	}
	l.heir = nil
	for b := (wait.Backoff{}); ; deferrals-- {
		perturb.Point()
		if l.state.Sub(heirAwake)&locked != 0 {
			return false
		}
		if deferrals == 0 {
			return l.tryLock()
		}
		l.state.Add(heirAwake)
		b.Spin()
	}
}
