// Package ranked maintains the components of a graph by the simplest method that is fast on real networks. An update
// can take linear time, so the package counts its work, and the caller can change to another method. It is not safe for
// concurrent use, except that queries write nothing, so any number of them may run at once.
//
// The package uses these words:
//   - A label is a number that all the vertices of one component share, so a query compares two labels.
//   - A rank is a number that each vertex has. A vertex's parent is one of its neighbours of lower rank.
//   - The root is the one vertex of a component that has no parent. It is the component's representative.
//   - An orphan is a vertex whose edge to its parent has been removed, and that has no new parent yet.
//   - A vertex's storage is the array of slots that holds its neighbours. Its capacity is the number of slots.
//   - Work is the count of steps in Forest.Work.
//   - Scratch is memory whose contents matter only during one call.
//
// Ranks fall along every chain of parents, so the parents form a spanning forest, and a vertex of lower rank than v
// cannot be a descendant of v.
//
// Adding an edge between two components relabels the smaller one. Removing an edge affects the forest only if it makes
// an orphan. The orphan then searches for any vertex of lower rank, which is usually a neighbour. The path to that
// vertex becomes a chain of parents, once the ranks along it have been lowered. A vertex whose rank is lowered still
// has a lower rank than its children, so the rest of the orphan's subtree needs no change. If the search finds no such
// vertex, the component has split.
package ranked

import (
	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/core/par"
)

// vertex is the caller's number for a vertex, plus one. That leaves 0 to mean a vacant slot, or no parent. Vertex 0 has
// a node and a label of its own, so a loop over slots can compare labels without first testing for a vacant slot.
type vertex int32

// inner converts the caller's number to a vertex.
func inner(v int) vertex { return vertex(v + 1) }

// outer converts a vertex to the caller's number.
func (v vertex) outer() int { return int(v - 1) }

// label identifies a component. During a search, a visited vertex has a negative label instead; see mark.
type label int32

// rankGap is the difference between two consecutive new ranks. It leaves unused ranks for chain to give to the vertices
// of a path. If it is smaller, chain more often has to lower the ranks of ancestors too. If it is larger, ranks
// overflow after less work.
const rankGap = 1 << 8

// node is the state of one vertex. It is 32 bytes, so that two fit in a cache line.
type node struct {
	rank   int64
	parent vertex
	degree int32
	few    [inlineCapacity]vertex // its neighbours, unless few[0] is negative; see neighbors.go
}

// component describes the component that has some label. If size is 0, the label is free, and root holds the next free
// label instead of a vertex.
type component struct {
	size int32
	root vertex
}

// Forest is an undirected simple graph. Its methods expect vertices that are in range.
type Forest struct {
	labels  []label   // by vertex
	nodes   []node    // by vertex
	many    []*vertex // by vertex: the first slot of its storage, or nil if that is in its node
	rings   []link    // by vertex; nil until some storage is a hash table; see members.go
	weights *weights  // nil until some vertex has one
	// hasTable says that some storage has been a hash table. The tasks of a batch may set it in parallel.
	hasTable atomic.Bool

	components []component // by label; there are as many as vertices
	free       label       // the first free label, or 0
	count      int         // the number of components
	edges      int
	lastRank   int64 // no rank is greater

	// Work counts the steps of searching, of relabelling, and of probing and moving storage. A step takes about as long
	// as looking at one neighbour.
	Work int64

	// A search visits no vertex twice, so its queues never outgrow the vertices, and the forest simply keeps them.
	sides [2]side
	path  []vertex
}

// workPerVisit is the work that is counted for visiting a vertex, in addition to one step for each of its slots. If it
// is smaller, Work understates the time of searches in sparse graphs. If it is larger, Work overstates it.
const workPerVisit = 4

// New returns a graph of n isolated vertices.
func New(n int) *Forest {
	f := allocate(par.Serial, n)
	f.count = n
	for v := range vertex(n + 1) {
		f.labels[v], f.components[v] = label(v), component{1, v}
	}
	return f
}

