package ranked

// A batch finds parents for its orphans in three steps:
//
//  1. In parallel, each orphan probes for a vertex of lower rank. If that is a neighbour, it becomes the parent at once.
//  2. In parallel, the longer paths that share no vertex with an earlier one become chains of parents.
//  3. The combiner deals with the few orphans that are left, one by one.
//
// The chains of step 2 may end at each other's vertices. That is safe because a chain only ever lowers a rank: it keeps above
// the rank that its probe saw at its end, and so above whatever another chain makes of that.

import (
	"math/bits"
	"math/rand/v2"
	"runtime"
	"slices"

	"github.com/forkbatch/forkbatch/internal/core/par"
)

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

// probePath is a path that starts at an orphan.
type probePath struct {
	vertices [maxProbePath]vertex
	len      int32
	reserved bool  // No other path of step 2 has any of its vertices but the last.
	wide     bool  // The probe failed because it found too many vertices, and not too few or too far.
	endRank  int64 // of the last vertex
}

// adoptAll finds a parent for each orphan, or makes it the root of a new component. If the work exceeds m.limit, it rebuilds
// all the components instead.
func (m *mending) adoptAll(orphans []vertex) {
	paths := par.Gather(m.loop, len(orphans), orphansPerBlock, func(lo, hi int) (paths []probePath) {
		for i, orphan := range orphans[lo:hi] {
			if i%halvesPerTouch == 0 {
				m.touchNeighbors(orphans[lo+i : min(lo+i+halvesPerTouch, hi)])
			}
			if w := m.probe(orphan); w.len == 2 {
				m.nodes[orphan].parent = w.vertices[1] // probes do not read parents, so this is no race
			} else {
				paths = append(paths, w)
			}
		}
		return paths
	})
	reserve(paths, len(m.nodes))
	paths = par.Gather(m.loop, len(paths), orphansPerBlock, func(lo, hi int) (left []probePath) {
		for i := lo; i < hi; i++ {
			if (i-lo)%halvesPerTouch == 0 {
				m.touchPaths(paths[i:min(i+halvesPerTouch, hi)])
			}
			if !paths[i].reserved || !m.chainAlone(&paths[i]) {
				left = append(left, paths[i])
			}
		}
		return left
	})
	for i := range paths {
		if i%halvesPerTouch == 0 {
			m.touchPaths(paths[i:min(i+halvesPerTouch, len(paths))])
		}
		if m.Work > m.limit {
			m.rebuild()
			return
		}
		m.adoptOne(&paths[i])
	}
}

// reserve marks the paths that can become chains in parallel, among the given number of vertices.
func reserve(paths []probePath, vertices int) {
	// Vertices share the bits of taken if they far outnumber the paths. One path in a hundred then loses its turn for nothing.
	const bitsPerPath = 512
	taken := make([]uint64, 1<<bits.Len(uint(min(vertices, bitsPerPath*len(paths))/64)))
	for i := range paths {
		w, clashes := &paths[i], uint64(0)
		for _, v := range w.vertices[:w.len-1] {
			word := &taken[int(v)/64&(len(taken)-1)]
			clashes |= *word & (1 << (v % 64))
			*word |= 1 << (v % 64)
		}
		w.reserved = w.len > 1 && clashes == 0
	}
}

// chainAlone makes a reserved path a chain of parents, and reports whether it could. It cannot if that would mean lowering
// the last vertex, which is not its own.
func (f *Forest) chainAlone(w *probePath) bool {
	path := w.within(f.labels)
	if len(path) < int(w.len) || f.nodes[path[0]].rank-w.endRank < int64(len(path)) {
		return false
	}
	f.linkPath(path, w.endRank)
	return true
}

