package pq

import (
	"cmp"
	"hash/maphash"
	"slices"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/quickheap"
)

// keyed is an item of a keyed queue.
type keyed[K comparable, P any] struct {
	key      K
	priority P
}

// entryHeap is a quickheap of entries, or an eager one. The methods are those of a quickheap.
type entryHeap[P any] interface {
	Len() int
	Push(quickheap.Entry[P])
	Pop() (quickheap.Entry[P], bool)
	Peek() (quickheap.Entry[P], bool)
	Any() (quickheap.Entry[P], bool)
	Exchange(loop batch.Loop, taken *[]quickheap.Entry[P], count int, put []quickheap.Entry[P])
	Reset([]quickheap.Entry[P])
	Sweep(keep func(quickheap.Entry[P]) bool)
}

// keys is a core of keyed items, in a layer over a heap of entries. In a quickheap, an entry whose key is changed or
// removed stays, stale, until it surfaces or is swept. So that heap never has to find an entry, or say where it moves
// one. An entry has no key, so that a stale one does not keep that alive.
type keys[K comparable, P any] struct {
	heap    entryHeap[P]
	compare func(a, b P) int
	index   index
	seed    maphash.Seed
	slots   []slot[K, P]
	vacant  []int  // slots
	serial  uint64 // counts the entries that have been made

	entries []quickheap.Entry[P] // room for a batch, cleared after each
	isLive  func(quickheap.Entry[P]) bool
}

// slot is a key, and the serial number of its live entry. That is 0 if the slot is vacant.
type slot[K comparable, P any] struct {
	keyed[K, P]
	serial uint64
	hash   uint32
}

//go:noinline
func newKeys[K comparable, P any](heap entryHeap[P], compare func(a, b P) int) *keys[K, P] {
	k := &keys[K, P]{heap: heap, compare: compare, index: newIndex(0), seed: maphash.MakeSeed()}
	k.isLive = func(e quickheap.Entry[P]) bool { return k.slots[e.Slot].serial == e.Serial }
	return k
}

// Len implements core.
func (k *keys[K, P]) Len() int { return len(k.slots) - len(k.vacant) }

// Push implements core. It replaces any item that has the same key.
func (k *keys[K, P]) Push(item keyed[K, P]) { k.push(item, k.find(item.key)) }

// lookup is what find learnt about a key.
type lookup struct {
	hash  uint32
	slot  int
	found bool
}

func (k *keys[K, P]) find(key K) lookup {
	hash, mask := uint32(maphash.Comparable(k.seed, key)), k.index.mask()
	for i := hash & mask; ; i = (i + 1) & mask {
		c := k.index.cells[i]
		if c.slot == 0 || c.hash == hash && k.slots[c.slot-1].key == key {
			return lookup{hash, int(c.slot) - 1, c.slot != 0}
		}
	}
}

func (k *keys[K, P]) push(item keyed[K, P], l lookup) {
	k.heap.Push(k.enter(item, l))
	if l.found {
		k.tidy()
	}
}

// enter returns a new live entry for item.
func (k *keys[K, P]) enter(item keyed[K, P], l lookup) quickheap.Entry[P] {
	at := l.slot
	if !l.found {
		if last := len(k.vacant) - 1; last >= 0 {
			at, k.vacant = k.vacant[last], k.vacant[:last]
		} else {
			at, k.slots = len(k.slots), append(k.slots, slot[K, P]{})
		}
		k.index.add(l.hash, at, k.Len())
	}
	k.serial++
	k.slots[at] = slot[K, P]{item, k.serial, l.hash}
	return quickheap.Entry[P]{Priority: item.priority, Serial: k.serial, Slot: at}
}

// vacate removes and returns the item in a slot.
func (k *keys[K, P]) vacate(at int) keyed[K, P] {
	item := k.slots[at].keyed
	k.index.remove(k.slots[at].hash, at)
	k.slots[at], k.vacant = slot[K, P]{}, append(k.vacant, at)
	return item
}

