package ranked

// To list a component by following its parents, one has to read every neighbour of every vertex. That costs a constant
// for each vertex for as long as all storage is lists. Once some vertex has needed a hash table, the forest also keeps
// each component's vertices in a ring. A sparse graph thus never pays for keeping those rings up to date.

// link is a vertex's place in the ring of its component.
type link struct{ prev, next vertex }

// scanShare is how many labels can be scanned in the time of one step along a ring or to a neighbour, which is a cache
// miss. Component scans all the labels for a component that has more than one in scanShare of the vertices.
const scanShare = 32

// Component returns the vertices of v's component, in no fixed order. Its time is in proportion to their number.
func (f *Forest) Component(v int) []int {
	l := f.labels[inner(v)]
	c := f.components[l]
	members := append(make([]int, 0, c.size), c.root.outer())
	switch {
	case int(c.size) > len(f.labels)/scanShare:
		for x := vertex(1); len(members) < cap(members); x++ {
			if f.labels[x] == l && x != c.root {
				members = append(members, x.outer())
			}
		}
	case f.rings != nil:
		for x := f.rings[c.root].next; x != c.root; x = f.rings[x].next {
			members = append(members, x.outer())
		}
	default:
		for i := 0; len(members) < cap(members); i++ {
			x := inner(members[i])
			for _, w := range f.slots(x) {
				if f.nodes[w].parent == x {
					members = append(members, w.outer())
				}
			}
		}
	}
	return members
}

// startRingsIfNeeded ends an update that may have made the first hash table.
func (f *Forest) startRingsIfNeeded() {
	if f.rings == nil && f.hasTable.Load() {
		f.makeRings()
	}
}

// makeRings makes the rings afresh, from the labels.
func (f *Forest) makeRings() {
	f.Work += int64(len(f.labels))
	f.rings = make([]link, len(f.labels))
	for v := range vertex(len(f.rings)) {
		f.rings[v] = link{v, v}
	}
	for v, l := range f.labels {
		if root := f.components[l].root; v > 0 && vertex(v) != root {
			f.joinRings(root, vertex(v))
		}
	}
}

// joinRings makes one ring of the two that a and b are in.
func (f *Forest) joinRings(a, b vertex) {
	afterA, beforeB := f.rings[a].next, f.rings[b].prev
	f.rings[a].next, f.rings[b].prev = b, a
	f.rings[beforeB].next, f.rings[afterA].prev = afterA, beforeB
}

// splitRing moves the visited vertices to a ring of their own.
func (f *Forest) splitRing(visits []visit) {
	for i, v := range visits {
		old := f.rings[v.vertex]
		f.rings[old.prev].next, f.rings[old.next].prev = old.next, old.prev
		f.rings[v.vertex] = link{v.vertex, v.vertex}
		if i > 0 {
			f.joinRings(visits[0].vertex, v.vertex)
		}
	}
}
