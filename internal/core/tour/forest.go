// Package tour keeps a forest as Euler tours, under links and cuts in O(log n) time. Queries
// write nothing, so any number may run at once.
//
// A tree's tour is a cyclic sequence with one item for each vertex and two, its arcs, for each
// edge. What lies between an edge's arcs is the tour of one side of it. An isolated vertex has
// no tour, and costs five bytes.
package tour

// An item is id<<3 | kind<<2 | marks. The arcs of edge e have the ids 2e and 2e+1.
const (
	vertexMark = 1
	edgeMark   = 2 // on the first arc only
	markBits   = vertexMark | edgeMark
	arcKind    = 4
	idShift    = 3
)

// MaxVertices is the most vertices whose arcs have room for their ids.
const MaxVertices = 1 << (32 - idShift - 1)

func vertexItem(v int32) uint32 { return uint32(v) << idShift }

func arcItem(e int32, side uint32) uint32 { return (uint32(e)<<1|side)<<idShift | arcKind }

// Forest is a forest on the vertices 0 to n-1. The caller numbers the edges, densely from 0, and
// may mark vertices and edges in order to find them again within a tree.
type Forest struct {
	leaves [2][]block // the leaf that holds each vertex, or 0, and each arc
	marked []bool     // by vertex

	// By block. parent is apart because it is all that a query reads.
	parent  []block
	headers []header
	slots   [][width]uint32 // items in a leaf, children otherwise
	free    []block
}

// New returns a forest of n isolated vertices.
func New(n int) Forest {
	f := Forest{leaves: [2][]block{make([]block, n)}, marked: make([]bool, n)}
	f.newBlock(0)
	return f
}

// AddVertex adds an isolated vertex.
func (f *Forest) AddVertex() {
	f.leaves[0], f.marked = append(f.leaves[0], 0), append(f.marked, false)
}

func (f *Forest) leaf(item uint32) *block { return &f.leaves[item/arcKind&1][item>>idShift] }

func (f *Forest) locate(item uint32) (leaf block, at int) {
	leaf = *f.leaf(item)
	return leaf, f.position(leaf, item, markBits)
}

// Tree returns a small number that names v's tree until the next Link or Cut in it. It is 0 if v is isolated.
func (f *Forest) Tree(v int32) uint32 { return f.root(f.leaves[0][v]) }

// Separates reports whether the edge e lies between u and v. All three are in one tree.
func (f *Forest) Separates(e, u, v int32) bool {
	first, second := f.order(arcItem(e, 0)), f.order(arcItem(e, 1))
	inside := func(v int32) bool {
		at := f.order(vertexItem(v))
		return first < at != (second < at)
	}
	return inside(u) != inside(v)
}

// order returns a number that grows along item's tour: its slot at each height.
func (f *Forest) order(item uint32) uint64 {
	b, at := f.locate(item)
	order := uint64(at)
	for scale := uint64(width); f.parent[b] != b; scale *= width {
		order += scale * uint64(f.position(f.parent[b], b, 0))
		b = f.parent[b]
	}
	return order
}

// Isolated reports whether v has no edge.
func (f *Forest) Isolated(v int32) bool { return f.leaves[0][v] == 0 }

// Connected reports whether u and v are in one tree.
func (f *Forest) Connected(u, v int32) bool {
	a, b := f.Tree(u), f.Tree(v)
	return a == b && a != 0 || u == v
}

// Size returns the number of vertices in v's tree.
func (f *Forest) Size(v int32) int { return f.TreeSize(f.Tree(v)) }

// TreeSize is Size for what Tree returns.
func (f *Forest) TreeSize(tree uint32) int { return int(f.headers[tree].items)/3 + 1 }

// item returns v's item, with its mark.
func (f *Forest) item(v int32) uint32 {
	if f.marked[v] {
		return vertexItem(v) | vertexMark
	}
	return vertexItem(v)
}

// arcs returns the items of a new edge.
func (f *Forest) arcs(e int32, marked bool) (first, second uint32) {
	for len(f.leaves[1]) < 2*int(e)+2 {
		f.leaves[1] = append(f.leaves[1], 0)
	}
	first = arcItem(e, 0)
	if marked {
		first |= edgeMark
	}
	return first, arcItem(e, 1)
}

// Link joins the trees of u and v, which must differ, by the edge e.
func (f *Forest) Link(u, v, e int32, marked bool) {
	small, large := f.Tree(v), f.Tree(u)
	if f.headers[small].items > f.headers[large].items {
		u, v, small, large = v, u, large, small
	}
	if large == 0 {
		f.newRoot(0, []uint32{f.item(u)})
	}
	down, up := f.arcs(e, marked)
	if f.headers[small].items <= width-2 && f.headers[small].height == 0 {
		// Most links bring a small tree, whose tour is copied into u's leaf.
		var room [width]uint32
		detour := append(room[:0], down)
		if small == 0 {
			detour = append(detour, f.item(v))
		} else {
			_, at := f.locate(vertexItem(v))
			items := f.slotsOf(small)
			detour = append(append(detour, items[at:]...), items[:at]...)
			f.release(small)
		}
		leaf, at := f.locate(vertexItem(u))
		f.insert(leaf, at, append(detour, up))
		return
	}
	leaf, at := f.locate(vertexItem(v))
	f.insert(leaf, at, []uint32{up, down})
	leaf, at = f.locate(down)
	tail, head := f.split(leaf, at, at)
	leaf, at = f.locate(vertexItem(u))
	before, after := f.split(leaf, at, at)
	f.join(f.join(before, f.join(head, tail)), after)
}

// Cut removes the edge e.
func (f *Forest) Cut(e int32) {
	leaf, i := f.locate(arcItem(e, 0))
	if other, j := f.locate(arcItem(e, 1)); other == leaf && f.cutWithin(leaf, min(i, j), max(i, j)) {
		return
	}
	before, after := f.split(leaf, i, i+1)
	leaf, i = f.locate(arcItem(e, 1))
	var inside block
	if f.root(leaf) == after {
		inside, after = f.split(leaf, i, i+1)
	} else {
		before, inside = f.split(leaf, i, i+1)
	}
	f.dropIfIsolated(inside)
	f.dropIfIsolated(f.join(before, after))
}

// cutWithin is Cut for arcs in the slots i and j of one leaf, unless that would leave it too empty.
func (f *Forest) cutWithin(leaf block, i, j int) bool {
	items := f.slotsOf(leaf)
	if len(items)-(j-i+1) < minFill && f.parent[leaf] != leaf {
		return false
	}
	f.dropIfIsolated(f.newRoot(0, items[i+1:j]))
	items = f.slotsOf(leaf)
	f.headers[leaf].used = uint8(i + copy(items[i:], items[j+1:]))
	f.resummarize(leaf)
	f.dropIfIsolated(leaf)
	return true
}

func (f *Forest) dropIfIsolated(b block) {
	if f.headers[b].items == 1 {
		*f.leaf(f.slots[b][0]) = 0
		f.release(b)
	}
}
