package tour

import "slices"

// buildFill leaves room in built blocks, so that the first links do not split them all.
const buildFill = width * 3 / 4

// Builder makes trees of isolated vertices directly from their tours, in linear time.
type Builder struct {
	forest *Forest
	items  []uint32
}

// Builder returns a Builder for a forest that has no edges yet, and will have the given number.
func (f *Forest) Builder(edges int) *Builder {
	f.leaves[1] = make([]block, 2*edges)
	items := 3*edges + 1
	blocks := items / (buildFill - 2)
	f.parent, f.headers, f.slots = slices.Grow(f.parent, blocks), slices.Grow(f.headers, blocks), slices.Grow(f.slots, blocks)
	return &Builder{f, make([]uint32, 0, items)}
}

// Vertex appends v to the tour.
func (b *Builder) Vertex(v int32) { b.items = append(b.items, b.forest.item(v)) }

// Arc appends one of the two arcs, side 0 or 1, of the marked edge e to the tour.
func (b *Builder) Arc(e, side int32) {
	arc, second := b.forest.arcs(e, true)
	if side == 1 {
		arc = second
	}
	b.items = append(b.items, arc)
}

// Finish makes a tree of the tour, which must have an edge, and starts the next.
func (b *Builder) Finish() {
	slots := b.items
	for height := uint8(0); len(slots) > 1; height++ {
		blocks := (len(slots) + buildFill - 1) / buildFill
		each, extra := len(slots)/blocks, len(slots)%blocks
		for i := range blocks {
			slots[i] = b.forest.newRoot(height, slots[i*each+min(i, extra):(i+1)*each+min(i+1, extra)])
		}
		slots = slots[:blocks]
	}
	b.items = b.items[:0]
}
