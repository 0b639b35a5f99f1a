// Package rings tracks the rings of accounts that recent transfers link, directly or through others.
package rings

import (
	"github.com/forkbatch/forkbatch/structures/graph"
	"github.com/forkbatch/forkbatch/structures/pq"
)

// Transfer is a payment between two different accounts.
type Transfer struct {
	Time     int64
	From, To string
	Amount   int64
}

// Ring is a number of linked accounts, and the total that has been paid over their links since each was made.
type Ring struct {
	Accounts int
	Total    int64
}

// link is two accounts, in order. The first carries the link's amount as its weight in the graph.
type link struct{ a, b string }

// Tracker keeps two accounts linked until a lifetime has passed without a transfer between them. It is for one goroutine
// at a time, since Record makes several calls that belong together.
type Tracker struct {
	lifetime int64
	accounts *graph.Named[string]
	lastUsed *pq.Keyed[link, int64]
	amounts  map[link]int64
}

// NewTracker returns a Tracker that has seen no transfer.
func NewTracker(lifetime int64) *Tracker {
	return &Tracker{lifetime, graph.NewNamed[string](), pq.NewKeyed[link, int64](), map[link]int64{}}
}

// Record drops the links that have expired by the time of t, adds t, and returns its ring. Times must not decrease.
func (r *Tracker) Record(t Transfer) Ring {
	expired, _ := r.lastUsed.PopWhile(func(_ link, used int64) bool { return t.Time-used >= r.lifetime })
	for _, l := range expired {
		r.accounts.RemoveEdge(l.a, l.b)
		r.accounts.AddWeight(l.a, -r.amounts[l])
		delete(r.amounts, l)
		for _, account := range []string{l.a, l.b} {
			if r.accounts.ComponentSize(account) == 1 {
				r.accounts.RemoveVertex(account) // Memory then follows the live links, however long the stream is.
			}
		}
	}
	l := link{min(t.From, t.To), max(t.From, t.To)}
	_ = r.lastUsed.Set(l, t.Time) // Set fails only on a closed queue, and nothing closes this one.
	r.amounts[l] += t.Amount
	r.accounts.AddEdge(l.a, l.b)
	r.accounts.AddWeight(l.a, t.Amount)
	return Ring{r.accounts.ComponentSize(l.a), r.accounts.ComponentWeight(l.a)}
}
