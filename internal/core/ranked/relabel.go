package ranked

import (
	"sync/atomic"

	"github.com/forkbatch/forkbatch/internal/core/par"
)

// RebuildWork estimates the work of finding all the components from the edges alone.
func (f *Forest) RebuildWork() int64 { return workPerVisit*int64(len(f.nodes)) + 2*int64(f.edges) }

// unlabelled is the label of a vertex that relabel has not reached yet. Vertex 0 never has it, so relabel skips vacant
// slots without testing for them.
const unlabelled label = -1

// verticesPerBlock is the number of vertices whose labels one task resets. That takes about as long as a few steals.
const verticesPerBlock = 4096

// relabel discards all the labels, parents and ranks, and computes them again by breadth-first search. It searches from
// the given roots first, so the first of them in each component becomes its root.
func (f *Forest) relabel(loop par.Loop, roots []vertex) {
	f.Work += f.RebuildWork()
	n := len(f.nodes) - 1
	par.Blocks(loop, n, verticesPerBlock, func(_, lo, hi int) {
		for v := lo + 1; v <= hi; v++ {
			f.labels[v], f.components[v] = unlabelled, component{root: vertex(v + 1)}
		}
	})
	f.count, f.free, f.components[n].root = 0, 1, 0

	var queue []finding
	for _, root := range roots {
		queue = f.labelComponent(loop, root, queue)
	}
	for v, l := range f.labels {
		if l == unlabelled {
			queue = f.labelComponent(loop, vertex(v), queue)
		}
	}
	if f.weights != nil {
		f.weights.recount(f.labels)
	}
	f.rings = nil
	f.startRingsIfNeeded()
}

// finding is a vertex that has just got its label, and the neighbour from which it was found.
type finding struct{ vertex, parent vertex }

// minParallelFrontier is the least number of queued vertices whose neighbours labelComponent examines in parallel. If
// it is smaller, starting the tasks costs more than it gains. If it is larger, more of the search runs on one core.
const minParallelFrontier = 1024

// labelComponent gives a new label to root's component, and parents and ranks to its vertices, unless root already has
// a label. It takes scratch memory for its queue, and returns it.
func (f *Forest) labelComponent(loop par.Loop, root vertex, queue []finding) []finding {
	if f.labels[root] != unlabelled {
		return queue
	}
	l, size := f.newLabel(component{root: root}), 0
	f.labels[root] = l
	queue = append(queue[:0], finding{root, 0})
	for next := 0; next < len(queue); {
		if frontier := queue[next:]; len(frontier) >= minParallelFrontier {
			size += len(frontier)
			queue, next = f.advance(loop, frontier, l), 0
			continue
		}
		v := queue[next].vertex
		f.attach(v, queue[next].parent)
		size, next = size+1, next+1
		for _, w := range f.slots(v) {
			if f.labels[w] == unlabelled {
				f.labels[w] = l
				queue = append(queue, finding{w, v})
			}
		}
	}
	f.components[l].size = int32(size)
	return queue
}

// advance takes a step of the search in parallel. It attaches the vertices of the frontier, in order, gives the label l to their
// unlabelled neighbours, and returns those. Tasks that find the same neighbour race for it.
func (f *Forest) advance(loop par.Loop, frontier []finding, l label) []finding {
	firstRank := f.lastRank + rankGap
	f.lastRank += rankGap * int64(len(frontier))
	return par.Gather(loop, len(frontier), minParallelFrontier/4, func(lo, hi int) (found []finding) {
		var halves [halvesPerTouch]half
		for ; lo < hi; lo += halvesPerTouch {
			group, first := frontier[lo:min(lo+halvesPerTouch, hi)], len(found)
			for i, at := range group {
				halves[i].at = at.vertex
			}
			f.touch(halves[:len(group)])
			for i, at := range group {
				n := &f.nodes[at.vertex]
				n.parent, n.rank = at.parent, firstRank+rankGap*int64(lo+i)
				found = f.appendUnlabelled(found, at.vertex)
			}
			won := first
			for _, candidate := range found[first:] {
				found[won] = candidate
				won += one(atomic.CompareAndSwapInt32(f.sharedLabel(candidate.vertex), int32(unlabelled), int32(l)))
			}
			found = found[:won]
		}
		return found
	})
}

// appendUnlabelled appends the neighbours of v that have no label. It selects them without a branch, as eachIf does.
func (f *Forest) appendUnlabelled(found []finding, v vertex) []finding {
	slots, n := f.slots(v), len(found)
	found = append(found, make([]finding, len(slots))...)
	for _, w := range slots {
		found[n] = finding{w, v}
		n += one(label(atomic.LoadInt32(f.sharedLabel(w))) == unlabelled)
	}
	return found[:n]
}

// sharedLabel returns v's label for atomic access, which only advance needs.
func (f *Forest) sharedLabel(v vertex) *int32 { return (*int32)(&f.labels[v]) }
