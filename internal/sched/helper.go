package sched

import (
	"time"

	"github.com/forkbatch/forkbatch/internal/cost"
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// stealCost is about what a steal costs its victim in cache misses. A helper that gets less work than this rests
// for a while, and so leaves tiny loops alone.
const stealCost = cost.Steal

// Help makes the caller a helper, in the seat that was taken when it was recruited. It returns when there has
// been nothing to steal for a while, or when there is nothing and dismissed returns true. It also leaves, and
// returns true, if there is nothing and it has just woken a joiner.
func (p *Pool) Help(dismissed func() bool) (woke bool) {
	w := hire(p)
	place := uint64(seated + searcher)
	defer func() {
		w.retire()
		p.stopSearching(place)
	}()
	hw.Procs()
	for b := (wait.Backoff{}); !p.crowded() && !w.misused(); {
		j := p.steal(nil)
		if j == nil {
			if woke || dismissed() || !b.Pause(wait.Long) {
				break
			}
			continue
		}
		// The limit may have risen, and the search is passed on by what it is now.
		hw.RefreshProcs(wait.Now())
		place = seated
		p.stopSearching(searcher)
		var rest time.Duration
		rest, woke = w.help(j)
		p.seats.Add(searcher)
		place = seated + searcher
		if !woke {
			wait.Poll(rest, dismissed)
		}
		b = wait.Backoff{}
	}
	return woke
}

// crowded reports whether there are more helpers than seats.
func (p *Pool) crowded() bool { return p.seats.Load()/seated > uint64(p.size()) }

// help runs j, and then more jobs for as long as it finds one at the first try. Meanwhile it writes nothing
// that the pool shares. It returns how long to rest, and whether its last job woke a joiner.
func (w *Worker) help(j *job) (rest time.Duration, woke bool) {
	for ; j != nil; j = w.pool.steal(nil) {
		rest = wait.Long
		if j.group != nil {
			// With few tasks pending, the group's body may be waiting for them, and then nobody else runs them.
			rest = min(rest, time.Duration(j.group.Pending())*stealCost/4)
		}
		var busy time.Duration
		busy, woke = w.work(j)
		w.helped += busy
		if busy < stealCost {
			return rest, woke
		}
		if w.pool.crowded() || w.misused() {
			break
		}
	}
	return 0, woke
}
