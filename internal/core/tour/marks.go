package tour

import "iter"

// MarkVertex sets or clears v's mark.
func (f *Forest) MarkVertex(v int32, marked bool) {
	f.marked[v] = marked
	if !f.Isolated(v) {
		f.replace(f.item(v))
	}
}

// UnmarkEdge clears e's mark.
func (f *Forest) UnmarkEdge(e int32) { f.replace(arcItem(e, 0)) }

// replace overwrites the stored item that has the same kind and id as item, in order to change its marks.
func (f *Forest) replace(item uint32) {
	leaf, at := f.locate(item)
	f.slots[leaf][at] = item
	f.resummarize(leaf)
}

// walk yields the items under b that have all the given marks, and skips any block whose summary lacks one. It returns
// false if yield stopped it.
func (f *Forest) walk(b block, marks uint8, yield func(item uint32) bool) bool {
	h := f.headers[b]
	if h.marks&marks != marks {
		return true
	}
	for _, s := range f.slotsOf(b) {
		more := true
		if h.height > 0 {
			more = f.walk(s, marks, yield)
		} else if uint8(s)&marks == marks {
			more = yield(s)
		}
		if !more {
			return false
		}
	}
	return true
}

// Vertices yields the vertices of v's tree, or only the marked ones. The forest must not change
// while it runs.
func (f *Forest) Vertices(v int32, onlyMarked bool) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		if f.Isolated(v) {
			if !onlyMarked || f.marked[v] {
				yield(v)
			}
			return
		}
		var marks uint8
		if onlyMarked {
			marks = vertexMark
		}
		// Skip the arcs, and yield the id of each vertex.
		f.walk(f.Tree(v), marks, func(it uint32) bool { return it&arcKind != 0 || yield(int32(it>>idShift)) })
	}
}

// MarkedVertex returns a marked vertex of v's tree, if there is one.
func (f *Forest) MarkedVertex(v int32) (marked int32, found bool) {
	for marked = range f.Vertices(v, true) {
		return marked, true
	}
	return 0, false
}

// MarkedEdge returns a marked edge of v's tree, if there is one.
func (f *Forest) MarkedEdge(v int32) (e int32, found bool) {
	f.walk(f.Tree(v), edgeMark, func(it uint32) bool {
		// The edge's number is its arc's id without the low bit.
		e, found = int32(it>>idShift>>1), true
		return false
	})
	return e, found
}
