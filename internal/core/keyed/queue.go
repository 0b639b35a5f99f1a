// Package keyed is the core of the priority queues whose items have distinct keys. It is not safe for concurrent use,
// except that Get, Len and Items write nothing.
//
// Each item is in a numbered slot, and an index finds the slot of a key. A heap orders entries. An entry has an item's
// priority, the number of its slot, and a serial number that breaks ties in the order in which items were set. It has no
// key, so it never keeps one alive. An entry is live until its item is changed, removed or moved to another slot.
//
// The slots, the index and the heaps each grow and shrink a bounded piece at a time. So the most that a call on one key
// does is to work through a few such pieces, and through a list that has an entry for each thousand keys or more.
package keyed

import (
	"cmp"
	"slices"

	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/core/quickheap"
	"github.com/forkbatch/forkbatch/internal/scratch"
)

// Item is a key and its priority.
type Item[K comparable, P any] struct {
	Key      K
	Priority P
}

// heap orders the live entries of a queue. The queue changes its slots first, and then tells the heap.
type heap[P any] interface {
	push(e quickheap.Entry[P])
	// replace puts e in the place of old, which had the same slot.
	replace(old, e quickheap.Entry[P])
	// move says that e's item has gone to another slot.
	move(e quickheap.Entry[P], to int)
	remove(e quickheap.Entry[P])
	// peek returns the least entry, and false if there is none.
	peek() (quickheap.Entry[P], bool)
	// pop removes the least entry, and returns its slot, which the queue then vacates. The heap must not be empty.
	pop() (slot int)
	// exchange pops count entries onto the end of taken, and then pushes put.
	exchange(loop par.Loop, taken *[]quickheap.Entry[P], count int, put []quickheap.Entry[P])
}

// exchangeOneByOne is exchange for a heap that has no parallel algorithm.
func exchangeOneByOne[P any](h heap[P], taken *[]quickheap.Entry[P], count int, put []quickheap.Entry[P]) {
	for range count {
		e, _ := h.peek()
		h.pop()
		*taken = append(*taken, e)
	}
	for _, e := range put {
		h.push(e)
	}
}

// Queue yields the item of least priority first and, among equal ones, the item that was set first.
type Queue[K comparable, P any] struct {
	slots   *slots[K, P]
	heap    heap[P]
	serial  uint64 // of the latest entry
	compare func(a, b P) int
	// newHeap returns an empty heap for the entries of the given slots.
	newHeap func(*slots[K, P]) heap[P]
}

// New returns an empty queue in the order of cmp.Compare.
func New[K comparable, P cmp.Ordered]() *Queue[K, P] {
	return newQueue(cmp.Compare[P], func(s *slots[K, P]) heap[P] { return newLazy(quickheap.NewEntries[P](), s) })
}

// NewFunc returns an empty queue in the order of compare. It never compares a priority that has left the queue.
func NewFunc[K comparable, P any](compare func(a, b P) int) *Queue[K, P] {
	return newQueue(compare, func(*slots[K, P]) heap[P] { return newEager(compare) })
}

func newQueue[K comparable, P any](compare func(a, b P) int, newHeap func(*slots[K, P]) heap[P]) *Queue[K, P] {
	s := newSlots[K, P]()
	return &Queue[K, P]{slots: s, heap: newHeap(s), compare: compare, newHeap: newHeap}
}

// Len returns the number of items.
func (q *Queue[K, P]) Len() int { return q.slots.index.keys }

// Get returns the item that has item's key, and whether there is one. Otherwise it returns item.
func (q *Queue[K, P]) Get(item Item[K, P]) (Item[K, P], bool) {
	l := q.slots.find(item.Key)
	if l.found {
		item = q.slots.all.at(l.slot).item
	}
	return item, l.found
}

// Push adds item, in place of any that has the same key.
func (q *Queue[K, P]) Push(item Item[K, P]) { q.push(item, q.slots.find(item.Key)) }

// Offer is Push, unless item's key is there with a priority that is no greater. It reports whether it pushed.
func (q *Queue[K, P]) Offer(item Item[K, P]) bool {
	l := q.slots.find(item.Key)
	better := !l.found || q.compare(item.Priority, q.slots.all.at(l.slot).item.Priority) < 0
	if better {
		q.push(item, l)
	}
	return better
}

func (q *Queue[K, P]) push(item Item[K, P], l lookup) {
	if !l.found {
		q.heap.push(q.store(item, l))
		return
	}
	old := q.slots.entryAt(l.slot)
	q.heap.replace(old, q.store(item, l))
}

