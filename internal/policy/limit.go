package policy

// Every client of a batch waits for the whole batch. So after a very long batch, the number of calls in later batches
// is limited. Smaller batches pay the apply's fixed cost more often, so the limit is set only if that cost stays a
// small part of each batch. The fixed cost is at most the time of a lone call, which therefore serves as the estimate.

import "time"

const (
	// longBatch is the least work that a limited batch is meant to have. If it is larger, clients wait longer for their
	// batch. If it is smaller, batches are split even though their clients hardly wait.
	longBatch = 10 * time.Millisecond
	// A limit allows at least minLoneCallsPerBatch calls, and is meant to allow at least the work of that many lone
	// calls. If it is smaller, the fixed cost takes more of the throughput. If it is larger, clients of a slow apply
	// wait longer.
	minLoneCallsPerBatch = 32
	// A limit is removed if it multiplies the work per call by more than maxSlowdown. If it is smaller, noise removes
	// good limits. If it is larger, harmful limits stay. It must be below 2, since halving a batch at most doubles the
	// work per call.
	maxSlowdown = 1.6
)

// limit is a bound on the calls in a batch. The zero value is none.
type limit struct {
	calls int
	// perCall is the work per call in the batch that caused the limit.
	perCall time.Duration
}

// observe sets or removes the limit after a batch with the given number of calls and the given work. lone is the time
// of a lone call, or 0 if that is not known. observe reports whether the batch refuted lone, by showing that the fixed
// cost is larger.
func (l *limit) observe(calls int, work, lone time.Duration) (refuted bool) {
	target := max(longBatch, minLoneCallsPerBatch*lone)
	perCall := work / time.Duration(calls)
	switch {
	case l.calls == 0:
		// Set a limit only if it at least halves the batch. A large fixed cost then shows in the next batch, as a rise
		// in the work per call.
		newLimit := max(minLoneCallsPerBatch, int(target/max(1, perCall)))
		if lone > 0 && work > 2*target && calls >= 2*newLimit {
			*l = limit{newLimit, perCall}
		}
	case minLoneCallsPerBatch*lone > 2*time.Duration(l.calls)*l.perCall:
		// Lone calls have become slower, so the fixed cost may no longer be a small part of a limited batch.
		*l = limit{}
	case calls < l.calls:
		// The batch was smaller than the limit, so it says nothing about the limit.
	case float64(perCall) > maxSlowdown*float64(l.perCall):
		// Calls cost more in the smaller batches, so the fixed cost is larger than the lone call showed.
		*l = limit{}
		return true
	case perCall < l.perCall/2:
		// Calls have become much cheaper, so the limit makes batches shorter than they need to be.
		*l = limit{}
	}
	return false
}
