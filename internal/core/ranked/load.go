package ranked

import (
	"github.com/forkbatch/forkbatch/internal/core/par"
)

// edgesPerWindow is the most edges that Load sorts at once. If it is larger, so is the scratch, at 40 bytes per edge.
// If it is smaller, Load makes more passes over the vertices' storage.
const edgesPerWindow = 1 << 19

// Load returns a graph of n vertices with the given edges. It ignores self-loops and repeated edges. If a component
// contains any vertices of roots, the first of them becomes its root.
func Load[E ~struct{ U, V int }](loop par.Loop, n int, edges []E, roots []int) *Forest {
	f, scratch := New(n), make([]Op, min(len(edges), edgesPerWindow))
	if len(edges) == 0 {
		return f
	}
	for ; len(edges) > 0; edges = edges[min(edgesPerWindow, len(edges)):] {
		ops := scratch[:min(edgesPerWindow, len(edges))]
		par.Blocks(loop, len(ops), opsPerBlock, func(_, lo, hi int) {
			for i := lo; i < hi; i++ {
				e := struct{ U, V int }(edges[i])
				ops[i] = Op{OpAddEdge, int32(e.U), int32(e.V)}
			}
		})
		e := f.sort(loop, ops)
		f.eachPart(loop, e, f.applyHalves)
		idleEdits.Put(e)
	}
	first := make([]vertex, len(roots))
	for i, root := range roots {
		first[i] = inner(root)
	}
	f.relabel(loop, first)
	return f
}

// RebuildWork estimates the work of finding all the components from the edges alone.
func (f *Forest) RebuildWork() int64 { return workPerVisit*int64(len(f.nodes)) + 2*int64(f.edges) }

// unlabelled is the label of a vertex that relabel has not reached yet. Vertex 0 never has it, so relabel skips vacant
// slots without testing for them.
const unlabelled label = -1

// relabel discards all the labels, parents and ranks, and computes them again by breadth-first search. It searches from
// the given roots first, so the first of them in each component becomes its root.
func (f *Forest) relabel(loop par.Loop, roots []vertex) {
	f.Work += f.RebuildWork()
	f.count, f.free = len(f.nodes)-1, 0
	for v := len(f.nodes) - 1; v > 0; v-- {
		f.labels[v] = unlabelled
		f.freeLabel(label(v))
	}
	queue := make([]vertex, 0, len(f.nodes))
	for _, root := range roots {
		f.labelComponent(loop, root, queue)
	}
	for v := range vertex(len(f.nodes)) {
		f.labelComponent(loop, v, queue)
	}
	if f.weights != nil {
		f.weights.recount(f.labels)
	}
	f.rings = nil
	f.startRingsIfNeeded()
}

// minParallelFrontier is the least number of queued vertices whose neighbours labelComponent examines in parallel. If
// it is smaller, starting the tasks costs more than it gains. If it is larger, more of the search runs on one core.
const minParallelFrontier = 1024

// labelComponent gives a new label to root's component, and parents and ranks to its vertices, unless root already has
// a label. queue is empty scratch with capacity for every vertex.
func (f *Forest) labelComponent(loop par.Loop, root vertex, queue []vertex) {
	if f.labels[root] != unlabelled {
		return
	}
	l := f.newLabel(component{root: root})
	claim := func(v, parent vertex) {
		if f.labels[v] == unlabelled {
			f.labels[v] = l
			f.attach(v, parent)
			queue = append(queue, v)
		}
	}
	claim(root, 0)
	for next := 0; next < len(queue); next++ {
		if frontier := queue[next:]; len(frontier) >= minParallelFrontier {
			// Tasks only find the neighbours, and this goroutine claims them. Limiting the vertices in one round bounds
			// the scratch, and the number of times that a neighbour is found before it is claimed.
			frontier = frontier[:min(len(frontier), 16*minParallelFrontier)]
			for _, found := range f.unlabelledNeighbors(loop, frontier) {
				claim(found.vertex, found.parent)
			}
			next += len(frontier) - 1
			continue
		}
		for _, w := range f.slots(queue[next]) {
			claim(w, queue[next])
		}
	}
	f.components[l].size = int32(len(queue))
}

// finding is an unlabelled vertex, and the neighbour from which it was found.
type finding struct{ vertex, parent vertex }

// unlabelledNeighbors finds the unlabelled neighbours of the frontier, in parallel, and does not change the forest. It
// returns a vertex once for each of its neighbours in the frontier. It selects them without a branch, as eachIf does.
func (f *Forest) unlabelledNeighbors(loop par.Loop, frontier []vertex) []finding {
	return par.Gather(loop, len(frontier), minParallelFrontier/4, func(lo, hi int) (found []finding) {
		var halves [halvesPerTouch]half
		for ; lo < hi; lo += halvesPerTouch {
			group := frontier[lo:min(lo+halvesPerTouch, hi)]
			for i, v := range group {
				halves[i].at = v
			}
			f.touch(halves[:len(group)])
			for _, v := range group {
				slots, n := f.slots(v), len(found)
				found = append(found, make([]finding, len(slots))...)
				for _, w := range slots {
					found[n] = finding{w, v}
					n += one(f.labels[w] == unlabelled)
				}
				found = found[:n]
			}
		}
		return found
	})
}
