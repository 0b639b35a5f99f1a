// Package sliding totals the recent events of several sources.
package sliding

import (
	"cmp"
	"iter"
	"slices"
	"sync"

	"github.com/forkbatch/forkbatch/structures/ordered"
)

// Event is an amount at a time, which is not negative.
type Event struct{ Time, Amount int64 }

// Totals are the number of some events, the sum of their amounts, and the largest amount. No amount is negative.
type Totals struct{ Count, Sum, Max int64 }

// Plus returns the totals of the events of both t and u.
func (t Totals) Plus(u Totals) Totals {
	return Totals{t.Count + u.Count, t.Sum + u.Sum, max(t.Max, u.Max)}
}

// Slide moves a clock over the multiples of step, and skips those before which nothing new arrives. At each, a producer
// for each source adds its events, up to the first that is not before the clock. So an event that is out of order counts
// from when it arrives. Slide then yields the clock, and for each of spans the totals of that much time before it.
func Slide(sources [][]Event, step int64, spans []int64) iter.Seq2[int64, []Totals] {
	return func(yield func(int64, []Totals) bool) {
		window := ordered.NewWithTotals[int64](Totals.Plus)
		for rest := slices.Clone(sources); ; {
			if rest = slices.DeleteFunc(rest, func(events []Event) bool { return len(events) == 0 }); len(rest) == 0 {
				return
			}
			next := slices.MinFunc(rest, func(a, b []Event) int { return cmp.Compare(a[0].Time, b[0].Time) })[0].Time
			now := next - next%step + step
			var producers sync.WaitGroup
			for i, events := range rest {
				producers.Go(func() {
					for ; len(events) > 0 && events[0].Time < now; events = events[1:] {
						amount := events[0].Amount
						window.PostUpdate(events[0].Time, func(t Totals, _ bool) (Totals, bool) { return t.Plus(Totals{1, amount, amount}), true })
					}
					rest[i] = events
				})
			}
			producers.Wait()
			window.DeleteRange(0, now-slices.Max(spans))
			totals := make([]Totals, len(spans))
			for i, span := range spans {
				totals[i], _ = window.TotalRange(now-span, now) // An empty range gives zero totals.
			}
			if !yield(now, totals) {
				return
			}
		}
	}
}
