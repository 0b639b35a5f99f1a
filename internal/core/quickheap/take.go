package quickheap

import (
	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/sorting/quick"
)

// Exchange applies a batch. It removes the count least items and appends them to taken in ascending order; the heap
// must hold at least count items. Then it inserts the items of put, and leaves that slice unchanged.
func (h *Heap[T]) Exchange(loop par.Loop, taken *[]T, count int, put []T) {
	if count > 0 {
		h.take(loop, taken, count)
	}
	if len(put) > 0 {
		h.put(loop, put)
	}
	if h.isSparse() {
		h.shrink()
	}
}

// When a batch finds the front too short, take sorts lookAhead times as many items as the batch needs, so that the next
// batches need not sort. It looks no further ahead than mostAhead items, or an eighth of the heap. If these are
// smaller, more batches pay for short parallel loops. If they are larger, more pushes land in the front, where they are
// serial.
const (
	lookAhead = 16
	mostAhead = 1024
)

// take removes the count least items, and appends them to taken in ascending order.
func (h *Heap[T]) take(loop par.Loop, taken *[]T, count int) {
	if cap(*taken)-len(*taken) < count {
		// Unlike slices.Grow, make does not clear memory that is new from the system.
		*taken = append(make([]T, 0, len(*taken)+count), *taken...)
	}
	for n := &h.near; count > 0; {
		if n.len() == 0 {
			count -= h.takeBuckets(loop, taken, count)
			if count == 0 {
				return
			}
			h.load()
		}
		some := min(count, n.len())
		if some > n.sorted-n.head {
			n.sortAtLeast(loop, h.order.Order, min(n.len(), max(some, min(some*lookAhead, mostAhead, h.Len()/8))))
		}
		*taken = append(*taken, n.held()[:some]...)
		clear(n.held()[:some])
		n.head += some
		count -= some
	}
}

// takeBuckets removes the longest run of first buckets that together hold at most count items, and appends their items
// to taken in ascending order. It returns the number of those items. There must be no near items.
func (h *Heap[T]) takeBuckets(loop par.Loop, taken *[]T, count int) (total int) {
	h.deliver()
	var spans []span
	for b := 0; b < len(h.far.buckets) && total+h.far.len(b) <= count; b++ {
		spans = append(spans, span{total + 1, total + h.far.len(b)})
		total += h.far.len(b)
	}
	if total == 0 {
		return 0
	}
	rest := (*taken)[len(*taken):][:total]
	loop(len(spans), func(lo, hi int) {
		for b := lo; b < hi; b++ {
			h.far.gather(rest[spans[b].lo-1:], b)
		}
	})
	sortSpans(loop, h.order.Order, rest, spans, total)
	h.far.remove(0, len(spans))
	*taken = (*taken)[:len(*taken)+total]
	return total
}

// sortAtLeast makes the front at least want items long.
func (n *near[T]) sortAtLeast(loop par.Loop, o quick.Order[T], want int) {
	var spans []span
	from, target := n.sorted, n.head+want
	for from < target {
		end := n.segmentEnd()
		if end-from <= few || end <= target+want/2 {
			spans = append(spans, span{from, end})
		} else if sorted := n.split(loop, o, from); !sorted {
			continue
		}
		from = n.passPivot(max(few, target-end))
	}
	sortSpans(loop, o, n.items, spans, from-n.sorted)
	n.endFrontAt(from)
}

// longestSorted is the most items that one task sorts. If it is larger, fewer cores can share a long batch. If it is smaller,
// the items go through more rounds of divide, between which they may leave the cache.
const longestSorted = 2048

// fewSpans is the least number of tasks among which a batch shares its sorting, or its overfull buckets. If it is smaller,
// slow comparisons leave cores idle. If it is larger, a small batch pays for more rounds of divide.
const fewSpans = 8

// sortSpans sorts each span of s. They have about total items.
func sortSpans[T any](loop par.Loop, o quick.Order[T], s []T, spans []span, total int) {
	spans = divide(loop, o, s, spans, max(few, min(total/fewSpans, longestSorted)))
	loop(len(spans), func(lo, hi int) {
		for _, part := range spans[lo:hi] {
			quick.Sort(o, quick.Whole(s[part.lo:part.hi]))
		}
	})
}
