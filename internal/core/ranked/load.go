package ranked

import (
	"github.com/forkbatch/forkbatch/internal/core/par"
)

// loadWindow is the edges that are sorted at once. Their scratch memory is 40 bytes each.
const loadWindow = 1 << 19

// Load returns a graph of n vertices with the given edges, less loops and repeats. Of the given vertices, the first in
// each component is its root.
func Load[E ~struct{ U, V int }](loop par.Loop, n int, edges []E, roots []int) *Forest {
	f, room := New(n), make([]Op, min(len(edges), loadWindow))
	if len(edges) == 0 {
		return f
	}
	for ; len(edges) > 0; edges = edges[min(loadWindow, len(edges)):] {
		ops := room[:min(loadWindow, len(edges))]
		par.Blocks(loop, len(ops), scanBlock, func(_, lo, hi int) {
			for i := lo; i < hi; i++ {
				e := struct{ U, V int }(edges[i])
				ops[i] = Op{OpAddEdge, int32(e.U), int32(e.V)}
			}
		})
		f.eachPart(loop, f.sort(loop, ops), f.applyHalves)
	}
	first := make([]vertex, len(roots))
	for i, root := range roots {
		first[i] = inner(root)
	}
	f.relabel(loop, first)
	return f
}

// RebuildWork returns about the work of finding all the components afresh.
func (f *Forest) RebuildWork() int64 { return visitWork*int64(len(f.nodes)) + 2*int64(f.edges) }

// unlabelled is the label of no component, and not that of a vacant slot.
const unlabelled label = -1

// relabel finds the components by breadth-first search, from the given roots first.
func (f *Forest) relabel(loop par.Loop, roots []vertex) {
	f.Work += f.RebuildWork()
	f.count, f.free = len(f.nodes)-1, 0
	for v := len(f.nodes) - 1; v > 0; v-- {
		f.labels[v] = unlabelled
		f.freeLabel(label(v))
	}
	queue := make([]vertex, 0, len(f.nodes))
	for _, root := range roots {
		f.spread(loop, root, queue)
	}
	for v := range vertex(len(f.nodes)) {
		f.spread(loop, v, queue)
	}
}

// wideFront is the vertices whose neighbours are worth looking through in parallel.
const wideFront = 1024

// spread labels root's component, unless that has been done.
func (f *Forest) spread(loop par.Loop, root vertex, queue []vertex) {
	if f.labels[root] != unlabelled {
		return
	}
	l := f.newLabel(component{root: root})
	claim := func(v, parent vertex) {
		if f.labels[v] == unlabelled {
			f.labels[v] = l
			f.hang(v, parent)
			queue = append(queue, v)
		}
	}
	claim(root, 0)
	for next := 0; next < len(queue); next++ {
		if front := queue[next:]; len(front) >= wideFront {
			front = front[:min(len(front), 16*wideFront)]
			for _, found := range f.unlabelledNeighbors(loop, front) {
				claim(found.vertex, found.parent)
			}
			next += len(front) - 1
			continue
		}
		for _, w := range f.slots(queue[next]) {
			claim(w, queue[next])
		}
	}
	f.components[l].size = int32(len(queue))
}

type finding struct{ vertex, parent vertex }

func (f *Forest) unlabelledNeighbors(loop par.Loop, front []vertex) []finding {
	return par.Gather(loop, len(front), wideFront/4, func(lo, hi int, found []finding) []finding {
		var halves [lookAhead]half
		for ; lo < hi; lo += lookAhead {
			group := front[lo:min(lo+lookAhead, hi)]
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
