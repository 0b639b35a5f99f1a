package ranked

import (
	"slices"

	"github.com/forkbatch/forkbatch/internal/core/offline"
	"github.com/forkbatch/forkbatch/internal/core/par"
)

// mending brings the components up to date with a batch's changes to the neighbours.
type mending struct {
	*Forest
	loop  par.Loop
	limit int64    // the work beyond which it is better to start afresh
	roots []vertex // that components had before they were split or relabelled, the oldest first
}

// A probe is a search that writes no marks, so that many can run at once. It gives up early.
const (
	probeVisits = 48
	probeWork   = 4 * probeVisits
	probeLength = 6
	// probeBlock is the orphans that one task takes.
	probeBlock = 64
)

// way is a path from an orphan, which ends at the first 0.
type way [probeLength]vertex

// adoptAll finds a parent for each orphan, or makes it a root.
func (m *mending) adoptAll(orphans []vertex) {
	ways := par.Gather(m.loop, len(orphans), probeBlock, func(lo, hi int, ways []way) []way {
		for _, orphan := range orphans[lo:hi] {
			if w := m.probe(orphan); w[1] != 0 && w[2] == 0 {
				m.nodes[orphan].parent = w[1] // no probe reads that
			} else {
				ways = append(ways, w)
			}
		}
		return ways
	})
	for i := range ways {
		if i%lookAhead == 0 {
			m.touchWays(ways[i:min(i+lookAhead, len(ways))])
		}
		if m.Work > m.limit {
			m.rebuild()
			return
		}
		// An earlier orphan's path may have passed through this one, or have lowered it.
		orphan := ways[i][0]
		if m.nodes[orphan].parent != 0 || m.reattach(ways[i].within(m.labels)) {
			continue
		}
		root, before := m.components[m.labels[orphan]].root, m.count
		if m.adopt(orphan, 0); m.count > before {
			m.roots = append(m.roots, root)
		}
	}
}

// within returns as much of w as has the orphan's label. A new edge may lead to another.
func (w *way) within(labels []label) []vertex {
	n := 1
	for n < len(w) && labels[w[n]] == labels[w[0]] {
		n++
	}
	return w[:n]
}

func (f *Forest) touchWays(ways []way) {
	var halves [lookAhead]half
	for step := range 3 {
		for i := range ways {
			halves[i].at = ways[i][step]
		}
		f.touch(halves[:len(ways)])
	}
}

// probe returns a way from orphan to a vertex of lower rank, or else the orphan alone.
func (m *mending) probe(orphan vertex) (w way) {
	type step struct {
		vertex
		from, length uint8
	}
	steps, n, work := [probeVisits]step{{orphan, 0, 1}}, 1, 0
	rank := m.nodes[orphan].rank
	for at := 0; at < n && steps[at].length < probeLength; at++ {
		slots := m.slots(steps[at].vertex)
		for _, x := range slots[:min(len(slots), probeWork-work)] {
			work++
			switch {
			case x == 0 || x == steps[steps[at].from].vertex:
			case m.nodes[x].rank < rank && m.labels[x] == m.labels[orphan]:
				w[steps[at].length] = x
				for s := steps[at]; s.length > 1; s = steps[s.from] {
					w[s.length-1] = s.vertex
				}
				w[0] = orphan
				return w
			case n < probeVisits:
				steps[n] = step{x, uint8(at), steps[at].length + 1}
				n++
			}
		}
	}
	return way{orphan}
}

// mergeAll merges the components that some of the batch's additions join.
func (m *mending) mergeAll(ops []Op, additions []offline.Edge) {
	var room [lookAhead / 2]Op
	for group := range slices.Chunk(additions, len(room)) {
		for i, edge := range group {
			room[i] = ops[edge.From]
		}
		m.Touch(room[:len(group)])
		for _, op := range room[:len(group)] {
			if a, b := vertex(op.U+1), vertex(op.V+1); m.labels[a] != m.labels[b] {
				m.merge(a, b)
			}
		}
		if m.Work > m.limit {
			m.rebuild()
			return
		}
	}
}

// restoreRoots undoes the changes of root that came of splitting a component and merging it again.
func (m *mending) restoreRoots() {
	// A component takes the oldest of its former roots. Its size is negated once it has.
	for _, root := range m.roots {
		if c := &m.components[m.labels[root]]; c.size > 0 {
			m.appoint(root)
			c.size = -c.size
		}
	}
	for _, root := range m.roots {
		c := &m.components[m.labels[root]]
		c.size = max(c.size, -c.size)
	}
}

// rebuild labels all the components afresh.
func (m *mending) rebuild() {
	for _, c := range m.components[1:] {
		if c.size > 0 {
			m.roots = append(m.roots, c.root)
		}
	}
	m.relabel(m.loop, m.roots)
	m.limit = m.Work + 2*m.RebuildWork()
}
