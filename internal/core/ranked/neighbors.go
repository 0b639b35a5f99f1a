package ranked

// A vertex's neighbours are a list in its node, or a longer list apart, or else a hash table with linear probing.
// There is no table of edges, so an update touches nothing but what belongs to its two ends.

import (
	"math/bits"
	"unsafe"
)

const (
	// inline is enough for nearly every vertex of a road network or a grid.
	inline = 4
	// A list that is apart is one cache line or two.
	shortestList = 16
	longestList  = 32
)

// room returns all the memory for v's neighbours. If that is apart, few[0] is its length, negated.
func (f *Forest) room(v vertex) []vertex {
	n := &f.nodes[v]
	if n.few[0] >= 0 {
		return n.few[:]
	}
	return unsafe.Slice(f.many[v], -n.few[0])
}

// slots returns v's neighbours, and perhaps vacant slots among them.
func (f *Forest) slots(v vertex) []vertex {
	room := f.room(v)
	if len(room) > longestList {
		return room
	}
	return room[:f.nodes[v].degree]
}

// holds returns the most neighbours for the given room.
func holds(room int) int32 {
	if room > longestList {
		return int32(room / 4 * 3)
	}
	return int32(room)
}

// hashOf returns a slot of a table of the given size, which is a power of two.
func hashOf(key uint32, size int) int {
	h := key * 0x9e3779b1
	return int((h ^ h>>15) * 0x85ebca6b >> (bits.LeadingZeros32(uint32(size-1)) & 31))
}

func (f *Forest) home(w vertex, table []vertex) int { return hashOf(uint32(w)^f.seed, len(table)) }

// find returns the slot of w among v's neighbours, or -1.
func (f *Forest) find(v, w vertex) int {
	slots := f.slots(v)
	if len(slots) > longestList {
		if i := f.probe(slots, w); slots[i] != 0 {
			return i
		}
		return -1
	}
	for i, x := range slots {
		if x == w {
			return i
		}
	}
	return -1
}

// probe returns the slot of a table where w is, or would go.
func (f *Forest) probe(table []vertex, w vertex) int {
	i := f.home(w, table)
	for table[i] != w && table[i] != 0 {
		i = (i + 1) & (len(table) - 1)
	}
	return i
}

// insert makes w a neighbour of v. It must not be one yet.
func (f *Forest) insert(v, w vertex) {
	n, room := &f.nodes[v], f.room(v)
	if n.degree == holds(len(room)) {
		room = f.move(v, max(shortestList, 2*len(room)))
	}
	f.place(room, n.degree, w)
	n.degree++
}

// place adds w to a room that has the given number of neighbours.
func (f *Forest) place(room []vertex, count int32, w vertex) {
	if len(room) > longestList {
		room[f.probe(room, w)] = w
	} else {
		room[count] = w
	}
}

// move gives v's neighbours a room of the given size, and returns it.
func (f *Forest) move(v vertex, size int) []vertex {
	n, old := &f.nodes[v], f.slots(v)
	room := n.few[:]
	if size > inline {
		room = make([]vertex, size)
	}
	n.few[0] = max(n.few[0], 0)
	count := int32(0)
	for _, w := range old {
		if w != 0 {
			f.place(room, count, w)
			count++
		}
	}
	f.many[v] = nil
	if size > inline {
		f.many[v], n.few[0] = &room[0], vertex(-size)
	}
	return room
}

// remove takes w out of v's neighbours, and reports whether it was there.
func (f *Forest) remove(v, w vertex) bool {
	gap := f.find(v, w)
	if gap < 0 {
		return false
	}
	n, room := &f.nodes[v], f.room(v)
	n.degree--
	if len(room) <= longestList {
		room[gap] = room[n.degree]
	} else {
		f.closeGap(room, gap)
	}
	// A degree that wavers must not allocate each time.
	if len(room) > inline && int(n.degree) <= len(room)/6 {
		f.move(v, smaller(len(room)))
	}
	return true
}

// smaller returns the room for neighbours that fill a sixth of the given one.
func smaller(room int) int {
	if room == shortestList {
		return inline
	}
	return max(shortestList, room/4)
}

// closeGap empties a slot of a table, and leaves no tombstone.
func (f *Forest) closeGap(table []vertex, gap int) {
	mask := len(table) - 1
	for i := (gap + 1) & mask; table[i] != 0; i = (i + 1) & mask {
		if (i-f.home(table[i], table))&mask >= (i-gap)&mask {
			table[gap], gap = table[i], i
		}
	}
	table[gap] = 0
}
