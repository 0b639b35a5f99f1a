package quickheap

import (
	"slices"

	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/scratch"
)

// place is where an item belongs: the index of a bucket, or isNear.
type place = int32

const isNear place = -1

const (
	// itemsPerTask and mostTasks set the number of tasks in putFar. Each task adds to its own range of buckets, and
	// must read all the places to find their items. So more tasks repeat more of that reading, and fewer leave cores
	// idle.
	itemsPerTask = 4096
	mostTasks    = 16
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
		par.Blocks(loop, len(items), itemsPerTask, func(_, lo, hi int) { copy(added[lo:hi], items[lo:]) })
	}
	if h.near.len() > h.far.limits.near {
		h.spill(loop)
	}
}

// placesOf returns the place of each item among bounds. It runs placeAll on blocks of the items in parallel.
func (h *Heap[T]) placesOf(loop par.Loop, bounds, items []T) []place {
	places := make([]place, len(items))
	block := min(1+len(items)/mostTasks, placeBlock)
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

// putFar adds to the buckets the items that belong there, and returns the others.
func (h *Heap[T]) putFar(loop par.Loop, items []T) (near []T) {
	f := h.far
	places := h.placesOf(loop, h.far.bounds, items)
	tasks := min(par.Count(len(items), itemsPerTask), mostTasks)
	loop(tasks, func(lo, hi int) {
		first := func(task int) place { return place(task*(len(f.buckets)+1)/tasks) + isNear }
		eachWithin(places, first(lo), first(hi), func(indices []int) {
			for _, i := range indices {
				if places[i] == isNear {
					near = append(near, items[i])
				} else {
					f.add(&f.buckets[places[i]], items[i])
				}
			}
		})
	})
	f.size += len(items) - len(near)
	h.divideOverfull(loop, places)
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

// eachWithin calls f with the indices of the places that are at least lo and less than hi, a block at a time. To avoid
// a branch, it writes every index, and advances n only for a match. One unsigned comparison tests both ends, because
// p-lo wraps round to a large number if p is less than lo.
func eachWithin(places []place, lo, hi place, f func(indices []int)) {
	var indices [placeBlock + 1]int
	for first := 0; first < len(places); first += placeBlock {
		n := 0
		for i, p := range places[first:min(first+placeBlock, len(places))] {
			indices[n] = first + i
			n += one(uint32(p-lo) < uint32(hi-lo))
		}
		f(indices[:n])
	}
}

// divideOverfull divides every bucket that exceeds the limit. Only the buckets in places have grown, so if there are
// fewer places than buckets, it checks those first.
func (h *Heap[T]) divideOverfull(loop par.Loop, places []place) {
	f := h.far
	if len(places) < len(f.buckets) &&
		!slices.ContainsFunc(places, func(b place) bool { return b != isNear && f.len(int(b)) > f.limits.bucket }) {
		return
	}
	var full []int
	var spans []span
	total := 0
	for b := range f.buckets {
		if f.len(b) > f.limits.bucket {
			full = append(full, b)
			spans = append(spans, span{total + 1, total + f.len(b)})
			total += f.len(b)
		}
	}
	if total == 0 {
		return
	}
	borrowed := borrow[T](total)
	defer giveBack(borrowed)
	items, ends := *borrowed, spans
	loop(len(full), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			f.gather(items[ends[i].lo-1:], full[i])
		}
	})
	parts := divide(loop, h.order.Order, items, spans, f.limits.bucket-1)
	stale := make([]int, len(full))
	for i, b := range full {
		stale[i] = f.buckets[b].stale
		f.empty(&f.buckets[b])
	}
	bounds, buckets := f.build(loop, items, parts)

	// Replace each overfull bucket with the buckets made from it. Going backwards keeps the remaining indices valid.
	for i := len(full) - 1; i >= 0; i-- {
		b, first := full[i], len(parts)
		for first > 0 && parts[first-1].lo >= ends[i].lo {
			first--
		}
		f.inheritStale(buckets[first:len(parts)], stale[i])
		f.size--
		f.splice(b, b+1, bounds[first:len(parts)], buckets[first:len(parts)])
		parts = parts[:first]
	}
}

// build returns a bucket for each span of items, whose bound is the item before it. It counts them in f.size.
func (f *far[T]) build(loop par.Loop, items []T, spans []span) ([]T, []bucket[T]) {
	bounds, buckets := make([]T, len(spans)), make([]bucket[T], len(spans))
	loop(len(spans), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			bounds[i] = items[spans[i].lo-1]
			f.addAll(&buckets[i], items[spans[i].lo:spans[i].hi])
		}
	})
	for _, part := range spans {
		f.size += part.len() + 1
	}
	return bounds, buckets
}

// spill runs when there are too many near items. It divides them into spans that each fit a bucket, keeps the first
// span as the near items, and puts the others before the existing buckets.
func (h *Heap[T]) spill(loop par.Loop) {
	n, f := &h.near, h.far
	n.dropPivots()
	parts := divide(loop, h.order.Order, n.items, []span{{n.head, len(n.items)}}, f.limits.bucket-1)
	bounds, buckets := f.build(loop, n.items, parts[1:])
	f.inheritStale(buckets, n.stale)
	f.splice(0, 0, bounds, buckets)
	clear(n.items[parts[0].hi:])
	n.items = n.items[:parts[0].hi]
	n.move(max(minCapacity, f.limits.bucket*3/2), frontSlack)
}