// allocate returns a forest of n vertices that have no labels yet. Go clears an array on the goroutine that makes it, so each
// is made by a task of its own.
func allocate(loop par.Loop, n int) *Forest {
	f := new(Forest)
	steps := [...]func(){
		func() { f.nodes = make([]node, n+1) },
		func() { f.labels = make([]label, n+1) },
		func() { f.many = make([]*vertex, n+1) },
		func() { f.components = make([]component, n+1) },
	}
	par.Blocks(loop, len(steps), 1, func(i, _, _ int) { steps[i]() })
	return f
}

// AddVertex adds an isolated vertex, and returns it.
func (f *Forest) AddVertex() int {
	v := vertex(len(f.nodes))
	f.labels, f.components = append(f.labels, label(v)), append(f.components, component{1, v})
	f.nodes, f.many = append(f.nodes, node{}), append(f.many, nil)
	if f.rings != nil {
		f.rings = append(f.rings, link{v, v})
	}
	if w := f.weights; w != nil {
		w.own, w.totals = append(w.own, 0), append(w.totals, 0)
	}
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

// Path returns the path in the forest between u and v, which must be connected, in two pieces. fromU starts at u and
// ends at the vertex where the pieces meet. fromV starts at v and ends just before that vertex.
func (f *Forest) Path(u, v int) (fromU, fromV []int) {
	a, b := inner(u), inner(v)
	for a != b {
		// The vertex of higher rank cannot be an ancestor of the other, so it is the one that moves to its parent.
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
	// Look for the edge at the end that has fewer neighbours. Two different components have no edge between them.
	if f.nodes[a].degree > f.nodes[b].degree {
		a, b = b, a
	}
	if a == b || !apart && f.find(a, b) >= 0 {
		return false
	}
	f.Work += f.insert(a, b) + f.insert(b, a)
	f.edges++
	if apart {
		f.merge(a, b)
	}
	f.startRingsIfNeeded()
	return true
}

// RemoveEdge removes the edge between u and v, and reports whether there was one.
func (f *Forest) RemoveEdge(u, v int) bool {
	a, b := inner(u), inner(v)
	f.touchEnds(a, b)
	// If one end is the child of the other, let a be the child.
	if f.nodes[b].parent == a {
		a, b = b, a
	}
	slot := f.find(a, b)
	if slot < 0 {
		return false
	}
	f.Work += f.remove(a, slot) + f.remove(b, f.find(b, a))
	f.edges--
	if f.nodes[a].parent == b {
		f.nodes[a].parent = 0
		f.adopt(a, b)
	}
	return true
}

// newLabel takes a label from the free list, and gives it to c.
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

// attach makes v a child of parent, and gives v a rank greater than every other.
func (f *Forest) attach(v, parent vertex) {
	f.lastRank += rankGap
	f.nodes[v].parent, f.nodes[v].rank = parent, f.lastRank
}

// merge joins the components of a and b, between which an edge has been added. It searches the smaller component
// breadth first from its end of that edge, and gives each vertex the other component's label, a new parent and a new
// rank. If the sizes are equal, the component with the lesser root counts as the larger, and so keeps its root.
func (f *Forest) merge(a, b vertex) {
	small, large := f.labels[a], f.labels[b]
	if x, y := f.components[small], f.components[large]; x.size > y.size || x.size == y.size && x.root < y.root {
		a, b, small, large = b, a, large, small
	}
	size := int(f.components[small].size)
	f.components[large].size += int32(size)
	f.freeLabel(small)
	if f.rings != nil {
		f.joinRings(b, a)
	}
	if f.weights != nil {
		f.weights.move(f.weights.totals[small], small, large)
	}
	f.labels[a] = large
	f.attach(a, b)

	queue := append(f.path[:0], a)
	for i := 0; len(queue) < size; i++ {
		slots := f.slots(queue[i])
		f.Work += int64(workPerVisit + len(slots))
		for _, w := range slots {
			if f.labels[w] == small {
				f.labels[w] = large
				f.attach(w, queue[i])
				queue = append(queue, w)
			}
		}
	}
	f.path = queue
}
