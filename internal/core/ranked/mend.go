package ranked

import (
	"slices"

	"github.com/forkbatch/forkbatch/internal/core/offline"
	"github.com/forkbatch/forkbatch/internal/core/par"
)

// mending is the state of one Apply while it brings labels, parents and ranks up to date with the changed storage.
type mending struct {
	*Forest
	loop  par.Loop
	limit int64    // once Work exceeds this, rebuild is likely to be cheaper than continuing
	roots []vertex // the roots that components had before they were split or rebuilt, oldest first
}

// mergeAll merges the components that the given additions join. The From of each is its index in ops. If the work
// exceeds m.limit, mergeAll rebuilds all the components instead.
func (m *mending) mergeAll(ops []Op, additions []offline.Edge) {
	var scratch [halvesPerTouch / 2]Op
	for group := range slices.Chunk(additions, len(scratch)) {
		for i, edge := range group {
			scratch[i] = ops[edge.From]
		}
		m.Touch(scratch[:len(group)])
		for _, op := range scratch[:len(group)] {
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

// restoreRoots gives components their former roots back. Without it, a component that the batch split and merged again
// could end with the same vertices but a different root.
func (m *mending) restoreRoots() {
	// Each component takes the oldest of the former roots that it contains. A negated size records that it has taken
	// one, and the second loop makes the sizes positive again.
	for _, root := range m.roots {
		if c := &m.components[m.labels[root]]; c.size > 0 {
			m.makeRoot(root)
			c.size = -c.size
		}
	}
	for _, root := range m.roots {
		c := &m.components[m.labels[root]]
		c.size = max(c.size, -c.size)
	}
}

// rebuild computes all the components again from the edges, and sets a new limit. It prefers the former roots in
// m.roots, and then the present ones.
func (m *mending) rebuild() {
	for _, c := range m.components[1:] {
		if c.size > 0 {
			m.roots = append(m.roots, c.root)
		}
	}
	m.relabel(m.loop, m.roots)
	m.limit = m.Work + 2*m.RebuildWork()
}
