package tour

// A tour is a sequence of items kept in a B-tree without keys. Blocks live in arrays and refer
// to each other by index, so the collector has nothing to trace. Every block but a root has at
// least minFill slots in use, and an inner root has at least two.

const (
	// width makes a block two cache lines, and a tour of 10^5 vertices four levels deep.
	width   = 32
	minFill = width / 4
)

// block is an index into the Forest's arrays. Block 0 is the empty tour, and its own parent.
type block = uint32

// summary is what a block knows of everything under it.
type summary struct {
	items uint32
	marks uint8 // the union of the items' marks
}

type header struct {
	summary
	used, height uint8 // a leaf has height 0
}

func (f *Forest) slotsOf(b block) []uint32 { return f.slots[b][:f.headers[b].used] }

func (f *Forest) newBlock(height uint8) (b block) {
	if last := len(f.free) - 1; last >= 0 {
		b, f.free = f.free[last], f.free[:last]
	} else {
		b = block(len(f.parent))
		f.parent, f.headers = append(f.parent, 0), append(f.headers, header{})
		f.slots = append(f.slots, [width]uint32{})
	}
	f.parent[b], f.headers[b] = b, header{height: height}
	return b
}

func (f *Forest) release(b block) { f.free = append(f.free, b) }

// root follows parents to the top. A root is its own parent, so the first steps need no test,
// which would be mispredicted whenever tours differ in depth.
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

// adopt points the items or children in slots back at b.
func (f *Forest) adopt(b block, slots []uint32) {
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

// set makes slots, which b has adopted, its contents. They may overlap its own.
func (f *Forest) set(b block, slots []uint32) {
	h := &f.headers[b]
	h.summary = f.summarize(h.height, slots)
	h.used = uint8(copy(f.slots[b][:], slots))
}

// newRoot returns a new block that holds slots.
func (f *Forest) newRoot(height uint8, slots []uint32) block {
	b := f.newBlock(height)
	f.adopt(b, slots)
	f.set(b, slots)
	return b
}

// position returns the index of slot in b, disregarding the ignored bits.
func (f *Forest) position(b block, slot, ignored uint32) int {
	for i, s := range &f.slots[b] {
		if s|ignored == slot|ignored {
			return i
		}
	}
	panic("tour: a block does not hold what points to it")
}

// insert puts at most width slots into b before index at.
func (f *Forest) insert(b block, at int, slots []uint32) {
	added := f.summarize(f.headers[b].height, slots)
	for up := b; ; up = f.parent[up] {
		f.headers[up].items += added.items
		f.headers[up].marks |= added.marks
		if f.parent[up] == up {
			break
		}
	}
	f.place(b, at, slots)
}

// place is insert for slots that the summaries already count.
func (f *Forest) place(b block, at int, slots []uint32) {
	f.adopt(b, slots)
	old := f.slotsOf(b)
	n := len(old) + len(slots)
	if n <= width {
		copy(f.slots[b][at+len(slots):], old[at:])
		copy(f.slots[b][at:], slots)
		f.headers[b].used = uint8(n)
		return
	}
	var room [2 * width]uint32
	all := append(append(append(room[:0], old[:at]...), slots...), old[at:]...)
	f.set(b, all[:n/2])
	height := f.headers[b].height
	sibling := f.newRoot(height, all[n/2:])
	if p := f.parent[b]; p != b {
		f.place(p, f.position(p, b, 0)+1, []block{sibling})
	} else {
		f.newRoot(height+1, []block{b, sibling})
	}
}

// resummarize updates the summaries from b upward, after a change to b's slots.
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

// join concatenates two tours, by emptying the root of the lower into the other's near edge. A root that would not fit
// there is hung beside it instead, so that none of its slots moves.
func (f *Forest) join(left, right block) block {
	if left == 0 || right == 0 {
		return left | right
	}
	l, r := f.headers[left], f.headers[right]
	from, into := right, left
	if l.height < r.height || l.height == r.height && l.used < r.used {
		from, into = left, right
	}
	edge := func(b block) int {
		if from == left {
			return 0
		}
		return int(f.headers[b].used)
	}
	for f.headers[into].height > f.headers[from].height {
		into = f.slots[into][max(0, edge(into)-1)]
	}
	a, b := f.headers[into].used, f.headers[from].used
	switch p := f.parent[into]; {
	case a+b <= width || min(a, b) < minFill:
		f.insert(into, edge(into), f.slotsOf(from))
		f.release(from)
	case p == into:
		f.newRoot(l.height+1, []block{left, right})
	default:
		f.insert(p, edge(p), []block{from})
	}
	return f.root(into)
}

// split cuts the tour that holds leaf b into what is before slot i and what is from slot j on.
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

// divide makes tours of b's slots before i and from j on. The longer part stays in b.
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

// collapse removes the root b if it is empty or has a single child.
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
