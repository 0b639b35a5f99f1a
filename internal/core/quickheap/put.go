package quickheap

import (
	"math/bits"

	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/scratch"
)

// place is where an item belongs: the index of a bucket, or isNear.
type place = int32

const isNear place = -1

const (
	// itemsPerCopy is the number of items that take about as long to copy as a few steals.
	itemsPerCopy = 4096
	// fewBlocks is the least number of blocks in which a batch's places are found, since its comparisons may be slow.
	fewBlocks = 16
	// itemsPerPart is the mean number of items that one task of putFar adds to its buckets. If it is smaller, tasks cost more
	// than their items. If it is larger, a small batch uses fewer cores.
	itemsPerPart = 128
	// mostParts is the most such tasks. If it is larger, sorting the items among them misses the level-1 cache.
	mostParts = 256
	// placeBlock is the number of items whose places are found, or scanned, together. If it is smaller, fewer searches
	// overlap. If it is larger, the push that fills the inbox takes longer.
	placeBlock = 256
)

// put inserts the items. It adds the far ones to their buckets. If the rest are few, it inserts each between the
// pivots; otherwise it drops the pivots and appends them all.
func (h *Heap[T]) put(loop par.Loop, items []T) {
	if len(h.far.buckets) > 0 {
		items = h.putFar(loop, items)
	}
	// Forgetting the pivots costs about two comparisons for each near item.
	if len(items) < few || len(items) < h.near.len()/4 {
		h.putNear(loop, items)
	} else {
		h.near.dropPivots()
		added := h.near.extend(len(items))
		par.Blocks(loop, len(items), itemsPerCopy, func(_, lo, hi int) { copy(added[lo:hi], items[lo:]) })
	}
	if h.near.len() > h.far.limits.near {
		h.spill(loop)
	}
}

// blockFor returns the least number of the items whose places one task finds.
func blockFor[T any](items []T) int { return min(1+len(items)/fewBlocks, placeBlock) }

// placesOf returns the place of each item among bounds. It runs placeAll on blocks of the items in parallel.
func (h *Heap[T]) placesOf(loop par.Loop, bounds, items []T) []place {
	places := make([]place, len(items))
	block := blockFor(items)
	loop(par.Count(len(items), block), func(lo, hi int) {
		h.order.placeAll(bounds, items[lo*block:min(hi*block, len(items))], places[lo*block:])
	})
	return places
}

// putNear adds the items to the near ones. It finds their segments in parallel, and then inserts them serially. Only
// the items that belong in the front need further comparisons.
func (h *Heap[T]) putNear(loop par.Loop, items []T) {
	n := &h.near
	if len(items) == 0 {
		return
	}
	bounds := append(make([]T, 0, 1+len(n.pivots)), n.items[max(n.head, n.sorted-1):n.sorted]...)
	for i := len(n.pivots) - 1; i >= 0; i-- {
		bounds = append(bounds, n.items[n.pivots[i].lo])
	}
	places := h.placesOf(loop, bounds, items)
	var front []T
	for i, x := range items {
		if greater := len(bounds) - 1 - int(places[i]); greater <= len(n.pivots) {
			n.insert(x, greater)
		} else {
			front = append(front, x)
		}
	}
	for _, x := range front {
		h.order.pushNear(h, x)
	}
}

// sortedPut is the scratch memory of putFar.
type sortedPut[T any] struct {
	places []place
	// These two are sorted by part.
	items   []T
	buckets []place
}

// putFar adds to the buckets the items that belong there, and returns the others.
//
// It sorts the items into parts, and gives each part to one task. Part 0 is the near items, and each other part is the items of
// some neighbouring buckets.
func (h *Heap[T]) putFar(loop par.Loop, items []T) (near []T) {
	f, pool := h.far, scratch.PoolOf[sortedPut[T]]()
	s := pool.Get()
	s.places = scratch.Resize(s.places, len(items))
	s.items, s.buckets = scratch.Resize(s.items, len(items)), scratch.Resize(s.buckets, len(items))
	shift := bits.Len(uint(len(f.buckets) / min(1+len(items)/itemsPerPart, mostParts)))
	partOf := func(p place) int { return int(p>>(shift&31)+1) % par.MaxParts } // The masks change no value.
	isSerial := false                                                          // One task has had all the items, so sorting them would gain nothing.
	count := func(lo, hi int, counts *par.Counts) {
		h.order.placeAll(f.bounds, items[lo:hi], s.places[lo:])
		for _, p := range s.places[lo:hi] {
			counts[partOf(p)]++
		}
	}
	starts := par.Sort(loop, len(items), blockFor(items), partOf(place(len(f.buckets)-1))+1, count, func(lo, hi int, next *par.Counts) {
		if hi-lo == len(items) {
			isSerial = true
			return
		}
		for i, p := range s.places[lo:hi] {
			at := &next[partOf(p)]
			s.items[*at], s.buckets[*at] = items[lo+i], p
			*at++
		}
	})
	if isSerial {
		near = f.addEach(items, s.places)
	} else {
		near = par.Gather(loop, len(starts)-1, 1, func(first, end int) []T {
			items := s.items[starts[first]:starts[end]]
			defer clear(items)
			return f.addEach(items, s.buckets[starts[first]:])
		})
	}
	f.size += len(items) - len(near)
	h.divideOverfull(loop, s.places)
	pool.Put(s)
	return near
}

// addEach puts each item in the bucket that is its place, and returns those that are near. The caller must update f.size.
func (f *far[T]) addEach(items []T, places []place) (near []T) {
	for i, x := range items {
		if places[i] == isNear {
			near = append(near, x)
		} else {
			f.add(&f.buckets[places[i]], x)
		}
	}
	return near
}

// deliver moves the items of the inbox to their buckets, on the calling goroutine.
//
// Many buckets may reach the limit together. To keep the call short, deliver halves at most one: the fullest of those
// that it added to. A halved bucket can take far more items than the inbox holds, so the others exceed the limit by
// only a few times that number.
func (h *Heap[T]) deliver() {
	f := h.far
	if len(f.inbox) == 0 {
		return
	}
	f.places = scratch.Resize(f.places, len(f.inbox))
	h.order.placeAll(f.bounds[1:], f.inbox, f.places)
	fullest, most := 0, 0
	for i, x := range f.inbox {
		at := int(f.places[i] + 1)
		b := &f.buckets[at]
		f.add(b, x)
		if b.count > most {
			fullest, most = at, b.count
		}
	}
	clear(f.inbox)
	f.inbox = f.inbox[:0]
	if most >= f.limits.bucket {
		f.halve(h.order.Order, fullest)
	}
}
