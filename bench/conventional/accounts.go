package conventional

import (
	"slices"

	"github.com/forkbatch/forkbatch/examples/accounts/rings"
)

type account struct {
	name      string
	neighbors []*account
	ring      *rings.Ring
	weight    int64 // the amounts of the links whose first account this is
	mark      int   // the last search that reached it
}

type link struct {
	ends   [2]*account
	amount int64
	queued int // how many of the Tracker's uses are of this link
}

type use struct {
	link *link
	time int64
}

// Tracker is [rings.Tracker] on adjacency lists. A merge relabels the smaller ring. A cut searches from both ends in turn,
// until the searches meet or one runs out. Links all last equally long, so a first-in, first-out queue expires them.
type Tracker struct {
	lifetime int64
	accounts map[string]*account
	links    map[[2]*account]*link
	uses     []use
	marks    int
	reached  [2][]*account // the queues of the searches, which are kept to spare allocations
}

// NewTracker is [rings.NewTracker].
func NewTracker(lifetime int64) *Tracker {
	return &Tracker{lifetime: lifetime, accounts: map[string]*account{}, links: map[[2]*account]*link{}}
}

// Record is [rings.Tracker.Record].
func (r *Tracker) Record(t rings.Transfer) rings.Ring {
	for ; len(r.uses) > 0 && t.Time-r.uses[0].time >= r.lifetime; r.uses = r.uses[1:] {
		l := r.uses[0].link
		if l.queued--; l.queued == 0 {
			r.cut(l)
		}
	}
	a, b := r.account(min(t.From, t.To)), r.account(max(t.From, t.To))
	l := r.links[[2]*account{a, b}]
	if l == nil {
		l = &link{ends: [2]*account{a, b}}
		r.links[l.ends] = l
		r.merge(a, b)
		a.neighbors, b.neighbors = append(a.neighbors, b), append(b.neighbors, a)
	}
	r.uses = append(r.uses, use{l, t.Time})
	l.queued++
	l.amount += t.Amount
	a.weight += t.Amount
	a.ring.Total += t.Amount
	return *a.ring
}

func (r *Tracker) account(name string) *account {
	a := r.accounts[name]
	if a == nil {
		a = &account{name: name, ring: &rings.Ring{Accounts: 1}}
		r.accounts[name] = a
	}
	return a
}

func (r *Tracker) merge(a, b *account) {
	if a.ring == b.ring {
		return
	}
	if a.ring.Accounts < b.ring.Accounts {
		a, b = b, a
	}
	a.ring.Accounts += b.ring.Accounts
	a.ring.Total += b.ring.Total
	b.ring = a.ring
	queue := append(r.reached[0][:0], b)
	for i := 0; i < len(queue); i++ {
		for _, next := range queue[i].neighbors {
			if next.ring != a.ring {
				next.ring, queue = a.ring, append(queue, next)
			}
		}
	}
	r.reached[0] = queue
}

func (r *Tracker) cut(l *link) {
	delete(r.links, l.ends)
	whole := l.ends[0].ring
	whole.Total -= l.amount
	l.ends[0].weight -= l.amount
	for side, a := range l.ends {
		i := slices.Index(a.neighbors, l.ends[1-side])
		if a.neighbors = slices.Delete(a.neighbors, i, i+1); len(a.neighbors) == 0 {
			delete(r.accounts, a.name)
		}
	}
	if part := r.severed(l.ends); part != nil {
		ring := &rings.Ring{Accounts: len(part)}
		for _, a := range part {
			a.ring, ring.Total = ring, ring.Total+a.weight
		}
		whole.Accounts -= ring.Accounts
		whole.Total -= ring.Total
	}
}

// severed returns the smaller of the rings of two accounts, or nil if they are in the same one.
func (r *Tracker) severed(ends [2]*account) []*account {
	r.marks += 2
	for side, a := range ends {
		a.mark, r.reached[side] = r.marks+side, append(r.reached[side][:0], a)
	}
	for turn := 0; ; turn++ {
		side, i := turn%2, turn/2
		if i == len(r.reached[side]) {
			return r.reached[side]
		}
		for _, next := range r.reached[side][i].neighbors {
			if next.mark < r.marks {
				next.mark, r.reached[side] = r.marks+side, append(r.reached[side], next)
			} else if next.mark != r.marks+side {
				return nil
			}
		}
	}
}
