package quickheap

import (
	"sync"

	"github.com/forkbatch/forkbatch/internal/scratch"
	"github.com/forkbatch/forkbatch/internal/sorting/quick"
)

// far is the items that are not near, in buckets. None is less than a near one, or than one of an earlier bucket.
type far[T any] struct {
	bounds  []T // the least item of each bucket, which is not among its chunks
	buckets []bucket[T]
	// inbox is items that are no less than the first bound, and not yet in a bucket. Finding the buckets of many
	// together overlaps their comparisons and their cache misses.
	inbox    []T
	marks    []T     // stale items that no part has counted yet; see sweep.go
	places   []place // where the items of the inbox, or the marks, belong
	sweepDue bool    // Some bucket may need a sweep.
	size     int
	limits   limits

	mu    sync.Mutex
	free  *chunk[T] // under mu
	freed int       // under mu: their number
}

// chunkSize is the number of items in a chunk. With 510, a chunk of 8-, 16- or 32-byte items nearly fills a size class
// of the allocator. If it is much larger, each bucket wastes more in its top chunk. If it is smaller, grow locks more
// often.
const chunkSize = 510

// chunk is some of a bucket's items. Slots that are not in use hold the zero value.
type chunk[T any] struct {
	next  *chunk[T]
	items [chunkSize]T
}

// bucket is a stack of chunks, all full but the top one. So it grows without copying, and wastes little.
type bucket[T any] struct {
	top    *chunk[T]
	unused int // the slots of top that are not in use
	count  int // its items, other than its bound
	stale  int // see sweep.go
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
	c.next, b.top, b.unused = b.top, c, chunkSize
}

// add puts x in b. The caller must update f.size.
func (f *far[T]) add(b *bucket[T], x T) {
	if b.unused == 0 {
		f.grow(b)
	}
	b.unused--
	b.count++
	b.top.items[b.unused] = x
}

// addAll puts the items in b. The caller must update f.size.
func (f *far[T]) addAll(b *bucket[T], items []T) {
	for len(items) > 0 {
		if b.unused == 0 {
			f.grow(b)
		}
		n := min(b.unused, len(items))
		b.unused, b.count = b.unused-n, b.count+n
		items = items[copy(b.top.items[b.unused:], items[:n]):]
	}
}

// gather copies bucket b, from its bound on, to the start of dst.
func (f *far[T]) gather(dst []T, b int) {
	dst[0] = f.bounds[b]
	dst = dst[1:]
	for c, unused := f.buckets[b].top, f.buckets[b].unused; c != nil; c, unused = c.next, 0 {
		dst = dst[copy(dst, c.items[unused:]):]
	}
}

// empty removes all of b's items but its bound. It keeps some of the chunks on the free list for later pushes: no more
// than would hold a quarter of the far items, or eight buckets.
func (f *far[T]) empty(b *bucket[T]) {
	f.size -= b.count
	most := min(f.size/4, 8*f.limits.bucket) / chunkSize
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
	f.splice(lo, hi, nil, nil)
}

// borrow returns scratch memory for n items, which the caller passes to giveBack.
func borrow[T any](n int) *[]T {
	items := scratch.PoolOf[[]T]().Get()
	*items = scratch.Resize(*items, n)
	return items
}

func giveBack[T any](items *[]T) {
	clear(*items)
	scratch.PoolOf[[]T]().Put(items)
}

// copyOf returns the items of bucket b, in borrowed memory.
func (f *far[T]) copyOf(b int) *[]T {
	items := borrow[T](f.len(b))
	f.gather(*items, b)
	return items
}

// refill makes bucket b hold the given items, of which the first is the least.
func (f *far[T]) refill(b int, items []T) {
	f.empty(&f.buckets[b])
	f.bounds[b] = items[0]
	f.addAll(&f.buckets[b], items[1:])
	f.size += len(items) - 1
}

// halve divides bucket b in two, at a pivot near its median. The pivot becomes the bound of the new bucket, b+1.
func (f *far[T]) halve(o quick.Order[T], b int) {
	borrowed := f.copyOf(b)
	defer giveBack(borrowed)
	items, stale := *borrowed, f.buckets[b].stale
	cut := cutNearMiddle(o, items, span{1, len(items)})
	f.splice(b+1, b+1, items[cut:cut+1], []bucket[T]{{}})
	f.size++
	f.refill(b, items[:cut])
	f.refill(b+1, items[cut:])
	f.inheritStale(f.buckets[b:b+2], stale)
}

// splice replaces the buckets from lo to hi with the given ones, and leaves f.size to its caller.
func (f *far[T]) splice(lo, hi int, bounds []T, buckets []bucket[T]) {
	f.bounds, f.buckets = splice(f.bounds, lo, hi, bounds), splice(f.buckets, lo, hi, buckets)
}

// splice is slices.Replace for items that do not overlap s, and compiles to a fraction of its code. It also gives up
// the memory of an s that has become much shorter.
func splice[T any](s []T, lo, hi int, items []T) []T {
	n := len(s) - (hi - lo) + len(items)
	if n > cap(s) || cap(s) > 4*n+16 {
		return append(append(append(make([]T, 0, n+n/2), s[:lo]...), items...), s[hi:]...)
	}
	copy(s[lo+len(items):n], s[hi:])
	copy(s[lo:n], items)
	clear(s[min(n, len(s)):])
	return s[:n]
}
