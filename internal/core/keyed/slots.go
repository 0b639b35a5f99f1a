package keyed

import (
	"hash/maphash"

	"github.com/forkbatch/forkbatch/internal/core/quickheap"
)

// slot holds one item, or is vacant.
type slot[K comparable, P any] struct {
	item   Item[K, P]
	serial uint64 // of the item's live entry, or 0 if the slot is vacant
	// In a slot that holds an item, hash is that of its key. Vacant slots form a doubly linked list, in which hash is
	// the previous one's number plus one, and next is the next one's. 0 stands for none.
	hash, next uint32
}

// slots is the items of a queue, each in a numbered slot, and the index that finds them by key.
type slots[K comparable, P any] struct {
	all         paged[slot[K, P]]
	firstVacant uint32 // its number plus one, or 0
	index       index
	seed        maphash.Seed // random, so that no input is reliably slow
}

func newSlots[K comparable, P any]() *slots[K, P] {
	return &slots[K, P]{index: newIndex(), seed: maphash.MakeSeed()}
}

// lookup is what find has learnt about a key.
type lookup struct {
	hash  uint32
	cell  uint32 // where the key is in its table, or would go
	slot  int
	found bool
}

func (s *slots[K, P]) find(key K) lookup {
	hash := uint32(maphash.Comparable(s.seed, key))
	cells := s.index.tableOf(hash).cells
	mask := uint32(len(cells) - 1)
	for i := hash & mask; ; i = (i + 1) & mask {
		c := cells[i]
		if c.slot == 0 || c.hash == hash && s.all.at(int(c.slot-1)).item.Key == key {
			return lookup{hash, i, int(c.slot) - 1, c.slot != 0}
		}
	}
}

// entryAt returns the live entry of the item in a slot.
func (s *slots[K, P]) entryAt(at int) quickheap.Entry[P] {
	held := s.all.at(at)
	return quickheap.Entry[P]{Priority: held.item.Priority, Serial: held.serial, Slot: at}
}

// isLive reports whether e is still the entry of the item in its slot.
func (s *slots[K, P]) isLive(e quickheap.Entry[P]) bool {
	return e.Slot < s.all.len && s.all.at(e.Slot).serial == e.Serial
}

// take returns a slot that the caller must fill: a vacant one, or else a new one.
func (s *slots[K, P]) take() int {
	if s.firstVacant == 0 {
		s.all.grow()
		return s.all.len - 1
	}
	at := int(s.firstVacant - 1)
	s.firstVacant = s.all.at(at).next
	return at
}

// vacate removes and returns the item in a slot.
func (s *slots[K, P]) vacate(at int) Item[K, P] {
	held := s.all.at(at)
	item := held.item
	s.index.remove(held.hash, at)
	*held = slot[K, P]{next: s.firstVacant}
	if s.firstVacant != 0 {
		s.all.at(int(s.firstVacant - 1)).hash = uint32(at + 1)
	}
	s.firstVacant = uint32(at + 1)
	return item
}

// dropLast removes the last slot. If that holds an item, the item moves to a vacant slot, of which there must be one, and
// dropLast returns that slot's number and true.
func (s *slots[K, P]) dropLast() (to int, moved bool) {
	at := s.all.len - 1
	last := *s.all.at(at)
	switch {
	case last.serial != 0:
		to, moved = s.take(), true
		*s.all.at(to) = last
		s.index.move(last.hash, at, to)
	case s.firstVacant == uint32(at+1):
		s.firstVacant = last.next // The first vacant slot's link to the previous one is never read.
	default:
		s.all.at(int(last.hash - 1)).next = last.next
		if last.next != 0 {
			s.all.at(int(last.next - 1)).hash = last.hash
		}
	}
	s.all.shrink()
	return to, moved
}
