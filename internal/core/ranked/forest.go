// Package ranked keeps the components of a graph by the simplest means that is fast on real networks. It has no bound
// of its own, but it counts its work. It is not safe for concurrent use, except that queries write nothing.
//
// Each vertex has its component's label, so a query is two loads. Each also has a rank, and a parent: a neighbour of
// lower rank. Only one vertex of a component, its root, has none. Ranks fall along every chain of parents, so the
// parents form a spanning forest, and a vertex of lower rank than v is certainly not below v.
//
// An edge between two components relabels the smaller. Removing an edge matters only if it led to a parent. The
// orphan then searches for any vertex of lower rank, which is usually a neighbour. Lowering the ranks along the way
// there makes that a chain of parents, and harms no child. So no subtree is ever visited unless it really comes off.
package ranked

import (
	"math/rand/v2"

	"github.com/forkbatch/forkbatch/internal/core/par"
)

// vertex is a caller's number plus one. Vertex 0 is a vacant slot, or no parent. It has a label of its own.
type vertex int32

func inner(v int) vertex { return vertex(v + 1) }

func (v vertex) outer() int { return int(v - 1) }

// label names a component. During a search, a negative one marks a vertex as visited.
type label int32

// rankGap is the room between two new ranks, into which a search may lower others.
const rankGap = 1 << 8

// node is half a cache line.
type node struct {
	rank   int64
	parent vertex
	degree int32
	few    [inline]vertex // its neighbours, unless few[0] is negative; see neighbors.go
}

// component is free if its size is 0, and root is then the next free label.
type component struct {
	size int32
	root vertex
}

// Forest is an undirected simple graph. Its methods expect vertices that are in range.
type Forest struct {
	labels []label
	nodes  []node
	many   []*vertex // the neighbours that do not fit a node
	seed   uint32    // of their hash, so that no input is reliably slow

	components []component // by label; there are as many as vertices
	free       label
	count      int // of components
	edges      int
	lastRank   int64 // no rank is greater

	// Work counts the steps of searches, each about the time to look at one neighbour.
	Work int64

	sides [2]side
	path  []vertex
	edits par.Room[edits]
}

// visitWork is what it costs to take up a vertex, beside looking at its neighbours.
const visitWork = 4

// New returns a graph of n isolated vertices.
func New(n int) *Forest {
	f := &Forest{
		labels: make([]label, n+1), nodes: make([]node, n+1), many: make([]*vertex, n+1), components: make([]component, n+1),
		seed: rand.Uint32(), count: n,
	}
	for v := range vertex(n + 1) {
		f.labels[v], f.components[v] = label(v), component{1, v}
	}
	return f
}

// AddVertex adds an isolated vertex, and returns it.
func (f *Forest) AddVertex() int {
	v := vertex(len(f.nodes))
	f.labels, f.components = append(f.labels, label(v)), append(f.components, component{1, v})
	f.nodes, f.many = append(f.nodes, node{}), append(f.many, nil)
	f.count++
	return v.outer()
}

// NumVertices returns the number of vertices.
func (f *Forest) NumVertices() int { return len(f.nodes) - 1 }

// NumEdges returns the number of edges.
func (f *Forest) NumEdges() int { return f.edges }

// Components returns the number of connected components.
func (f *Forest) Components() int { return f.count }

// Connected reports whether there is a path from u to v.
func (f *Forest) Connected(u, v int) bool { return f.labels[u+1] == f.labels[v+1] }

// HasEdge reports whether u and v are adjacent.
func (f *Forest) HasEdge(u, v int) bool { return f.find(inner(u), inner(v)) >= 0 }

// ComponentSize returns the number of vertices in v's component.
func (f *Forest) ComponentSize(v int) int { return int(f.components[f.labels[inner(v)]].size) }

// Representative returns the root of v's component.
func (f *Forest) Representative(v int) int { return f.components[f.labels[inner(v)]].root.outer() }

