package tour

// A tour is stored in a B-tree that has no keys: the order of the slots is the order of the items. Blocks are elements
// of arrays, and refer to each other by index, so the garbage collector has no pointers to trace. Every block but a
// root has at least minFill slots in use, and a root that is not a leaf has at least two.

const (
	// width is the number of slots in a block. It makes the slots two cache lines, and the B-tree of 10^5 vertices
	// about four blocks deep. If it is larger, each change scans and copies more slots. If it is smaller, each query
	// follows more parents.
	width = 32
	// minFill is the fewest slots in use in a block that is not a root. If it is larger, cuts and joins have to move
	// slots between blocks more often. If it is smaller, B-trees can be deeper and take more memory.
	minFill = width / 4
)

// block is an index into the Forest's arrays. Block 0 is the empty tour, and its own parent.
type block = uint32

// summary describes all the items under a block.
type summary struct {
	items uint32 // the number of items
	marks uint8  // the union of the items' marks
}

type header struct {
	summary
	used, height uint8 // a leaf has height 0
}

func (f *Forest) slotsOf(b block) []uint32 { return f.slots[b][:f.headers[b].used] }

// newBlock returns an empty root of the given height. It may reallocate the arrays of blocks.
func (f *Forest) newBlock(height uint8) (b block) {
	if last := len(f.free) - 1; last >= 0 {
		b, f.free = f.free[last], f.free[:last]
	} else {
		b = block(len(f.parent))
		f.parent, f.headers = append(f.parent, 0), append(f.headers, header{})
		f.slots = append(f.slots, [width]uint32{})
		if f.weights != nil {
			f.weights.sums = append(f.weights.sums, 0)
		}
	}
	f.parent[b], f.headers[b] = b, header{height: height}
	return b
}

func (f *Forest) release(b block) { f.free = append(f.free, b) }

// root returns the root above b. A root is its own parent, so it is safe to take the first three steps without testing
// for the root. Such tests would be mispredicted whenever B-trees differ in depth.
func (f *Forest) root(b block) block {
	p := f.parent
	b = p[p[p[b]]]
	for p[b] != b {
		b = p[b]
	}
	return b
}

// summarize returns the summary of slots that belong in a block of the given height.
func (f *Forest) summarize(height uint8, slots []uint32) (s summary) {
	if height == 0 {
		var union uint32
		for _, it := range slots {
			union |= it
		}
		return summary{uint32(len(slots)), uint8(union & markBits)}
	}
	for _, child := range slots {
		h := &f.headers[child]
		s.items += h.items
		s.marks |= h.marks
	}
	return s
}

// pointBack records b as the leaf of each item in slots, or as the parent of each child.
func (f *Forest) pointBack(b block, slots []uint32) {
	if f.headers[b].height == 0 {
		for _, it := range slots {
			*f.leaf(it) = b
		}
		return
	}
	for _, child := range slots {
		f.parent[child] = b
	}
}

// set makes slots the contents of b, and recomputes b's summary. They must already point back at b. slots may overlap
// b's present contents.
func (f *Forest) set(b block, slots []uint32) {
	h := &f.headers[b]
	h.summary = f.summarize(h.height, slots)
	h.used = uint8(copy(f.slots[b][:], slots))
	f.reweigh(b)
}

// newRoot returns a new block that holds slots.
func (f *Forest) newRoot(height uint8, slots []uint32) block {
	b := f.newBlock(height)
	f.pointBack(b, slots)
	f.set(b, slots)
	return b
}

// position returns the index in b of the first slot that equals slot, apart from the bits that are set in ignored. b
// must hold such a slot. The loop then finds it before any stale slot, so it need not read how many are in use.
func (f *Forest) position(b block, slot, ignored uint32) int {
	for i, s := range &f.slots[b] {
		if s|ignored == slot|ignored {
			return i
		}
	}
	panic("tour: a block does not hold what points to it")
}

// insert puts at most width slots into b before index at, and adds them to the summaries of b and its ancestors.
func (f *Forest) insert(b block, at int, slots []uint32) {
	added := f.summarize(f.headers[b].height, slots)
	for up := b; ; up = f.parent[up] {
		f.headers[up].items += added.items
		f.headers[up].marks |= added.marks
		if f.parent[up] == up {
			break
		}
	}
	if f.weights != nil {
		f.addToSums(b, f.weights.weigh(f.headers[b].height, slots))
	}
	f.place(b, at, slots)
}

