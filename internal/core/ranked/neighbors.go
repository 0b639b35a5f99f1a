package ranked

// A vertex's storage takes one of three layouts, according to its capacity: a list inside the node, a separately
// allocated list, or, above longestList, a hash table with linear probing. There is no table of all the edges, so
// changing an edge's entries reads and writes only the memory of its two ends.

import (
	"math/bits"
	"unsafe"
)

const (
	// inlineCapacity is the capacity of the list inside a node, which is enough for nearly every vertex of a road
	// network or a grid. If it is larger, a node exceeds half a cache line. If it is smaller, more vertices need an
	// allocation, and a second cache miss to reach their neighbours.
	inlineCapacity = 4
	// shortestList is the least capacity of a separate list: one cache line. If it is smaller, a growing vertex is
	// reallocated more often. If it is larger, a vertex with few neighbours wastes more memory.
	shortestList = 16
	// longestList is the greatest capacity of a list: two cache lines. If it is larger, find scans more slots. If it is
	// smaller, more vertices have hash tables, whose vacant slots every search has to read.
	longestList = 32
)

// storage returns all of v's slots, used or not. If they are outside the node, few[0] holds their number, negated, and
// many[v] points to the first. That takes a third of the memory of a slice header.
func (f *Forest) storage(v vertex) []vertex {
	n := &f.nodes[v]
	if n.few[0] >= 0 {
		return n.few[:]
	}
	return unsafe.Slice(f.many[v], -n.few[0])
}

// slots returns the slots that hold v's neighbours. If the storage is a hash table, they include its vacant slots.
func (f *Forest) slots(v vertex) []vertex {
	storage := f.storage(v)
	if len(storage) > longestList {
		return storage
	}
	return storage[:f.nodes[v].degree]
}

// maxDegree returns the most neighbours that storage of the given capacity may hold. A list may be full, but a hash
// table only three quarters full, which keeps its runs of occupied slots short.
func maxDegree(capacity int) int32 {
	if capacity > longestList {
		return int32(capacity / 4 * 3)
	}
	return int32(capacity)
}

// hashOf maps key to a slot of a table whose capacity is a power of two. It mixes the key with two multiplications, and
// keeps the top log2(capacity) bits, which are the best mixed. The &31 lets the compiler omit its handling of shifts by
// 32 or more.
func hashOf(key uint32, capacity int) int {
	h := key * 0x9e3779b1
	return int((h ^ h>>15) * 0x85ebca6b >> (bits.LeadingZeros32(uint32(capacity-1)) & 31))
}

// home returns the slot of a hash table at which the search for w starts.
func (f *Forest) home(w vertex, table []vertex) int { return hashOf(uint32(w)^f.seed, len(table)) }

// find returns the slot of w among v's neighbours, or -1.
func (f *Forest) find(v, w vertex) int {
	slots := f.slots(v)
	if len(slots) > longestList {
		if i := f.slotFor(slots, w); slots[i] != 0 {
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

// slotFor returns the slot of a hash table that holds w, or else the vacant slot where w would be inserted.
func (f *Forest) slotFor(table []vertex, w vertex) int {
	i := f.home(w, table)
	for table[i] != w && table[i] != 0 {
		i = (i + 1) & (len(table) - 1)
	}
	return i
}

// insert makes w a neighbour of v. It must not be one yet.
func (f *Forest) insert(v, w vertex) {
	n, storage := &f.nodes[v], f.storage(v)
	if n.degree == maxDegree(len(storage)) {
		storage = f.move(v, max(shortestList, 2*len(storage)))
	}
	f.place(storage, n.degree, w)
	n.degree++
}

// place adds w to storage, which holds count neighbours and has capacity for another.
func (f *Forest) place(storage []vertex, count int32, w vertex) {
	if len(storage) > longestList {
		storage[f.slotFor(storage, w)] = w
	} else {
		storage[count] = w
	}
}

// move copies v's neighbours to storage of the given capacity, and returns that storage.
func (f *Forest) move(v vertex, capacity int) []vertex {
	n, old := &f.nodes[v], f.slots(v)
	storage := n.few[:]
	if capacity > inlineCapacity {
		storage = make([]vertex, capacity)
	}
	// Clear a negated capacity, which would otherwise remain if a vertex with no neighbours moved back into its node.
	n.few[0] = max(n.few[0], 0)
	count := int32(0)
	for _, w := range old {
		if w != 0 {
			f.place(storage, count, w)
			count++
		}
	}
	f.many[v] = nil
	if capacity > inlineCapacity {
		f.many[v], n.few[0] = &storage[0], vertex(-capacity)
	}
	return storage
}

// remove takes w out of v's neighbours, and reports whether it was there.
func (f *Forest) remove(v, w vertex) bool {
	gap := f.find(v, w)
	if gap < 0 {
		return false
	}
	n, storage := &f.nodes[v], f.storage(v)
	n.degree--
	if len(storage) <= longestList {
		storage[gap] = storage[n.degree]
	} else {
		f.closeGap(storage, gap)
	}
	// Shrink only when the storage is at most a sixth full, so that a degree that goes up and down by a little does not
	// cause an allocation each time.
	if len(storage) > inlineCapacity && int(n.degree) <= len(storage)/6 {
		f.move(v, shrunkCapacity(len(storage)))
	}
	return true
}

// shrunkCapacity returns the capacity to move to when storage of the given capacity is at most a sixth full.
func shrunkCapacity(capacity int) int {
	if capacity == shortestList {
		return inlineCapacity
	}
	return max(shortestList, capacity/4)
}

// closeGap empties the slot gap of a hash table. It leaves no tombstone: it moves back each later entry of the run that
// a search could otherwise no longer reach.
func (f *Forest) closeGap(table []vertex, gap int) {
	mask := len(table) - 1
	for i := (gap + 1) & mask; table[i] != 0; i = (i + 1) & mask {
		// The entry may move if the gap lies between its home and i. The mask makes both distances wrap around the
		// table.
		if (i-f.home(table[i], table))&mask >= (i-gap)&mask {
			table[gap], gap = table[i], i
		}
	}
	table[gap] = 0
}
