package hdt

import (
	"math/bits"
	"math/rand/v2"
)

// half is an edge's entry in a list at one of its ends. It is the edge's index<<1 | side, where side is that end's
// index in edge.ends. So h^1 is the half at the other end.
type half int32

func halfOf(e int32, side int) half { return half(e<<1 | int32(side)) }

func (h half) edge() int32 { return int32(h >> 1) }
func (h half) side() int32 { return int32(h & 1) }

// edge is the record of one edge. It is 32 bytes, so that two fit in a cache line. Each of its halves is in one doubly
// linked list: that of its vertex's tree edges, or that of its vertex's non-tree edges of this level.
type edge struct {
	ends       [2]int32 // ascending
	next, prev [2]half
	branch     int32 // its branch in forest 0, or none for a non-tree edge
	level      int32
}

// arena is a slice whose free elements are reused.
type arena[T any] struct {
	all  []T
	free []int32
}

// put stores x in a free element, or else in a new one, and returns its index.
func (a *arena[T]) put(x T) (i int32) {
	if last := len(a.free) - 1; last >= 0 {
		i, a.free = a.free[last], a.free[:last]
		a.all[i] = x
		return i
	}
	a.all = append(a.all, x)
	return int32(len(a.all) - 1)
}

// release frees element i. The element keeps its value until put reuses it, which some callers rely on.
func (a *arena[T]) release(i int32) { a.free = append(a.free, i) }

func (a *arena[T]) len() int { return len(a.all) - len(a.free) }

// edgeSet holds the edges, and a hash table with linear probing that finds an edge by its ends. An entry of the table
// is hash<<32 | index+1, or 0 if it is vacant. Because the entry includes the hash, remove and rehash read no edge, and
// find reads one only if the hash matches.
type edgeSet struct {
	arena[edge]
	table []uint64 // its length is a power of two, and at most 5/8 of it is in use
	seed  uint64   // random, so that no input is reliably slow
}

// location is the result of find: the slot of the table that holds an edge, or where it would be added. It is valid
// until the table next changes.
type location struct {
	ends [2]int32
	hash uint32
	slot uint32
	edge int32 // the edge's index, or none if it is absent
}

func newEdgeSet() edgeSet { return edgeSet{table: make([]uint64, 8), seed: rand.Uint64()} }

// hash returns the same hash for (u, v) as for (v, u). It packs the ends into one word, the lesser in the high bits,
// multiplies that by an odd constant, and folds the 128-bit product. It returns the top bits of a second
// multiplication, which are the best mixed.
func (s *edgeSet) hash(u, v int) uint32 {
	hi, lo := bits.Mul64(uint64(min(u, v))<<32^uint64(max(u, v))^s.seed, 0x9e3779b97f4a7c15)
	return uint32((hi ^ lo) * 0xbf58476d1ce4e5b9 >> 32)
}

// find returns the location of the edge between u and v.
func (s *edgeSet) find(u, v int) location {
	ends := [2]int32{int32(min(u, v)), int32(max(u, v))}
	hash := s.hash(u, v)
	mask := uint32(len(s.table) - 1)
	for i := hash & mask; ; i = (i + 1) & mask {
		entry := s.table[i]
		// For a vacant entry, e is -1, which is none.
		if e := int32(entry) - 1; entry == 0 || uint32(entry>>32) == hash && s.all[e].ends == ends {
			return location{ends, hash, i, e}
		}
	}
}

// add creates an edge at a vacant location, and returns its index. The edge is a non-tree edge of level 0, and is in no
// list yet.
func (s *edgeSet) add(at location) int32 {
	e := s.put(edge{ends: at.ends, branch: none})
	s.table[at.slot] = uint64(at.hash)<<32 | uint64(e+1)
	s.reserve(s.len())
	return e
}

// reserve makes the table large enough for n edges.
func (s *edgeSet) reserve(n int) {
	if n > len(s.table)/8*5 {
		s.rehash(n)
	}
}

// rehash moves the entries to a table that is large enough for n edges.
func (s *edgeSet) rehash(n int) {
	old, size := s.table, len(s.table)
	for n > size/8*5 {
		size *= 2
	}
	s.table = make([]uint64, size)
	mask := uint32(size - 1)
	for _, entry := range old {
		if entry == 0 {
			continue
		}
		i := uint32(entry>>32) & mask
		for s.table[i] != 0 {
			i = (i + 1) & mask
		}
		s.table[i] = entry
	}
}

// remove deletes an edge, which must be in no list. It leaves no tombstone, so that removals do not fill the table: it
// moves back each later entry of the run that find could otherwise no longer reach.
func (s *edgeSet) remove(at location) {
	s.release(at.edge)
	gap, mask := at.slot, uint32(len(s.table)-1)
	for i := (gap + 1) & mask; s.table[i] != 0; i = (i + 1) & mask {
		// The entry may move if the gap lies between its home slot and i. The mask makes both distances wrap around the
		// table.
		if home := uint32(s.table[i] >> 32); (i-home)&mask >= (i-gap)&mask {
			s.table[gap], gap = s.table[i], i
		}
	}
	s.table[gap] = 0
}

// next returns the half that follows h in its list, or none.
func (s *edgeSet) next(h half) half { return s.all[h.edge()].next[h.side()] }

// target returns the vertex at the other end of h.
func (s *edgeSet) target(h half) int32 { return s.all[h.edge()].ends[h.side()^1] }

// push puts h at the front of the list that starts at head.
func (s *edgeSet) push(head *half, h half) {
	e, first := &s.all[h.edge()], *head
	e.next[h.side()], e.prev[h.side()] = first, none
	*head = h
	if first != none {
		s.all[first.edge()].prev[first.side()] = h
	}
}

// unlink takes h out of the list that starts at head.
func (s *edgeSet) unlink(head *half, h half) {
	e := &s.all[h.edge()]
	next, prev := e.next[h.side()], e.prev[h.side()]
	if prev == none {
		*head = next
	} else {
		s.all[prev.edge()].next[prev.side()] = next
	}
	if next != none {
		s.all[next.edge()].prev[next.side()] = prev
	}
}
