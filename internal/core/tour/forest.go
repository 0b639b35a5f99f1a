// Package tour keeps a forest as Euler tours, and links and cuts its trees in O(log n) time. Queries write nothing, so
// any number of them may run at once.
//
// The package uses these words:
//   - A tree is a component of the forest. The structure that stores its tour is always called a B-tree.
//   - An arc is an edge taken in one direction, so each edge has two.
//   - A tour is a cyclic sequence of items: one for each vertex of a tree, and one for each arc.
//   - A block is a node of a B-tree. Its slots hold items if it is a leaf, and child blocks otherwise. A root is the
//     top block of a B-tree.
//   - A mark is a flag that the caller sets on a vertex or an edge, in order to find it again within its tree.
//
// The items between an edge's two arcs are the tour of the subtree on one side of that edge. So Link and Cut only have
// to split and join sequences. An isolated vertex has no tour, and takes five bytes.
package tour

// An item is a uint32 that holds id<<3 | kind<<2 | marks. The kind is 0 for a vertex, whose id is its number, and 1 for
// an arc. The arcs of edge e have the ids 2e and 2e+1.
const (
	vertexMark = 1
	edgeMark   = 2 // on the first arc only
	markBits   = vertexMark | edgeMark
	arcKind    = 4
	idShift    = 3
)

// MaxVertices is the most vertices that a forest may have. With more, the id of an arc might not fit in an item.
const MaxVertices = 1 << (32 - idShift - 1)

func vertexItem(v int32) uint32 { return uint32(v) << idShift }

func arcItem(e int32, side uint32) uint32 { return (uint32(e)<<1|side)<<idShift | arcKind }

// Forest is a forest on the vertices 0 to n-1. The caller numbers the edges, densely from 0, and
// may mark vertices and edges in order to find them again within a tree.
type Forest struct {
	leaves [2][]block // by kind and id: the leaf that holds the item, or 0 for an isolated vertex
	marked []bool     // by vertex

	// These three are indexed by block. parent is a separate array because Tree and Connected read nothing else of a
	// block, so more of it stays in the cache.
	parent  []block
	headers []header
	slots   [][width]uint32 // items in a leaf, children otherwise

	free    []block  // the blocks that newBlock may reuse
	weights *weights // nil until some vertex has one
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
	if f.weights != nil {
		f.weights.own = append(f.weights.own, 0)
	}
}

// leaf returns the entry of f.leaves for item. item/arcKind&1 extracts its kind.
func (f *Forest) leaf(item uint32) *block { return &f.leaves[item/arcKind&1][item>>idShift] }

// locate returns the leaf and the slot that hold item, whatever its marks.
func (f *Forest) locate(item uint32) (leaf block, at int) {
	leaf = *f.leaf(item)
	return leaf, f.position(leaf, item, markBits)
}

// Tree returns a small number that identifies v's tree until the next Link or Cut in that tree. It returns 0 if v is
// isolated.
func (f *Forest) Tree(v int32) uint32 { return f.root(f.leaves[0][v]) }

// Separates reports whether the edge e lies on the path between u and v. All three must be in one tree.
func (f *Forest) Separates(e, u, v int32) bool {
	first, second := f.order(arcItem(e, 0)), f.order(arcItem(e, 1))
	// A vertex lies between the two arcs if exactly one of them comes before it.
	inside := func(v int32) bool {
		at := f.order(vertexItem(v))
		return first < at != (second < at)
	}
	return inside(u) != inside(v)
}

// order returns a number that is greater for items that are stored later in the same tour. Its digits, in base width,
// are the indices of the slots on the path from the root down to item.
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

// TreeSize returns the number of vertices in the tree whose number Tree returned. A tour of k vertices has 3k-2 items.
// Tree 0 has no items, which gives 1 for an isolated vertex.
func (f *Forest) TreeSize(tree uint32) int { return int(f.headers[tree].items)/3 + 1 }

// item returns v's item, with its mark.
func (f *Forest) item(v int32) uint32 {
	if f.marked[v] {
		return vertexItem(v) | vertexMark
	}
	return vertexItem(v)
}

// arcs returns the two items of a new edge e, and extends f.leaves to cover them.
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

// Link joins the trees of u and v, which must differ, by the edge e. It marks e if marked is set.
func (f *Forest) Link(u, v, e int32, marked bool) {
	// Let v be in the smaller tree. Its tour is rotated to start at v, enclosed in e's arcs, and inserted before u.
	small, large := f.Tree(v), f.Tree(u)
	if f.headers[small].items > f.headers[large].items {
		u, v, small, large = v, u, large, small
	}
	if large == 0 {
		f.newRoot(0, []uint32{f.item(u)})
	}
	down, up := f.arcs(e, marked)
	if f.headers[small].items <= width-2 && f.headers[small].height == 0 {
		// In most links the smaller tour and both arcs fit in one block. Copying them into u's leaf avoids the splits
		// and joins below.
		var scratch [width]uint32
		inserted := append(scratch[:0], down)
		if small == 0 {
			inserted = append(inserted, f.item(v))
		} else {
			_, at := f.locate(vertexItem(v))
			items := f.slotsOf(small)
			inserted = append(append(inserted, items[at:]...), items[:at]...)
			f.release(small)
		}
		leaf, at := f.locate(vertexItem(u))
		f.insert(leaf, at, append(inserted, up))
		return
	}
	// Insert both arcs before v, and split between them. head then starts with down, and tail ends with up.
	leaf, at := f.locate(vertexItem(v))
	f.insert(leaf, at, []uint32{up, down})
	leaf, at = f.locate(down)
	tail, head := f.split(leaf, at, at)
	leaf, at = f.locate(vertexItem(u))
	before, after := f.split(leaf, at, at)
	f.join(f.join(before, f.join(head, tail)), after)
}

// Cut removes the edge e. The items between its arcs become one tour, and those before and after them the other.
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

// cutWithin is a faster Cut for an edge whose arcs are in the slots i < j of one leaf. If the cut would leave fewer
// than minFill items in a leaf that is not a root, it changes nothing and returns false.
func (f *Forest) cutWithin(leaf block, i, j int) bool {
	items := f.slotsOf(leaf)
	if len(items)-(j-i+1) < minFill && f.parent[leaf] != leaf {
		return false
	}
	inside := f.newRoot(0, items[i+1:j])
	if f.weights != nil {
		f.addToSums(leaf, -f.weights.sums[inside])
	}
	f.dropIfIsolated(inside)
	items = f.slotsOf(leaf)
	f.headers[leaf].used = uint8(i + copy(items[i:], items[j+1:]))
	f.resummarize(leaf)
	f.dropIfIsolated(leaf)
	return true
}

// dropIfIsolated frees the root b if its tour is a single vertex, because an isolated vertex has no tour.
func (f *Forest) dropIfIsolated(b block) {
	if f.headers[b].items == 1 {
		*f.leaf(f.slots[b][0]) = 0
		f.release(b)
	}
}
