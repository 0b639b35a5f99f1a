package wsruntime

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/forkbatch/forkbatch/internal/quick"
	"github.com/forkbatch/forkbatch/internal/radix"
)

// radixSort is a sort by key in progress.
type radixSort[E any, K cmp.Ordered] struct {
	// keysOf returns the keys of some items. It may use and grow room.
	keysOf func(items []E, room *[]K) []K
	// sortShort sorts a slice that fits the cache, whose keys agree to the given depth.
	sortShort func(items []E, depth int, r *radixRoom[E, K])
	order     quick.Scanner[E]

	mu   sync.Mutex
	free []*radixRoom[E, K] // under mu
}

// radixRoom is what one task of a radix sort works in.
type radixRoom[E any, K cmp.Ordered] struct {
	keys   []K
	words  radix.Words[E, K]
	stripe *radix.Stripe[E]
	plan   *radix.Plan[E]
}

// forget drops the pointers that a short sort has left in r.
func (r *radixRoom[E, K]) forget() {
	clear(r.keys)
	r.words.Forget()
}

func (s *radixSort[E, K]) take() *radixRoom[E, K] {
	s.mu.Lock()
	defer s.mu.Unlock()
	last := len(s.free) - 1
	if last < 0 {
		return &radixRoom[E, K]{stripe: new(radix.Stripe[E]), plan: new(radix.Plan[E])}
	}
	r := s.free[last]
	s.free = s.free[:last]
	return r
}

func (s *radixSort[E, K]) give(rooms ...*radixRoom[E, K]) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.free = append(s.free, rooms...)
}

const (
	// maxPasses is far more than any consistent numbers need. It ends the recursion for other keys.
	maxPasses = 24
	// keyChunk is the keys that are read at a time: they stay in the level-1 cache.
	keyChunk = 256
	// stripeItems is the shortest stripe that is worth a worker and its buffers.
	stripeItems = 1 << 16
)

// sort sorts items whose keys agree to the given depth, and which have been through so many passes.
func (s *radixSort[E, K]) sort(w *Worker, items []E, depth, passes int) {
	switch {
	case len(items) < 2:
		return
	case len(items) <= radix.ShortMax:
		r := s.take()
		s.sortShort(items, depth, r)
		s.give(r)
		return
	case passes == maxPasses:
		quicksort(w, quick.Whole(items), quick.By[E](s.order.Compare))
		return
	}
	sample := s.sample(items, depth)
	if radix.IsText[K]() && slices.Min(sample) == slices.Max(sample) {
		all := s.agreement(w, items, depth)
		if all.Equal {
			return
		}
		depth = all.Depth
		sample = s.sample(items, depth)
	}
	buckets := new(radix.Buckets)
	buckets.Choose(sample)
	starts := s.distribute(w, items, buckets, depth)
	ForGrain(w, 0, buckets.Len, 1, func(w *Worker, bucket, _ int) {
		if radix.IsText[K]() || !buckets.OneRank(bucket) {
			s.sort(w, items[starts[bucket]:starts[bucket+1]], depth, passes+1)
		}
	})
}

// sample returns the ranks of random items.
func (s *radixSort[E, K]) sample(items []E, depth int) []uint64 {
	r := s.take()
	defer s.give(r)
	ranks := make([]uint64, radix.SampleSize(len(items)))
	for i := range ranks {
		radix.Ranks(ranks[i:], s.keysOf(items[rand.IntN(len(items)):][:1], &r.keys), depth)
	}
	return ranks
}

// agreement returns how far the keys of items, which are strings, agree.
func (s *radixSort[E, K]) agreement(w *Worker, items []E, depth int) radix.Agreement {
	first := radix.Agree(s.keysOf(items[:1], new([]K))[0])
	return fold(w, len(items), func(lo, hi int) radix.Agreement {
		r, all := s.take(), first
		defer s.give(r)
		for chunk := range slices.Chunk(items[lo:hi], keyChunk) {
			all = radix.With(all, s.keysOf(chunk, &r.keys), depth)
		}
		return all
	}, radix.Agreement.Meet)
}

// distribute moves the items to their buckets, and returns where those start.
func (s *radixSort[E, K]) distribute(w *Worker, items []E, buckets *radix.Buckets, depth int) []int {
	block := radix.BlockLen[E]()
	workers := min(w.core().Procs(), max(1, len(items)/stripeItems))
	stripeLen := (len(items)/workers/block + 1) * block
	var rooms []*radixRoom[E, K]
	var stripes []*radix.Stripe[E]
	for part := range slices.Chunk(items, stripeLen) {
		r := s.take()
		r.stripe.Begin(part, buckets.Len)
		rooms, stripes = append(rooms, r), append(stripes, r.stripe)
	}
	defer s.give(rooms...)
	s.readStripes(w, rooms, buckets, depth)

	// No more keys are asked for, so nothing below can fail.
	plan := rooms[0].plan
	plan.Make(items, stripes, buckets.Len)
	eachOf(w, plan.Routes(), workers, plan.Follow)
	eachOf(w, buckets.Len, workers, plan.Fill)
	return plan.Starts
}

// eachOf calls f on 0 to n-1, in a few chunks for each of the given workers.
func eachOf(w *Worker, n, workers int, f func(int)) {
	ForGrain(w, 0, n, n/(1+8*(workers-1))+1, func(_ *Worker, lo, hi int) {
		for i := lo; i < hi; i++ {
			f(i)
		}
	})
}

func (s *radixSort[E, K]) readStripes(w *Worker, rooms []*radixRoom[E, K], buckets *radix.Buckets, depth int) {
	read := false
	defer func() {
		for i := 0; !read && i < len(rooms); i++ {
			rooms[i].stripe.Abort()
		}
	}()
	ForGrain(w, 0, len(rooms), 1, func(_ *Worker, i, _ int) {
		var ranks [keyChunk]uint64
		var theirs [keyChunk]radix.Bucket
		r := rooms[i]
		for chunk := range slices.Chunk(r.stripe.Unread(), keyChunk) {
			radix.Ranks(ranks[:], s.keysOf(chunk, &r.keys), depth)
			buckets.Classify(theirs[:], ranks[:len(chunk)])
			r.stripe.Read(theirs[:len(chunk)])
		}
	})
	read = true
}