// Peek implements core.
func (k *keys[K, P]) Peek() (item keyed[K, P], found bool) {
	if k.Len() == 0 {
		return item, false
	}
	for {
		if e, _ := k.heap.Peek(); k.isLive(e) {
			return k.slots[e.Slot].keyed, true
		}
		k.heap.Pop()
	}
}

// Pop implements core. It tidies first, since an item that had left the queue would be lost if that panicked.
func (k *keys[K, P]) Pop() (item keyed[K, P], found bool) {
	k.tidy()
	for k.Len() > 0 {
		if e, _ := k.heap.Pop(); k.slots[e.Slot].serial == e.Serial {
			return k.vacate(e.Slot), true
		}
	}
	return item, false
}

// Exchange implements core. It extracts in as many rounds as stale entries make it need.
func (k *keys[K, P]) Exchange(loop batch.Loop, taken *[]keyed[K, P], count int, put []keyed[K, P]) {
	for count > 0 {
		k.heap.Exchange(loop, &k.entries, count, nil)
		for _, e := range k.entries {
			if k.isLive(e) {
				*taken = append(*taken, k.vacate(e.Slot))
				count--
			}
		}
		k.entries = tidy(k.entries)
	}
	for _, item := range put {
		k.entries = append(k.entries, k.enter(item, k.find(item.key)))
	}
	k.heap.Exchange(loop, nil, 0, k.entries)
	k.entries = tidy(k.entries)
	k.tidy()
}

// someStale is as many stale entries as are not worth a sweep, however few are live.
const someStale = 32

// tidy keeps memory in proportion to the keys. Sweeping an entry costs a fraction of sorting it, so it comes early.
func (k *keys[K, P]) tidy() {
	live := k.Len()
	if len(k.slots) > max(4*live, keptItems) {
		k.Reset(k.Items())
	}
	for k.heap.Len() > live+live/2+someStale {
		k.heap.Sweep(k.isLive)
	}
}

// Any implements core. The item has no key.
func (k *keys[K, P]) Any() (keyed[K, P], bool) {
	e, found := k.heap.Any()
	return keyed[K, P]{priority: e.Priority}, found
}

// Items implements core, in the order in which they were set.
func (k *keys[K, P]) Items() []keyed[K, P] {
	live := make([]slot[K, P], 0, k.Len())
	for _, s := range k.slots {
		if s.serial != 0 {
			live = append(live, s)
		}
	}
	slices.SortFunc(live, func(a, b slot[K, P]) int { return cmp.Compare(a.serial, b.serial) })
	items := make([]keyed[K, P], len(live))
	for i, s := range live {
		items[i] = s.keyed
	}
	return items
}

// Reset implements core.
func (k *keys[K, P]) Reset(items []keyed[K, P]) {
	fresh := keys[K, P]{index: newIndex(len(items)), seed: k.seed, slots: make([]slot[K, P], 0, len(items))}
	entries := make([]quickheap.Entry[P], len(items))
	for i, item := range items {
		entries[i] = fresh.enter(item, fresh.find(item.key))
	}
	k.heap.Reset(entries)
	k.index, k.slots, k.vacant, k.serial = fresh.index, fresh.slots, nil, fresh.serial
}

// get returns the item that has item's key.
func (k *keys[K, P]) get(item keyed[K, P]) (keyed[K, P], bool) {
	l := k.find(item.key)
	if l.found {
		item = k.slots[l.slot].keyed
	}
	return item, l.found
}

// remove removes the item that has item's key, and reports whether there was one.
func (k *keys[K, P]) remove(item keyed[K, P]) (keyed[K, P], bool) {
	l := k.find(item.key)
	if !l.found {
		return item, false
	}
	if heap, isEager := k.heap.(*eager[P]); isEager {
		heap.remove(l.slot)
	}
	k.vacate(l.slot)
	k.tidy()
	return item, true
}

// offer pushes item unless its key is there with a priority that is no greater, and reports whether it did.
func (k *keys[K, P]) offer(item keyed[K, P]) (keyed[K, P], bool) {
	l := k.find(item.key)
	better := !l.found || k.compare(item.priority, k.slots[l.slot].priority) < 0
	if better {
		k.push(item, l)
	}
	return item, better
}
