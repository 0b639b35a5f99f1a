package ranked

// A vertex's storage takes one of three layouts, according to its capacity: a list inside the node, a separately
// allocated list, or, above longestList, a hash table with linear probing. There is no table of all the edges, so
// changing an edge's entries reads and writes only the memory of its two ends.

import (
	"math/bits"
	"math/rand/v2"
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

// table is storage that is a hash table.
//
// Each table has a random salt of its own for its hash. Callers list a table's neighbours in the order of its slots, and
// may then add those to another table, or remove them until the rest moves to a smaller one. If the two tables shared a
// hash, all those neighbours would land in one run of slots, and each would have to pass the others.
type table struct {
	slots []vertex
	salt  uint32
}

// tableOf returns v's storage, which must be the given hash table. few[1] holds the salt.
func (f *Forest) tableOf(v vertex, storage []vertex) table {
	return table{storage, uint32(f.nodes[v].few[1])}
}

// home returns the slot at which the search for w starts.
func (t table) home(w vertex) int { return hashOf(uint32(w)^t.salt, len(t.slots)) }

// slotFor returns the slot that holds w, or else the vacant slot where w would be inserted, and how many others it passed.
func (t table) slotFor(w vertex) (slot int, work int64) {
	slot = t.home(w)
	for t.slots[slot] != w && t.slots[slot] != 0 {
		slot = (slot + 1) & (len(t.slots) - 1)
		work++
	}
	return slot, work
}

// closeGap empties the slot gap, and returns its work, with that of finding the slot. It leaves no tombstone: it moves
// back each later entry of the run that a search could otherwise no longer reach.
func (t table) closeGap(gap int) (work int64) {
	mask := len(t.slots) - 1
	work = int64((gap - t.home(t.slots[gap])) & mask)
	for i := (gap + 1) & mask; t.slots[i] != 0; i = (i + 1) & mask {
		// The entry may move if the gap lies between its home and i. The mask makes both distances wrap around the
		// table.
		if (i-t.home(t.slots[i]))&mask >= (i-gap)&mask {
			t.slots[gap], gap = t.slots[i], i
		}
		work++
	}
	t.slots[gap] = 0
	return work
}

// find returns the slot of w among v's neighbours, or -1.
func (f *Forest) find(v, w vertex) int {
	slots := f.slots(v)
	if len(slots) > longestList {
		if i, _ := f.tableOf(v, slots).slotFor(w); slots[i] != 0 {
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

// insert makes w a neighbour of v, which it must not be yet. It returns its work.
func (f *Forest) insert(v, w vertex) (work int64) {
	n, storage := &f.nodes[v], f.storage(v)
	if n.degree == maxDegree(len(storage)) {
		work = f.move(v, max(shortestList, 2*len(storage)))
		storage = f.storage(v)
	}
	work += f.place(v, storage, n.degree, w)
	n.degree++
	return work
}

// place adds w to v's storage, which holds count neighbours and has capacity for another. It returns its work.
func (f *Forest) place(v vertex, storage []vertex, count int32, w vertex) (work int64) {
	slot := int(count)
	if len(storage) > longestList {
		slot, work = f.tableOf(v, storage).slotFor(w)
	}
	storage[slot] = w
	return work
}

// move copies v's neighbours to storage of the given capacity, and returns its work.
func (f *Forest) move(v vertex, capacity int) (work int64) {
	n, old := &f.nodes[v], f.slots(v)
	var inline [inlineCapacity]vertex
	if n.few[0] >= 0 {
		old = inline[:copy(inline[:], old)] // The lines below overwrite the node's list.
	}
	storage := n.few[:]
	n.few, f.many[v] = [inlineCapacity]vertex{}, nil
	if capacity > inlineCapacity {
		storage = make([]vertex, capacity)
		n.few[0], f.many[v] = vertex(-capacity), &storage[0]
	}
	if capacity > longestList {
		n.few[1] = vertex(rand.Uint32())
		if !f.hasTable.Load() {
			f.hasTable.Store(true)
		}
	}
	count := int32(0)
	for _, w := range old {
		if w != 0 {
			work += f.place(v, storage, count, w)
			count++
		}
	}
	return work + int64(len(old))
}

// remove takes the neighbour in the given slot out of v's storage, and returns its work.
func (f *Forest) remove(v vertex, slot int) (work int64) {
	n, storage := &f.nodes[v], f.storage(v)
	n.degree--
	if len(storage) <= longestList {
		storage[slot] = storage[n.degree]
	} else {
		work = f.tableOf(v, storage).closeGap(slot)
	}
	// Shrink only when the storage is at most a sixth full, so that a degree that goes up and down by a little does not
	// cause an allocation each time.
	if len(storage) > inlineCapacity && int(n.degree) <= len(storage)/6 {
		work += f.move(v, shrunkCapacity(len(storage)))
	}
	return work
}

// shrunkCapacity returns the capacity to move to when storage of the given capacity is at most a sixth full.
func shrunkCapacity(capacity int) int {
	if capacity == shortestList {
		return inlineCapacity
	}
	return max(shortestList, capacity/4)
}
