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

// A probe is a short breadth-first search from an orphan. It writes no marks, so many probes can run in parallel. It
// stops at the following limits. If they are smaller, more orphans are left for adopt, which runs on one core. If they
// are larger, a probe that fails wastes more time.
const (
	visitsPerProbe = 48                 // the most vertices that it queues
	slotsPerProbe  = 4 * visitsPerProbe // the most slots that it reads
	maxProbePath   = 6                  // the most vertices in the path that it returns
	// orphansPerBlock is the number of orphans that one task probes. If it is smaller, scheduling the tasks costs more.
	// If it is larger, a batch with few orphans uses fewer cores.
	orphansPerBlock = 64
)

// probePath is a path that starts at an orphan. If it is shorter than the array, the remaining elements are 0.
type probePath [maxProbePath]vertex

// adoptAll finds a parent for each orphan, or makes it the root of a new component.
//
// It first probes from all the orphans in parallel. An orphan that has a neighbour of lower rank takes it as its parent
// at once. adoptAll then handles the others one by one: it uses the probe's path if that is still valid, and calls
// adopt otherwise. If the work exceeds m.limit, it rebuilds all the components instead.
func (m *mending) adoptAll(orphans []vertex) {
	paths := par.Gather(m.loop, len(orphans), orphansPerBlock, func(lo, hi int) (paths []probePath) {
		for _, orphan := range orphans[lo:hi] {
			if w := m.probe(orphan); w[1] != 0 && w[2] == 0 {
				m.nodes[orphan].parent = w[1] // probes do not read parents, so this is no race
			} else {
				paths = append(paths, w)
			}
		}
		return paths
	})
	for i := range paths {
		if i%halvesPerTouch == 0 {
			m.touchPaths(paths[i:min(i+halvesPerTouch, len(paths))])
		}
		if m.Work > m.limit {
			m.rebuild()
			return
		}
		// The path of an earlier orphan may have given this one a parent, or have changed ranks since the probe. So
		// reattach checks the ranks again.
		orphan := paths[i][0]
		if m.nodes[orphan].parent != 0 || m.reattach(paths[i].within(m.labels)) {
			continue
		}
		root, before := m.components[m.labels[orphan]].root, m.count
		m.adopt(orphan, 0)
		if m.count > before {
			m.roots = append(m.roots, root)
		}
	}
}

// within returns the longest prefix of w whose vertices have the orphan's label. A probe may have followed an edge that
// the batch added, into a component that has not been merged yet.
func (w *probePath) within(labels []label) []vertex {
	n := 1
	for n < len(w) && labels[w[n]] == labels[w[0]] {
		n++
	}
	return w[:n]
}

// touchPaths loads the first three vertices of each path into the cache; see touch.
func (f *Forest) touchPaths(paths []probePath) {
	var halves [halvesPerTouch]half
	for step := range 3 {
		for i := range paths {
			halves[i].at = paths[i][step]
		}
		f.touch(halves[:len(paths)])
	}
}

// probe returns a path from orphan to a vertex that has the same label and a lower rank. If it finds none within its
// limits, the path holds only the orphan.
func (m *mending) probe(orphan vertex) (w probePath) {
	type step struct {
		vertex
		from, length uint8 // the index of the previous step, and the number of vertices from the orphan to here
	}
	steps, n, work := [visitsPerProbe]step{{orphan, 0, 1}}, 1, 0
	rank := m.nodes[orphan].rank
	for at := 0; at < n && steps[at].length < maxProbePath; at++ {
		slots := m.slots(steps[at].vertex)
		for _, x := range slots[:min(len(slots), slotsPerProbe-work)] {
			work++
			switch {
			case x == 0 || x == steps[steps[at].from].vertex:
				// Skip a vacant slot, and the vertex that this step came from.
			case m.nodes[x].rank < rank && m.labels[x] == m.labels[orphan]:
				w[steps[at].length] = x
				for s := steps[at]; s.length > 1; s = steps[s.from] {
					w[s.length-1] = s.vertex
				}
				w[0] = orphan
				return w
			case n < visitsPerProbe:
				steps[n] = step{x, uint8(at), steps[at].length + 1}
				n++
			}
		}
	}
	return probePath{orphan}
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