// Neighbors appends the vertices adjacent to v, in no fixed order.
func (f *Forest) Neighbors(neighbors []int, v int) []int {
	for _, w := range f.slots(inner(v)) {
		if w != 0 {
			neighbors = append(neighbors, w.outer())
		}
	}
	return neighbors
}

// Component returns the vertices of v's component, in no fixed order.
func (f *Forest) Component(v int) []int {
	members := append(make([]int, 0, f.ComponentSize(v)), f.Representative(v))
	for i := 0; len(members) < cap(members); i++ {
		x := inner(members[i])
		for _, w := range f.slots(x) {
			if f.nodes[w].parent == x {
				members = append(members, w.outer())
			}
		}
	}
	return members
}

// Path returns the path in the forest from u to v, which must be connected, as its two ends: from u and from v. Only
// the first has the vertex where they meet.
func (f *Forest) Path(u, v int) (fromU, fromV []int) {
	a, b := inner(u), inner(v)
	for a != b {
		if f.nodes[a].rank > f.nodes[b].rank {
			fromU, a = append(fromU, a.outer()), f.nodes[a].parent
		} else {
			fromV, b = append(fromV, b.outer()), f.nodes[b].parent
		}
	}
	return append(fromU, a.outer()), fromV
}

// AddEdge adds the edge between u and v, and reports whether it is new and not a loop.
func (f *Forest) AddEdge(u, v int) bool {
	a, b := inner(u), inner(v)
	apart := f.labels[a] != f.labels[b]
	f.touchEnds(a, b)
	if f.nodes[a].degree > f.nodes[b].degree {
		a, b = b, a
	}
	if a == b || !apart && f.find(a, b) >= 0 {
		return false
	}
	f.insert(a, b)
	f.insert(b, a)
	f.edges++
	if apart {
		f.merge(a, b)
	}
	return true
}

// RemoveEdge removes the edge between u and v, and reports whether there was one.
func (f *Forest) RemoveEdge(u, v int) bool {
	a, b := inner(u), inner(v)
	f.touchEnds(a, b)
	if f.nodes[b].parent == a {
		a, b = b, a
	}
	if !f.remove(a, b) {
		return false
	}
	f.remove(b, a)
	f.edges--
	if f.nodes[a].parent == b {
		f.nodes[a].parent = 0
		f.adopt(a, b)
	}
	return true
}

func (f *Forest) newLabel(c component) label {
	l := f.free
	f.free = label(f.components[l].root)
	f.components[l] = c
	f.count++
	return l
}

func (f *Forest) freeLabel(l label) {
	f.components[l] = component{root: vertex(f.free)}
	f.free = l
	f.count--
}

// hang makes v the child of parent, with the greatest rank.
func (f *Forest) hang(v, parent vertex) {
	f.lastRank += rankGap
	f.nodes[v].parent, f.nodes[v].rank = parent, f.lastRank
}

// merge hangs the smaller of the components of a and b, which are adjacent, from the other. Of two of one size, the
// one with the lesser root keeps it.
func (f *Forest) merge(a, b vertex) {
	small, large := f.labels[a], f.labels[b]
	if x, y := f.components[small], f.components[large]; x.size > y.size || x.size == y.size && x.root < y.root {
		a, b, small, large = b, a, large, small
	}
	size := int(f.components[small].size)
	f.components[large].size += int32(size)
	f.freeLabel(small)
	f.labels[a] = large
	f.hang(a, b)

	queue := append(f.path[:0], a)
	for i := 0; len(queue) < size; i++ {
		slots := f.slots(queue[i])
		f.Work += int64(visitWork + len(slots))
		for _, w := range slots {
			if f.labels[w] == small {
				f.labels[w] = large
				f.hang(w, queue[i])
				queue = append(queue, w)
			}
		}
	}
	f.path = keep(queue, len(f.nodes))
}

// keep returns a search's room, unless it is too large to keep for the next.
func keep[T any](room []T, vertices int) []T {
	if cap(room) > 4096+vertices/4 {
		return nil
	}
	return room
}
