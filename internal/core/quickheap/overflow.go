package quickheap

// Near items or a bucket that have become too many are divided among new buckets.

import (
	"github.com/forkbatch/forkbatch/internal/core/par"
)

// made is some new buckets, with their bounds.
type made[T any] struct {
	bounds  []T
	buckets []bucket[T]
}

// divideOverfull divides every bucket that exceeds the limit. Only the buckets in places have grown.
//
// The old buckets stay until all the new ones are made, so a comparison that panics loses no item.
func (h *Heap[T]) divideOverfull(loop par.Loop, places []place) {
	f := h.far
	full, total := f.overfull(places)
	if total == 0 {
		return
	}
	// A bucket with a large share of all the items is divided in parallel, and each of the others by one task.
	results := make([]made[T], len(full))
	isLarge := func(b int) bool { return f.len(b) > total/fewSpans }
	for i, b := range full {
		if isLarge(b) {
			results[i] = h.divideBucket(loop, b)
		}
	}
	par.Blocks(loop, len(full), 1, func(i, _, _ int) {
		if !isLarge(full[i]) {
			results[i] = h.divideBucket(par.Serial, full[i])
		}
	})

	var all made[T]
	for i, b := range full {
		f.inheritStale(results[i].buckets, f.buckets[b].stale)
		all.bounds, all.buckets = append(all.bounds, results[i].bounds...), append(all.buckets, results[i].buckets...)
		if i+1 < len(full) {
			all.bounds, all.buckets = append(all.bounds, f.bounds[b+1:full[i+1]]...), append(all.buckets, f.buckets[b+1:full[i+1]]...)
		}
		f.size += f.buckets[b].count // which empty takes away again
		f.empty(&f.buckets[b])
	}
	f.splice(full[0], full[len(full)-1]+1, all.bounds, all.buckets)
}

// overfull returns the buckets that exceed the limit, and the number of their items. If there are fewer places than buckets,
// it looks at those first.
func (f *far[T]) overfull(places []place) (full []int, total int) {
	isAny := len(places) >= len(f.buckets)
	for i := 0; !isAny && i < len(places); i++ {
		isAny = places[i] != isNear && f.len(int(places[i])) > f.limits.bucket
	}
	for b := 0; isAny && b < len(f.buckets); b++ {
		if f.len(b) > f.limits.bucket {
			full, total = append(full, b), total+f.len(b)
		}
	}
	return full, total
}

// divideBucket returns new buckets that hold the items of bucket b.
func (h *Heap[T]) divideBucket(loop par.Loop, b int) made[T] {
	borrowed := h.far.copyOf(b)
	defer giveBack(borrowed)
	items := *borrowed
	return h.far.build(loop, items, divide(loop, h.order.Order, items, []span{{1, len(items)}}, h.far.limits.bucket-1))
}

// build returns a bucket for each span of items, whose bound is the item before it. The caller must update f.size.
func (f *far[T]) build(loop par.Loop, items []T, spans []span) made[T] {
	m := made[T]{make([]T, len(spans)), make([]bucket[T], len(spans))}
	par.Blocks(loop, len(spans), 1, func(i, _, _ int) {
		m.bounds[i] = items[spans[i].lo-1]
		f.addAll(&m.buckets[i], items[spans[i].lo:spans[i].hi])
	})
	return m
}

// spill runs when there are too many near items. It divides them into spans that each fit a bucket, keeps the first
// span as the near items, and puts the others before the existing buckets.
func (h *Heap[T]) spill(loop par.Loop) {
	n, f := &h.near, h.far
	n.dropPivots()
	parts := divide(loop, h.order.Order, n.items, []span{{n.head, len(n.items)}}, f.limits.bucket-1)
	m := f.build(loop, n.items, parts[1:])
	f.size += len(n.items) - parts[0].hi
	f.inheritStale(m.buckets, n.stale)
	f.splice(0, 0, m.bounds, m.buckets)
	capacity := max(minCapacity, f.limits.bucket*3/2)
	if capacity == cap(n.items) {
		clear(n.items[parts[0].hi:]) // Otherwise move drops the whole array.
	}
	n.items = n.items[:parts[0].hi]
	n.move(capacity, frontSlack)
}
