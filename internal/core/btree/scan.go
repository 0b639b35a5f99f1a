package btree

// Scan goes through a range of a view, a leaf at a time.
type Scan[K, V any] struct {
	view     View[K, V]
	from, to path // the ends of the range
	step     int  // 1, or -1 to go backward
	// leaf is the next to be returned, or nil if there is none. at is its path, which has no slot for a key.
	leaf, parent *node[K]
	at           path
}

// Start begins a scan of the keys from one place of v up to another. It begins at the last leaf if backward is set.
func (s *Scan[K, V]) Start(v *View[K, V], from, to Cursor[K], backward bool) {
	s.view, s.from, s.to, s.step, s.leaf = *v, from.path, to.path, 1, nil
	if backward {
		from, s.step = to, -1
	}
	if s.from < s.to {
		s.leaf, s.parent, s.at = from.node, nil, from.path>>slotBits
	}
}

// Next returns the range's keys in the next leaf, in ascending order, and their values. It returns false after the last leaf.
func (s *Scan[K, V]) Next() (keys []K, values []V, more bool) {
	leaf := s.leaf
	if leaf == nil {
		return nil, nil, false
	}
	lo, hi := 0, leaf.len()
	if s.at == s.from>>slotBits {
		lo = s.from.slot(0)
	}
	if s.at == s.to>>slotBits {
		hi = s.to.slot(0)
	}
	if s.step > 0 && s.at == s.to>>slotBits || s.step < 0 && s.at == s.from>>slotBits {
		s.leaf = nil
	} else {
		s.advance()
	}
	return leaf.keys[lo:hi], whole[V](leaf).items[lo:hi], true
}

// advance moves to the next leaf, and touches it, so that it arrives while the caller reads the one before.
func (s *Scan[K, V]) advance() {
	v := &s.view
	if s.parent == nil {
		s.parent = v.parentOf(s.at.then(0))
	}
	if slot := s.at.slot(0) + s.step; uint(slot) < uint(s.parent.len()) {
		s.leaf, s.at = s.parent.children()[slot].node, s.at+path(s.step)
	} else {
		rank := v.rankAbove(s.at.then(0), 0) - 1
		if s.step > 0 {
			rank += s.leaf.len() + 1
		}
		c := v.Select(rank)
		s.leaf, s.parent, s.at = c.node, nil, c.path>>slotBits
	}
	touchLeaves[K, V]([]*node[K]{s.leaf})
}

// parentOf returns the parent of the leaf that p leads to. The tree must have more than one level.
func (v *View[K, V]) parentOf(p path) *node[K] {
	n := v.root
	for level := v.height; level > 1; level-- {
		n = n.children()[p.slot(level)].node
	}
	return n
}

// SeekEnd returns the end of a range that starts at c: the place of key or, if that is before c, some place that is not after
// c. Most ranges are short, so it searches only the leaf of c, or else that leaf's parent, if key is no greater than their keys.
func (v *View[K, V]) SeekEnd(c Cursor[K], key K) Cursor[K] {
	if v.height == 0 {
		return v.Seek(key)
	}
	for level, n := range [2]*node[K]{c.node, v.parentOf(c.path)} {
		if v.order.compare(key, n.keys[n.n-1]) <= 0 {
			end, below := v.order.seek(n, level, 0, key), slotBits*(level+1)
			end.path |= c.path >> below << below
			return end
		}
	}
	return v.Seek(key)
}
