package quickheap

// A heap's user may stop wanting an item, and leave it in the heap. The item is then stale, and all others are live. The
// heap cannot tell them apart, so the user must skip a stale item when it is popped, and gives each sweep a test.
//
// The heap counts the stale items in each of its parts, which are the near items and the buckets, and sweeps a part
// once a large share of it may be stale.
//
// So a sweep is paid for by the items that it removes, no call sweeps more than one part, and a pop never has to pass
// more than a few parts' worth of stale items. The counts are upper bounds: they do not fall when a stale item is popped.

import (
	"github.com/forkbatch/forkbatch/internal/scratch"
	"github.com/forkbatch/forkbatch/internal/sorting/quick"
)

// staleShare sets when a part is swept: once more than one in staleShare of its items may be stale. If it is larger,
// sweeps read too many live items. If it is smaller, more stale items are sorted, which costs more than sweeping them.
const staleShare = 3

// fewStale is the number of stale near items that are tolerated beyond that share. If it is smaller, a tiny heap is
// swept after nearly every change. If it is larger, pops skip more stale items.
const fewStale = 16

// MarkStale counts x, which has been pushed, as stale.
func (h *Heap[T]) MarkStale(x T) {
	f := h.far
	if len(f.buckets) == 0 {
		h.near.stale++
		return
	}
	f.marks = append(f.marks, x)
	if len(f.marks) == placeBlock {
		h.countMarks()
	}
}

// countMarks adds the marked items to the counts of their parts. It finds those together, as deliver does.
func (h *Heap[T]) countMarks() {
	f := h.far
	f.places = scratch.Resize(f.places, len(f.marks))
	h.order.placeAll(f.bounds, f.marks, f.places)
	for _, p := range f.places {
		if p == isNear {
			h.near.stale++
			continue
		}
		b := &f.buckets[p]
		b.stale++
		f.sweepDue = f.sweepDue || b.needsSweep()
	}
	clear(f.marks)
	f.marks = f.marks[:0]
}

func (b *bucket[T]) needsSweep() bool { return b.stale > b.count/staleShare }

// inheritStale sets the stale counts of buckets that were cut from a part with the given count. Nobody knows which
// bucket got the stale items, so each gets the whole count, up to its own size.
func (f *far[T]) inheritStale(buckets []bucket[T], stale int) {
	for i := range buckets {
		buckets[i].stale = min(stale, buckets[i].count+1)
	}
	f.sweepDue = f.sweepDue || stale > 0
}

func (n *near[T]) needsSweep() bool { return n.stale > n.len()/staleShare+fewStale }

// SweepDue reports whether some part may need a sweep.
func (h *Heap[T]) SweepDue() bool { return h.far.sweepDue || h.near.needsSweep() }

// Sweep removes the items that are not live from one part that needs it, if there is one.
func (h *Heap[T]) Sweep(isLive func(T) bool) {
	if h.near.needsSweep() {
		h.SweepNear(isLive)
	} else {
		h.sweepFar(isLive)
	}
}

// SweepNear removes the near items that are not live.
func (h *Heap[T]) SweepNear(isLive func(T) bool) {
	h.near.sweep(isLive)
	if h.isSparse() {
		h.shrink()
	}
}

func (h *Heap[T]) sweepFar(isLive func(T) bool) {
	h.deliver()
	f := h.far
	for b := range f.buckets {
		if f.buckets[b].needsSweep() {
			f.sweep(h.order.Order, b, isLive)
			if h.isSparse() {
				h.shrink()
			}
			return
		}
	}
	f.sweepDue = false
}

// sweep keeps the live items in their order, so the front and the pivots stay what they were.
func (n *near[T]) sweep(isLive func(T) bool) {
	from, to := n.head, n.head
	// keepUpTo moves the live items before end to their new indices, and returns the index after them.
	keepUpTo := func(end int) int {
		to += keepLive(n.items[to:end], n.items[from:end], isLive)
		from = end
		return to
	}
	n.sorted = keepUpTo(n.sorted)
	kept := len(n.pivots)
	for i := len(n.pivots) - 1; i >= 0; i-- {
		if p := (span{keepUpTo(n.pivots[i].lo), keepUpTo(n.pivots[i].hi)}); p.len() > 0 {
			kept--
			n.pivots[kept] = p
		}
	}
	keepUpTo(len(n.items))
	clear(n.items[to:])
	n.items, n.pivots, n.stale = n.items[:to], dropFirst(n.pivots, kept), 0
}

// keepLive copies the live items of src to the start of dst, which may begin at or before src. It returns their number.
func keepLive[T any](dst, src []T, isLive func(T) bool) (n int) {
	for _, x := range src {
		dst[n] = x
		n += one(isLive(x))
	}
	return n
}

// sweep removes the items that are not live from bucket b. If that leaves it small, it merges with a small neighbour on
// either side, so that the number of buckets follows the number of items.
func (f *far[T]) sweep(o quick.Order[T], b int, isLive func(T) bool) {
	borrowed := f.copyOf(b)
	defer giveBack(borrowed)
	items := *borrowed
	boundStays := isLive(items[0])
	items = items[:keepLive(items, items, isLive)]
	for i := 1; i < len(items) && !boundStays; i++ {
		if o.Compare(items[i], items[0]) < 0 {
			items[0], items[i] = items[i], items[0]
		}
	}
	if len(items) == 0 {
		f.remove(b, b+1)
	} else {
		f.refill(b, items)
		f.mergeIfSmall(b + 1)
	}
	f.mergeIfSmall(b)
}

// mergeIfSmall moves the items of bucket b to the bucket before, if both exist and together fill at most half a bucket.
func (f *far[T]) mergeIfSmall(b int) {
	if b == 0 || b >= len(f.buckets) || f.len(b-1)+f.len(b) > f.limits.bucket/2 {
		return
	}
	items := f.copyOf(b)
	defer giveBack(items)
	f.buckets[b-1].stale += f.buckets[b].stale
	f.remove(b, b+1)
	f.addAll(&f.buckets[b-1], *items)
	f.size += len(*items)
}

// dropFirst returns spans without the first n, in the same memory.
func dropFirst(spans []span, n int) []span { return spans[:copy(spans, spans[n:])] }
