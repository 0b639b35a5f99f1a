package conventional

import (
	"github.com/tidwall/btree"

	"github.com/forkbatch/forkbatch/examples/window/sliding"
)

type tree struct {
	byTime btree.Map[int64, sliding.Totals]
}

// NewTree returns a Window that is a B-tree. Like the example's, it makes no use of the longest span.
func NewTree(int64) Window { return new(tree) }

func (w *tree) Advance(events []sliding.Event, oldest int64) {
	for _, e := range events {
		if earlier, found := w.byTime.Set(e.Time, totalsOf(e)); found {
			w.byTime.Set(e.Time, earlier.Plus(totalsOf(e)))
		}
	}
	for time, _, found := w.byTime.Min(); found && time < oldest; time, _, found = w.byTime.Min() {
		w.byTime.PopMin()
	}
}

func (w *tree) Since(from int64) (totals sliding.Totals) {
	w.byTime.Ascend(from, func(_ int64, t sliding.Totals) bool {
		totals = totals.Plus(t)
		return true
	})
	return totals
}
