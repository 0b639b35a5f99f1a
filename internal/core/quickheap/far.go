package quickheap

import (
	"slices"
	"sync"

	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/sorting/quick"
)

// far is the items that are not near, in buckets. None is less than a near one, or than one of an earlier bucket.
type far[T any] struct {
	bounds  []T // the least item of each bucket, which is not among its chunks
	buckets []bucket[T]
	// inbox is items that are no less than the first bound, and not yet in a bucket. Finding the buckets of many
	// together overlaps their comparisons and their cache misses.
	inbox  []T
	places []place // room for theirs
	size   int
	limits

	mu      sync.Mutex
	free    *chunk[T] // under mu
	freed   int       // under mu: their number
	scratch par.Room[[]T]
}

// chunkSize fills a size class of the allocator, for items of 8, 16 or 32 bytes.
const chunkSize = 510

// chunk is some of a bucket's items. Slots that are not in use hold the zero value.
type chunk[T any] struct {
	next  *chunk[T]
	items [chunkSize]T
}

// bucket is a stack of chunks, all full but the top one. So it grows without copying, and wastes little.
type bucket[T any] struct {
	top   *chunk[T]
	room  int // in top
	count int
}

// len returns the number of items in bucket b, with its bound.
func (f *far[T]) len(b int) int { return f.buckets[b].count + 1 }

// grow gives b an empty top chunk. Tasks may call it in parallel.
func (f *far[T]) grow(b *bucket[T]) {
	f.mu.Lock()
	c := f.free
	if c != nil {
		f.free = c.next
		f.freed--
	}
	f.mu.Unlock()
	if c == nil {
		c = new(chunk[T])
	}
	c.next, b.top, b.room = b.top, c, chunkSize
}

// add leaves f.size to its caller, as addAll does.
func (f *far[T]) add(b *bucket[T], x T) {
	if b.room == 0 {
		f.grow(b)
	}
	b.room--
	b.count++
	b.top.items[b.room] = x
}

func (f *far[T]) addAll(b *bucket[T], items []T) {
	for len(items) > 0 {
		if b.room == 0 {
			f.grow(b)
		}
		n := min(b.room, len(items))
		b.room, b.count = b.room-n, b.count+n
		items = items[copy(b.top.items[b.room:], items[:n]):]
	}
}

// gather copies bucket b, from its bound on, to the start of dst.
func (f *far[T]) gather(dst []T, b int) {
	dst[0] = f.bounds[b]
	dst = dst[1:]
	for c, room := f.buckets[b].top, f.buckets[b].room; c != nil; c, room = c.next, 0 {
		dst = dst[copy(dst, c.items[room:]):]
	}
}

// empty empties b. It keeps enough chunks for the pushes that will refill a bucket or two, if the heap is large.
func (f *far[T]) empty(b *bucket[T]) {
	f.size -= b.count
	most := min(f.size/4, 8*f.bucket) / chunkSize
	for b.top != nil && f.freed < most {
		c := b.top
		b.top = c.next
		*c = chunk[T]{next: f.free}
		f.free = c
		f.freed++
	}
	for ; f.freed > most; f.freed-- {
		f.free = f.free.next
	}
	*b = bucket[T]{}
}

// remove drops the buckets from lo to hi.
func (f *far[T]) remove(lo, hi int) {
	for b := lo; b < hi; b++ {
		f.empty(&f.buckets[b])
	}
	f.size -= hi - lo
	f.bounds, f.buckets = slices.Delete(f.bounds, lo, hi), slices.Delete(f.buckets, lo, hi)
	if cap(f.bounds) > 4*len(f.bounds)+16 {
		f.bounds, f.buckets = append([]T(nil), f.bounds...), append([]bucket[T](nil), f.buckets...)
	}
}

// borrow returns room for n items.
func (f *far[T]) borrow(n int) []T {
	room := f.scratch.Get()
	*room = par.Resize(*room, n)
	return *room
}

// copyOf returns the items of bucket b, in borrowed room.
func (f *far[T]) copyOf(b int) []T {
	items := f.borrow(f.len(b))
	f.gather(items, b)
	return items
}

// refill makes bucket b hold the given items, of which the first is the least.
func (f *far[T]) refill(b int, items []T) {
	f.empty(&f.buckets[b])
	f.bounds[b] = items[0]
	f.addAll(&f.buckets[b], items[1:])
	f.size += len(items) - 1
}

// halve makes two buckets of one.
func (f *far[T]) halve(o quick.Order[T], b int) {
	items := f.copyOf(b)
	cut := 1 + cutNearMiddle(nil, o, items[1:])
	f.bounds, f.buckets = slices.Insert(f.bounds, b+1, items[cut]), slices.Insert(f.buckets, b+1, bucket[T]{})
	f.size++
	f.refill(b, items[:cut])
	f.refill(b+1, items[cut:])
}

// sweep removes from bucket b the items that keep rejects, and returns the index of the next bucket.
func (f *far[T]) sweep(o quick.Order[T], b int, keep func(T) bool) int {
	items, n := f.copyOf(b), 0
	boundStays := keep(items[0])
	for _, x := range items {
		items[n] = x
		n += one(keep(x))
	}
	items = items[:n]
	if n == 0 || b > 0 && f.len(b-1)+n <= f.bucket/2 {
		f.remove(b, b+1)
		if n > 0 {
			f.addAll(&f.buckets[b-1], items)
			f.size += n
		}
		return b
	}
	for i := 1; i < n && !boundStays; i++ {
		if o.Compare(items[i], items[0]) < 0 {
			items[0], items[i] = items[i], items[0]
		}
	}
	f.refill(b, items)
	return b + 1
}
