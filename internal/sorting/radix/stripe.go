package radix

// A slice is distributed in place, as in "Engineering In-place (Shared-memory) Sorting Algorithms" (Axtmann, Witt,
// Ferizovic and Sanders). It is cut into stripes. Each stripe's items go to a buffer of one block for each bucket,
// and a full block is written back over items that have been read. Then the blocks move to their buckets, and the
// buffers fill the gaps at the buckets' ends.
//
// A copy would be simpler, but touching new memory for the first time can cost more than the whole sort.

import "github.com/forkbatch/forkbatch/internal/scratch"

// blockBytes is the size of a block. If it is smaller, moving a block to a distant address is dominated by the cache
// miss. If it is larger, fewer buckets' buffers fit in the cache.
const blockBytes = 1024

// BlockLen returns the number of items in a block.
func BlockLen[E any]() int { return max(1, blockBytes/max(1, sizeOf[E]())) }

// Stripe is a part of a slice that one worker reads. After Forget, it can be used again for another.
type Stripe[E any] struct {
	items   []E
	read    int
	blocks  []Bucket // of the full blocks, which are at the start of items
	buffers []E      // a block for each bucket
	next    [MaxBuckets]int32
	// before counts the full blocks of each bucket. The plan turns that into the number of them that come before the next.
	before     [MaxBuckets]int
	firstSlot  int   // the plan's
	unfinished []int // the plan's: the slots at which Start left a path
}

// Begin starts on the given items.
func (s *Stripe[E]) Begin(items []E, buckets int) {
	s.items, s.read, s.blocks = items, 0, s.blocks[:0]
	s.buffers = scratch.Resize(s.buffers, buckets*BlockLen[E]())
	for bucket := range buckets {
		s.next[bucket], s.before[bucket] = int32(bucket*BlockLen[E]()), 0
	}
}

// Forget drops the stripe's pointers to the items, and its copies of them.
func (s *Stripe[E]) Forget() {
	s.items = nil
	clear(s.buffers)
}

// Unread returns the items that are left.
func (s *Stripe[E]) Unread() []E { return s.items[s.read:] }

// Read moves the next len(buckets) unread items to the buffers of the given buckets. When a buffer fills, Read copies
// it to the stripe as a full block, over items that it has already read.
func (s *Stripe[E]) Read(buckets []Bucket) {
	items, buffers, block := s.Unread()[:len(buckets)], s.buffers, BlockLen[E]()
	for i, bucket := range buckets {
		bucket %= MaxBuckets // which saves a bounds check
		at := int(s.next[bucket])
		buffers[at] = items[i]
		at++
		if start := int(bucket) * block; at == start+block {
			copy(s.items[len(s.blocks)*block:], buffers[start:at])
			s.blocks = append(s.blocks, bucket)
			s.before[bucket]++
			at = start
		}
		s.next[bucket] = int32(at)
	}
	s.read += len(buckets)
}

// buffered returns the items of a bucket that are in no full block.
func (s *Stripe[E]) buffered(bucket int) []E { return s.buffers[bucket*BlockLen[E]() : s.next[bucket]] }

// Abort puts the buffered items back, so that the stripe holds all of its items again.
func (s *Stripe[E]) Abort() {
	at := len(s.blocks) * BlockLen[E]()
	for bucket := range len(s.buffers) / BlockLen[E]() {
		at += copy(s.items[at:], s.buffered(bucket))
	}
}
