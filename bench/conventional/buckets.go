package conventional

import "github.com/forkbatch/forkbatch/examples/window/sliding"

// bucketsPerWindow divides the longest span. With more, a query adds up more buckets, and with fewer it looks through
// more events in the bucket where it begins.
const bucketsPerWindow = 256

// bucket has the events whose time, divided by the width of a bucket, is number.
type bucket struct {
	number int64
	totals sliding.Totals
	events []sliding.Event
}

type buckets struct {
	width int64
	ring  [bucketsPerWindow + 1]bucket
}

// NewBuckets returns a Window that is a ring of buckets of equal time. It relies on knowing the longest span beforehand,
// and on events that are spread over it.
func NewBuckets(longest int64) Window { return &buckets{width: longest/bucketsPerWindow + 1} }

func (w *buckets) Advance(events []sliding.Event, oldest int64) {
	for _, e := range events {
		if e.Time < oldest {
			continue
		}
		number := e.Time / w.width
		b := &w.ring[number%int64(len(w.ring))]
		if b.number != number {
			*b = bucket{number: number, events: b.events[:0]}
		}
		b.totals, b.events = b.totals.Plus(totalsOf(e)), append(b.events, e)
	}
}

func (w *buckets) Since(from int64) (totals sliding.Totals) {
	first := from / w.width
	for i := range w.ring {
		if b := &w.ring[i]; b.number > first {
			totals = totals.Plus(b.totals)
		} else if b.number == first {
			for _, e := range b.events {
				if e.Time >= from {
					totals = totals.Plus(totalsOf(e))
				}
			}
		}
	}
	return totals
}