// place is like insert, for slots that the summaries already count. If they do not fit, it splits b in two, and places
// the new block in b's parent, or under a new root.
func (f *Forest) place(b block, at int, slots []uint32) {
	f.pointBack(b, slots)
	old := f.slotsOf(b)
	n := len(old) + len(slots)
	if n <= width {
		copy(f.slots[b][at+len(slots):], old[at:])
		copy(f.slots[b][at:], slots)
		f.headers[b].used = uint8(n)
		return
	}
	var scratch [2 * width]uint32
	all := append(append(append(scratch[:0], old[:at]...), slots...), old[at:]...)
	f.set(b, all[:n/2])
	height := f.headers[b].height
	sibling := f.newRoot(height, all[n/2:])
	if p := f.parent[b]; p != b {
		f.place(p, f.position(p, b, 0)+1, []block{sibling})
	} else {
		f.newRoot(height+1, []block{b, sibling})
	}
}

// resummarize recomputes the summaries from b upward, after a change to b's slots. It stops at the first that is
// unchanged. A root is its own parent, so at the latest that is the root, on its second visit.
func (f *Forest) resummarize(b block) {
	for {
		h := &f.headers[b]
		s := f.summarize(h.height, f.slotsOf(b))
		if s == h.summary {
			return
		}
		h.summary, b = s, f.parent[b]
	}
}

// join concatenates the tours with the roots left and right, either of which may be 0, and returns the new root.
//
// It takes the root of the shorter B-tree, and finds the block of the same height at the near end of the other. It
// moves the root's slots into that block if they fit, or if either block has fewer than minFill. Otherwise the root
// becomes that block's sibling, so that none of its slots has to move.
func (f *Forest) join(left, right block) block {
	if left == 0 || right == 0 {
		return left | right // the one that is not 0, if any
	}
	l, r := f.headers[left], f.headers[right]
	from, into := right, left
	if l.height < r.height || l.height == r.height && l.used < r.used {
		from, into = left, right
	}
	// nearEnd returns the index in b at which the slots of from belong: its start or its end.
	nearEnd := func(b block) int {
		if from == left {
			return 0
		}
		return int(f.headers[b].used)
	}
	for f.headers[into].height > f.headers[from].height {
		into = f.slots[into][max(0, nearEnd(into)-1)]
	}
	a, b := f.headers[into].used, f.headers[from].used
	switch p := f.parent[into]; {
	case a+b <= width || min(a, b) < minFill:
		f.insert(into, nearEnd(into), f.slotsOf(from))
		f.release(from)
	case p == into:
		f.newRoot(l.height+1, []block{left, right})
	default:
		f.insert(p, nearEnd(p), []block{from})
	}
	return f.root(into)
}

// split divides the tour that contains the leaf b, and returns the roots of two tours: the items before slot i of b,
// and the items from slot j on. It drops the slots in between. It divides each block from b up to the root, and joins
// the pieces on each side.
func (f *Forest) split(b block, i, j int) (left, right block) {
	for {
		p, at := f.parent[b], 0
		if p != b {
			at = f.position(p, b, 0)
		}
		l, r := f.divide(b, i, j)
		left, right = f.join(l, left), f.join(right, r)
		if p == b {
			return left, right
		}
		b, i, j = p, at, at+1
	}
}

// divide makes one tour of b's slots before i, and another of those from j on, and returns their roots. The longer
// piece stays in b, so that fewer slots have to point back at a new block.
func (f *Forest) divide(b block, i, j int) (left, right block) {
	slots, height := f.slotsOf(b), f.headers[b].height
	moved, kept := slots[:i], slots[j:]
	swapped := len(moved) > len(kept)
	if swapped {
		moved, kept = kept, moved
	}
	left = f.collapse(f.newRoot(height, moved))
	f.parent[b] = b
	f.set(b, kept)
	right = f.collapse(b)
	if swapped {
		return right, left
	}
	return left, right
}

// collapse frees the root b if it is empty or has a single child. It returns the root that remains: 0, that child, or
// b.
func (f *Forest) collapse(b block) (root block) {
	switch h := f.headers[b]; {
	case h.used == 1 && h.height > 0:
		root = f.slots[b][0]
		f.parent[root] = root
	case h.used > 0:
		return b
	}
	f.release(b)
	return root
}
