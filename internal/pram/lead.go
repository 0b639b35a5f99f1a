package pram

// Member 0 can run serial code and hand each of its parallel loops to the whole team. It calls Lead for each loop, and
// Dismiss at the end. Meanwhile the other members, its followers, stay in Follow.

// loop is a parallel loop over [0, n). Member 0 writes it before a step and the followers read it after that step, so
// it needs no lock.
type loop struct {
	n    int
	body func(lo, hi int) // nil tells the followers to return from Follow
}

// Share returns the member's part of [0, n). The parts are contiguous, and their lengths differ by at most one.
func (m *Member) Share(n int) (lo, hi int) {
	each, extra := n/len(m.team.members), n%len(m.team.members)
	lo = m.id*each + min(m.id, extra)
	hi = (m.id+1)*each + min(m.id+1, extra)
	return lo, hi
}

// Follow runs this member's share of each loop that member 0 passes to Lead, and returns when member 0 calls Dismiss.
// Every member other than 0 must call it.
func (m *Member) Follow() {
	m.Sync() // wait for Lead or Dismiss
	for m.team.loop.body != nil {
		m.runShare()
		m.Sync() // wait for the next Lead or Dismiss
	}
	m.Sync() // the second step of Dismiss
}

// Lead makes every member call body on its share of [0, n), unless that share is empty, and returns when all have
// finished. Only member 0 may call it, while the others are in Follow.
func (m *Member) Lead(n int, body func(lo, hi int)) {
	m.team.loop = loop{n, body}
	m.Sync()
	m.runShare()
	m.team.loop = loop{}
}

// Dismiss makes the other members return from Follow. Only member 0 may call it.
func (m *Member) Dismiss() {
	// After the first step, the followers read that there is no loop. The second step keeps member 0 from setting
	// a new loop until they have all done so.
	m.Sync()
	m.Sync()
}

// runShare runs the member's share of the current loop, and then waits for the other members to finish theirs.
func (m *Member) runShare() {
	if lo, hi := m.Share(m.team.loop.n); lo < hi {
		m.team.loop.body(lo, hi)
	}
	m.Sync()
}
