package quickheap

import (
	"cmp"
	"reflect"

	"github.com/forkbatch/forkbatch/internal/sorting/quick"
)

// Entry is an item that is ordered by Priority, and then by Serial. Entries that are equal in both are popped in any
// order.
type Entry[P any] struct {
	Priority P
	Serial   uint64
	// Slot is for the heap's user.
	Slot int
}

// A heap of entries has smaller buckets than others, because a sweep takes a cache miss for each entry, to learn whether
// it is live. Its near array may be sparser, since that swells with stale entries until each sweep, and would otherwise
// grow and shrink every time.
var entryLimits = limits{near: usualLimits.near / 4, bucket: usualLimits.bucket / 4, sparse: 4}

// NewEntries returns an empty heap of entries, in the order of cmp.Compare.
func NewEntries[P cmp.Ordered]() *Heap[Entry[P]] {
	if reflect.TypeFor[P]().Kind() == reflect.String {
		return NewEntriesFunc(cmp.Compare[P])
	}
	return newHeap(entryOrder[P](), entryLimits)
}

// NewEntriesFunc returns an empty heap of entries, in the order of compare.
func NewEntriesFunc[P any](compare func(a, b P) int) *Heap[Entry[P]] {
	return newHeap(customOrder(func(a, b Entry[P]) int {
		if c := compare(a.Priority, b.Priority); c != 0 {
			return c
		}
		return cmp.Compare(a.Serial, b.Serial)
	}), entryLimits)
}

// before returns a function that reports whether a comes before b. The sum avoids a branch: if a's priority is less,
// the left side is at least 1 and the right is 0; if it is greater, the left is at most 1 and the right is 1; and if
// the priorities are equal, the serial numbers decide.
//
// For why it returns a closure, see "Compiler tricks" in docs/contributing.md.
func before[P cmp.Ordered]() func(a, b Entry[P]) bool {
	return func(a, b Entry[P]) bool {
		return one(cmp.Less(a.Priority, b.Priority))+one(a.Serial < b.Serial) > one(cmp.Less(b.Priority, a.Priority))
	}
}

// entryOrder must not be inlined; see "Compiler tricks" in docs/contributing.md.
//
//go:noinline
func entryOrder[P cmp.Ordered]() *order[Entry[P]] {
	type entry = Entry[P]
	return &order[entry]{
		Order: entries[P]{func(a, b entry) int { return 1 - 2*one(before[P]()(a, b)) }},
		push: func(h *Heap[entry], x entry) {
			pushBy(func(a, b entry) bool { return before[P]()(a, b) })(h, x)
		},
		pushNear: func(h *Heap[entry], x entry) {
			pushNearBy(func(a, b entry) bool { return before[P]()(a, b) })(h, x)
		},
		narrow: func(bounds, items []entry, places []place, half place) {
			narrowBy(func(a, b entry) bool { return before[P]()(a, b) })(bounds, items, places, half)
		},
	}
}

// entries is the natural order of entries.
type entries[P cmp.Ordered] struct{ quick.By[Entry[P]] }

// Partition implements quick.Order. It counts no entry as equal to the pivot, since hardly any is.
func (entries[P]) Partition(s []Entry[P], pivot Entry[P]) quick.Parts {
	less := 0
	for i, x := range s {
		s[i], s[less] = s[less], x
		less += one(before[P]()(x, pivot))
	}
	return quick.Parts{Less: less}
}

// Insertion implements quick.Order.
func (entries[P]) Insertion(s []Entry[P]) {
	countingBy(func(a, b Entry[P]) bool { return before[P]()(a, b) })(s)
}