// adoptOne is step 3 for one orphan. It uses the probe's path if that is still valid, or else that of a dive, and calls adopt
// as a last resort.
func (m *mending) adoptOne(w *probePath) {
	// The path of another orphan may have given this one a parent, or have changed ranks since the probe. So reattach checks
	// the ranks again.
	orphan := w.vertices[0]
	if m.nodes[orphan].parent != 0 || m.reattach(w.within(m.labels)) {
		return
	}
	for dives := 0; w.wide && dives < divesPerOrphan; dives++ {
		if m.reattach(m.dive(orphan)) {
			return
		}
	}
	root, before := m.components[m.labels[orphan]].root, m.count
	m.adopt(orphan, 0)
	if m.count > before {
		m.roots = append(m.roots, root)
	}
}

// If these are smaller, more orphans are left to adopt. If they are larger, a graph on which dives fail wastes more time.
const (
	divesPerOrphan = 4
	stepsPerDive   = 48
)

// dive returns a path from orphan that may lead to a vertex of lower rank. An orphan near the root has few such vertices, and a
// breadth-first search would visit much of the graph before it met one. So dive goes down to random children until it takes an
// edge that is not in the forest, and then up from there.
func (f *Forest) dive(orphan vertex) []vertex {
	path, at, rising := append(f.path[:0], orphan), orphan, false
	for len(path) < stepsPerDive && f.nodes[at].rank >= f.nodes[orphan].rank {
		next := f.nodes[at].parent
		if !rising {
			next = f.anyNeighborBut(at, next)
			rising = f.nodes[next].parent != at
		}
		if f.labels[next] != f.labels[orphan] || slices.Contains(path, next) {
			break
		}
		path, at = append(path, next), next
	}
	f.path = path
	f.Work += int64(workPerVisit * len(path))
	return path
}

// anyNeighborBut returns a random neighbour of v other than parent, or 0 if there is none.
func (f *Forest) anyNeighborBut(v, parent vertex) vertex {
	slots := f.slots(v)
	first := rand.IntN(max(1, len(slots)))
	for i := range slots {
		if w := slots[(first+i)%len(slots)]; w != 0 && w != parent {
			return w
		}
	}
	return 0
}

// within returns the longest prefix of w whose vertices have the orphan's label. A probe may have followed an edge that
// the batch added, into a component that has not been merged yet.
func (w *probePath) within(labels []label) []vertex {
	n := int32(1)
	for n < w.len && labels[w.vertices[n]] == labels[w.vertices[0]] {
		n++
	}
	return w.vertices[:n]
}

// touchPaths loads the first two vertices of each path into the cache; see touch.
func (f *Forest) touchPaths(paths []probePath) {
	var halves [halvesPerTouch]half
	for step := range 2 {
		for i := range paths {
			halves[i].at = paths[i].vertices[step]
		}
		f.touch(halves[:len(paths)])
	}
}

// touchNeighbors loads into the cache what the first step of a probe from each orphan reads.
func (f *Forest) touchNeighbors(orphans []vertex) {
	var halves [halvesPerTouch]half
	for i, v := range orphans {
		halves[i].at = v
	}
	f.touch(halves[:len(orphans)])
	var sum vertex
	for _, v := range orphans {
		slots := f.slots(v)
		for _, w := range slots[:min(len(slots), inlineCapacity)] {
			sum += f.nodes[w].few[0]
		}
	}
	runtime.KeepAlive(uint8(sum))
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
	w.vertices[0], w.len = orphan, 1
	for at := 0; at < n && steps[at].length < maxProbePath; at++ {
		slots := m.slots(steps[at].vertex)
		for _, x := range slots[:min(len(slots), slotsPerProbe-work)] {
			work++
			switch {
			case x == 0 || x == steps[steps[at].from].vertex:
				// Skip a vacant slot, and the vertex that this step came from.
			case m.nodes[x].rank < rank && m.labels[x] == m.labels[orphan]:
				w.len, w.endRank = int32(steps[at].length)+1, m.nodes[x].rank
				w.vertices[steps[at].length] = x
				for s := steps[at]; s.length > 1; s = steps[s.from] {
					w.vertices[s.length-1] = s.vertex
				}
				return w
			case n < visitsPerProbe:
				steps[n] = step{x, uint8(at), steps[at].length + 1}
				n++
			}
		}
	}
	w.wide = n == visitsPerProbe
	return w
}
