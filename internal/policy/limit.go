package policy

// Every client of a batch waits for all of it. So a long batch is cut short from then on, but only on evidence
// that this costs nothing: its fixed cost, which is at most the time of a lone call, must be a small part of it.

import "time"

const (
	longBatch = 10 * time.Millisecond
	// A batch lasts at least this many lone calls.
	amortized = 32
	// A limit that makes a call this much dearer is lifted.
	dearer = 1.6
)

// limit is a bound on the calls in a batch. The zero value is none.
type limit struct {
	calls int
	share time.Duration // a call's share of the batch that set it
}

// observe takes in a batch and its work, and the time of a lone call, or 0 if that is not known. It reports whether the
// batch showed a larger fixed cost than that.
func (l *limit) observe(calls int, work, lone time.Duration) (refuted bool) {
	aim := max(longBatch, amortized*lone)
	share := work / time.Duration(calls)
	switch {
	case l.calls == 0:
		// A cut to less than half would show a fixed cost in the next batch.
		cut := max(amortized, int(aim/max(1, share)))
		if lone > 0 && work > 2*aim && calls >= 2*cut {
			*l = limit{cut, share}
		}
	case amortized*lone > 2*time.Duration(l.calls)*l.share:
		*l = limit{}
	case calls < l.calls:
	case float64(share) > dearer*float64(l.share):
		*l = limit{}
		return true
	case share < l.share/2:
		*l = limit{}
	}
	return false
}
