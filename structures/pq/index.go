package pq

import "maps"

// index makes a queue keyed. An entry whose key is changed or removed stays in the heap, stale,
// until it surfaces or the stale outnumber the live. So the heap never reports where it moves
// an item, and its parallel phases serve both kinds of queue unchanged.
type index[T any] interface {
	// set makes item its key's only live one, and returns the entry for the heap.
	set(item T) T
	// remove reports whether item's key had a live entry, which it makes stale.
	remove(item T) bool
	live(entry T) bool
	// restore returns the item of a live entry.
	restore(entry T) T
	// claim is restore and remove, for an entry that has left the heap and may be stale.
	claim(entry T) (item T, live bool)
	len() int
}

// keyed is an item or an entry of a keyed queue. An entry has no key, so that a stale one does
// not keep that alive.
type keyed[K comparable, P any] struct {
	key      K
	priority P
	seq      uint64 // counts calls of set: it names an entry, and breaks ties
}

type keyIndex[K comparable, P any] struct {
	seqs map[K]uint64
	keys map[uint64]K
	seq  uint64
	peak int // the most keys since the maps were made
}

func newKeyIndex[K comparable, P any]() *keyIndex[K, P] {
	return &keyIndex[K, P]{seqs: map[K]uint64{}, keys: map[uint64]K{}}
}

func (x *keyIndex[K, P]) len() int { return len(x.keys) }

func (x *keyIndex[K, P]) set(item keyed[K, P]) keyed[K, P] {
	if old, found := x.seqs[item.key]; found {
		delete(x.keys, old)
	}
	x.seq++
	x.seqs[item.key], x.keys[x.seq] = x.seq, item.key
	x.peak = max(x.peak, x.len())
	return keyed[K, P]{priority: item.priority, seq: x.seq}
}

func (x *keyIndex[K, P]) remove(item keyed[K, P]) bool {
	seq, found := x.seqs[item.key]
	if found {
		x.forget(item.key, seq)
	}
	return found
}

func (x *keyIndex[K, P]) forget(key K, seq uint64) {
	delete(x.seqs, key)
	delete(x.keys, seq)
	// Go's maps never shrink.
	if x.peak > keptItems && x.len() < x.peak/4 {
		x.seqs, x.keys = maps.Collect(maps.All(x.seqs)), maps.Collect(maps.All(x.keys))
		x.peak = x.len()
	}
}

func (x *keyIndex[K, P]) live(e keyed[K, P]) bool {
	_, found := x.keys[e.seq]
	return found
}

func (x *keyIndex[K, P]) restore(e keyed[K, P]) keyed[K, P] {
	e.key = x.keys[e.seq]
	return e
}

func (x *keyIndex[K, P]) claim(e keyed[K, P]) (item keyed[K, P], live bool) {
	if e.key, live = x.keys[e.seq]; live {
		x.forget(e.key, e.seq)
	}
	return e, live
}
