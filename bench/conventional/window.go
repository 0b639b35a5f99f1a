package conventional

import (
	"cmp"
	"iter"
	"slices"
	"sync"

	"github.com/forkbatch/forkbatch/examples/window/sliding"
)

// Window holds the events of one producer, so it needs no lock.
type Window interface {
	// Advance adds events, and forgets what is before oldest, which grows from each call to the next. Every event is less
	// than the longest span after oldest.
	Advance(events []sliding.Event, oldest int64)
	// Since returns the totals of the events from a time on, which is not before oldest.
	Since(from int64) sliding.Totals
}

// Slide is [sliding.Slide] with a Window for each producer. It passes the longest span to newWindow.
func Slide(sources [][]sliding.Event, step int64, spans []int64, newWindow func(longest int64) Window) iter.Seq2[int64, []sliding.Totals] {
	return func(yield func(int64, []sliding.Totals) bool) {
		rest, longest, windows := slices.Clone(sources), slices.Max(spans), make([]Window, len(sources))
		for i := range windows {
			windows[i] = newWindow(longest)
		}
		for {
			live := slices.DeleteFunc(slices.Clone(rest), func(events []sliding.Event) bool { return len(events) == 0 })
			if len(live) == 0 {
				return
			}
			next := slices.MinFunc(live, func(a, b []sliding.Event) int { return cmp.Compare(a[0].Time, b[0].Time) })[0].Time
			now, totals := next-next%step+step, make([]sliding.Totals, len(spans))
			var producers sync.WaitGroup
			var mu sync.Mutex
			for i, events := range rest {
				producers.Go(func() {
					n := 0
					for n < len(events) && events[n].Time < now {
						n++
					}
					windows[i].Advance(events[:n], now-longest)
					rest[i] = events[n:]
					for j, span := range spans {
						own := windows[i].Since(max(0, now-span))
						mu.Lock()
						totals[j] = totals[j].Plus(own)
						mu.Unlock()
					}
				})
			}
			producers.Wait()
			if !yield(now, totals) {
				return
			}
		}
	}
}

func totalsOf(e sliding.Event) sliding.Totals {
	return sliding.Totals{Count: 1, Sum: e.Amount, Max: e.Amount}
}
