package pram

// Member 0 may run serial code that hands loops to the whole team, while the others follow.

// order is what member 0 has told the others to do. It is written before a synchronization step, and read after it.
type order struct {
	n    int
	body func(lo, hi int) // nil means to stop following
}

// Share returns the member's part of [0, n).
func (m *Member) Share(n int) (lo, hi int) {
	each, extra := n/len(m.team.members), n%len(m.team.members)
	return m.id*each + min(m.id, extra), (m.id+1)*each + min(m.id+1, extra)
}

// Follow has a member other than 0 take its share of each call of Lead, until Dismiss.
func (m *Member) Follow() {
	for m.Sync(); m.team.order.body != nil; m.Sync() {
		m.runShare()
	}
	m.Sync()
}

// Lead has member 0 and its followers call body on their shares of [0, n), as one superstep.
func (m *Member) Lead(n int, body func(lo, hi int)) {
	m.team.order = order{n, body}
	m.Sync()
	m.runShare()
	m.team.order = order{}
}

// Dismiss has member 0 end the others' Follow.
func (m *Member) Dismiss() {
	m.Sync()
	m.Sync() // until the others have seen that there is no order, none may be given
}

func (m *Member) runShare() {
	if lo, hi := m.Share(m.team.order.n); lo < hi {
		m.team.order.body(lo, hi)
	}
	m.Sync()
}