// store puts item in its key's slot, or in a new one, and returns its new entry.
func (q *Queue[K, P]) store(item Item[K, P], l lookup) quickheap.Entry[P] {
	if !l.found {
		l.slot = q.slots.take()
		q.slots.index.add(l)
	}
	q.serial++
	*q.slots.all.at(l.slot) = slot[K, P]{item: item, serial: q.serial, hash: l.hash}
	return quickheap.Entry[P]{Priority: item.Priority, Serial: q.serial, Slot: l.slot}
}

// Remove removes the item that has item's key, and reports whether there was one.
func (q *Queue[K, P]) Remove(item Item[K, P]) bool {
	l := q.slots.find(item.Key)
	if l.found {
		e := q.slots.entryAt(l.slot)
		q.slots.vacate(l.slot)
		q.heap.remove(e)
		q.compact()
	}
	return l.found
}

// Peek returns the first item.
func (q *Queue[K, P]) Peek() (item Item[K, P], found bool) {
	e, found := q.heap.peek()
	if found {
		item = q.slots.all.at(e.Slot).item
	}
	return item, found
}

// Any is Peek. On a queue from NewFunc, it makes no comparison.
func (q *Queue[K, P]) Any() (Item[K, P], bool) { return q.Peek() }

// Pop removes and returns the first item.
func (q *Queue[K, P]) Pop() (item Item[K, P], found bool) {
	if q.Len() == 0 {
		return item, false
	}
	// The item leaves its slot after the heap's last comparison, so that it is not lost if that panics.
	item = q.slots.vacate(q.heap.pop())
	if q.hasSurplusSlots() {
		q.compact()
	}
	return item, true
}

// Exchange applies a batch. It moves the first count items, of which there must be so many, to the end of taken. Then it
// pushes put.
func (q *Queue[K, P]) Exchange(loop par.Loop, taken *[]Item[K, P], count int, put []Item[K, P]) {
	pool := scratch.PoolOf[[]quickheap.Entry[P]]()
	entries := pool.Get()
	*entries = scratch.Resize(*entries, max(count, len(put)))[:0]
	q.heap.exchange(loop, entries, count, nil)
	for _, e := range *entries {
		*taken = append(*taken, q.slots.vacate(e.Slot))
	}
	for range count {
		q.compact()
	}
	// The entries of new keys go to the heap together, but before any entry that might replace one of them.
	pending := (*entries)[:0]
	for _, item := range put {
		l := q.slots.find(item.Key)
		if !l.found {
			pending = append(pending, q.store(item, l))
			continue
		}
		q.heap.exchange(loop, nil, 0, pending)
		pending = pending[:0]
		q.push(item, l)
	}
	q.heap.exchange(loop, nil, 0, pending)
	clear((*entries)[:max(count, len(put))])
	pool.Put(entries)
}

// slotsPerItem bounds the slots, beyond one page. If it is smaller, a queue whose size wavers keeps moving its items.
const slotsPerItem = 4

func (q *Queue[K, P]) hasSurplusSlots() bool { return q.slots.all.len > slotsPerItem*q.Len()+pageLen }

// compact follows the removal of one item, and drops the few slots that the queue then has too many.
func (q *Queue[K, P]) compact() {
	for n := 0; n < slotsPerItem && q.hasSurplusSlots(); n++ {
		last := q.slots.entryAt(q.slots.all.len - 1)
		if to, moved := q.slots.dropLast(); moved {
			q.heap.move(last, to)
		}
	}
}

// Items returns all the items, in the order in which they were set. It makes no comparison of priorities.
func (q *Queue[K, P]) Items() []Item[K, P] {
	order := make([]placed, 0, q.Len())
	for at := range q.slots.all.len {
		if serial := q.slots.all.at(at).serial; serial != 0 {
			order = append(order, placed{serial, at})
		}
	}
	slices.SortFunc(order, func(a, b placed) int { return cmp.Compare(a.serial, b.serial) })
	items := make([]Item[K, P], len(order))
	for i, p := range order {
		items[i] = q.slots.all.at(p.slot).item
	}
	return items
}

// placed is an entry without its priority.
type placed struct {
	serial uint64
	slot   int
}

// Reset replaces the items. If a comparison panics, the old ones stay.
func (q *Queue[K, P]) Reset(items []Item[K, P]) {
	fresh := newQueue(q.compare, q.newHeap)
	fresh.Exchange(par.Serial, nil, 0, items)
	*q = *fresh
}
