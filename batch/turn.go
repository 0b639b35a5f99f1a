package batch

import "time"

// A round, in which every waiter has a turn, aims to last roundTime: about half a mutex's tail with 1,024
// callers. A turn lasts at least shortestTurn, a few times the cost of passing it on.
//
// A turn is cheapest when it passes on one core, where the structure is cached. The heir waits in that
// core's run-next slot, and Go lets an idle core steal it if it finds the same goroutine there 55 µs later.
// So a turn lasts at most longestTurn. Two callers would be found there half the time whatever the length,
// so theirs are long instead, and rarely end while the heir is on the other core.
const (
	roundTime    = 10 * time.Millisecond
	shortestTurn = 5 * time.Microsecond
	longestTurn  = 40 * time.Microsecond
	pairTurn     = time.Millisecond
	maxTurnCalls = 1 << 15
)

// turnTime returns how long a turn should last.
func turnTime(callers int) time.Duration {
	if callers <= 2 {
		return pairTurn
	}
	return min(max(roundTime/time.Duration(callers), shortestTurn), longestTurn)
}

// nextTurn returns the calls in a turn that should last aim, given the last one's calls and duration. Turns
// are counted in calls so that the fast path reads no clock.
func nextTurn(calls int, took, aim time.Duration) int {
	fit := int64(calls) * int64(aim) / int64(max(1, took))
	// One stall should not shrink turns for long, nor one early end stretch them.
	return int(max(1, int64(calls/4), min(fit+1, int64(2*calls), maxTurnCalls)))
}
