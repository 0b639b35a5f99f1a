package hdt

import (
	"math/bits"
	"math/rand/v2"
)

// half is one end of an edge, as an entry in that vertex's list: edge<<1 | side.
type half int32

func halfOf(e int32, side int) half { return half(e<<1 | int32(side)) }

func (h half) edge() int32 { return int32(h >> 1) }
func (h half) side() int32 { return int32(h & 1) }

// edge is half a cache line. Each end is in one list: of its vertex's tree edges, or of its
// vertex's non-tree edges of this level.
type edge struct {
	ends       [2]int32 // ascending
	next, prev [2]half
	branch     int32 // its number in forest 0, or none for a non-tree edge
	level      int32
}

// arena is a slice whose free elements are reused.
type arena[T any] struct {
	all  []T
	free []int32
}

func (a *arena[T]) put(x T) (i int32) {
	if last := len(a.free) - 1; last >= 0 {
		i, a.free = a.free[last], a.free[:last]
		a.all[i] = x
		return i
	}
	a.all = append(a.all, x)
	return int32(len(a.all) - 1)
}

func (a *arena[T]) release(i int32) { a.free = append(a.free, i) }

func (a *arena[T]) len() int { return len(a.all) - len(a.free) }

// edgeSet is the edges, and a hash table with linear probing that finds them by their ends. An
// entry is hash<<32 | edge+1, so a miss, a removal and a rehash never read an edge.
type edgeSet struct {
	arena[edge]
	table []uint64 // a power of two of them, at most 5/8 in use
	seed  uint64   // random, so that no input is reliably slow
}

// place is where an edge is in the table, or would go.
type place struct {
	ends [2]int32
	hash uint32
	slot uint32
	edge int32 // or none
}

func newEdgeSet() edgeSet { return edgeSet{table: make([]uint64, 8), seed: rand.Uint64()} }

func (s *edgeSet) hash(u, v int) uint32 {
	hi, lo := bits.Mul64(uint64(min(u, v))<<32^uint64(max(u, v))^s.seed, 0x9e3779b97f4a7c15)
	return uint32((hi ^ lo) * 0xbf58476d1ce4e5b9 >> 32)
}

func (s *edgeSet) find(u, v int) place {
	ends, hash, mask := [2]int32{int32(min(u, v)), int32(max(u, v))}, s.hash(u, v), uint32(len(s.table)-1)
	for i := hash & mask; ; i = (i + 1) & mask {
		entry := s.table[i]
		if e := int32(entry) - 1; entry == 0 || uint32(entry>>32) == hash && s.all[e].ends == ends {
			return place{ends, hash, i, e}
		}
	}
}

// add puts a non-tree edge of level 0, in no list, at a place that is empty.
func (s *edgeSet) add(at place) int32 {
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

// remove deletes an edge that is in no list. It closes the gap, so churn leaves no tombstones.
func (s *edgeSet) remove(at place) {
	s.release(at.edge)
	gap, mask := at.slot, uint32(len(s.table)-1)
	for i := (gap + 1) & mask; s.table[i] != 0; i = (i + 1) & mask {
		if home := uint32(s.table[i] >> 32); (i-home)&mask >= (i-gap)&mask {
			s.table[gap], gap = s.table[i], i
		}
	}
	s.table[gap] = 0
}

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
