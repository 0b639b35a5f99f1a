package tour

import "slices"

// buildFill is the most slots that a Builder uses in a block. If it is larger, the first links split more blocks. If it
// is smaller, the B-trees are deeper and take more memory.
const buildFill = width * 3 / 4

// Builder builds trees directly from their tours, in linear time. The vertices of each tour must be isolated until
// then.
type Builder struct {
	forest *Forest
	items  []uint32
}

// Builder returns a Builder for f, which must have no edges yet. edges is the number of edges that the caller will add.
func (f *Forest) Builder(edges int) *Builder {
	f.leaves[1] = make([]block, 2*edges)
	items := 3*edges + 1
	// This estimate of the blocks divides by a little less than buildFill, to allow for the blocks above the leaves.
	blocks := items / (buildFill - 2)
	f.parent = slices.Grow(f.parent, blocks)
	f.headers = slices.Grow(f.headers, blocks)
	f.slots = slices.Grow(f.slots, blocks)
	return &Builder{f, make([]uint32, 0, items)}
}

// Vertex appends v to the tour.
func (b *Builder) Vertex(v int32) { b.items = append(b.items, b.forest.item(v)) }

// Arc appends an arc of the edge e to the tour. side, 0 or 1, says which of the two. The edge is marked.
func (b *Builder) Arc(e, side int32) {
	arc, second := b.forest.arcs(e, true)
	if side == 1 {
		arc = second
	}
	b.items = append(b.items, arc)
}

// Finish builds the B-tree of the tour, which must contain an edge, and empties the Builder for the next tour.
func (b *Builder) Finish() {
	slots := b.items
	// Each round divides slots evenly among new blocks, of which the first extra get one more than the others. Those
	// blocks overwrite the start of slots, and are the slots of the next round.
	for height := uint8(0); len(slots) > 1; height++ {
		blocks := (len(slots) + buildFill - 1) / buildFill
		each, extra := len(slots)/blocks, len(slots)%blocks
		for i := range blocks {
			lo := i*each + min(i, extra)
			hi := (i+1)*each + min(i+1, extra)
			slots[i] = b.forest.newRoot(height, slots[lo:hi])
		}
		slots = slots[:blocks]
	}
	b.items = b.items[:0]
}
