package sorting

// A radix sort distributes a slice into buckets by the ranks of its keys, and then sorts the buckets in parallel. Package
// radix defines ranks and depths, and has the steps.

import (
	"math/rand/v2"
	"slices"

	"github.com/forkbatch/forkbatch/internal/scratch"
	"github.com/forkbatch/forkbatch/internal/sorting/radix"
)

// radixSort is a sort by key in progress.
type radixSort[E any] struct {
	text bool // The keys are strings.
	// withKeys calls use with the keys of the items, which use must not keep.
	withKeys func(items []E, use func(radix.Keys))
	// sortShort sorts a slice that fits the cache, whose keys agree to the given depth.
	sortShort func(items []E, depth int)
	// byComparison sorts by comparison. It is nil for items that are numbers, since each pass then makes progress.
	byComparison func(w *worker, items []E)
}

const (
	// maxPasses is the number of passes after which a bucket is sorted by comparison. That ends the recursion on
	// strings that each pass barely separates, and on keys that change between calls. If it is larger, such input
	// wastes more passes. If it is much smaller, ordinary input falls back to the slower sort.
	maxPasses = 24
	// keyChunk is the number of keys that are read at a time. If it is larger, they and their ranks leave the level-1
	// cache. If it is smaller, the calls for each chunk take a larger share of the time.
	keyChunk = 256
	// stripeItems is the number of items that justify one more stripe. If it is smaller, a stripe's buffers cost more
	// than its worker saves. If it is larger, fewer workers share a pass.
	stripeItems = 1 << 16
)

// sort sorts items whose keys agree to the given depth, and which have been through the given number of passes.
func (s *radixSort[E]) sort(w *worker, items []E, depth, passes int) {
	switch {
	case len(items) < 2:
		return
	case len(items) <= radix.ShortLen:
		s.sortShort(items, depth)
		return
	case passes >= maxPasses && s.byComparison != nil:
		s.byComparison(w, items)
		return
	}
	sample := s.sample(w, items, depth)
	if s.text && slices.Min(sample) == slices.Max(sample) {
		all := s.agreement(w, items, depth)
		if all.Equal {
			return
		}
		depth = all.Depth
		sample = s.sample(w, items, depth)
	}
	buckets := new(radix.Buckets)
	buckets.Choose(sample)
	starts := s.distribute(w, items, buckets, depth)
	loop(w, buckets.Len, 1, func(w *worker, bucket, _ int) {
		if s.text || !buckets.OneRank(bucket) {
			s.sort(w, items[starts[bucket]:starts[bucket+1]], depth, passes+1)
		}
	})
}

// sample returns the ranks of random items. Each is a cache miss, so it draws chunks of them in parallel.
func (s *radixSort[E]) sample(w *worker, items []E, depth int) []uint64 {
	chosen := make([]E, radix.SampleSize(len(items)))
	ranks := make([]uint64, len(chosen))
	loop(w, len(chosen), keyChunk, func(_ *worker, lo, hi int) {
		for i := lo; i < hi; i++ {
			chosen[i] = items[rand.IntN(len(items))]
		}
		s.withKeys(chosen[lo:hi], func(keys radix.Keys) { keys.Ranks(ranks[lo:hi], depth) })
	})
	return ranks
}

// eachChunk calls use with the keys of each chunk of items, in order.
func (s *radixSort[E]) eachChunk(items []E, use func(radix.Keys)) {
	for lo := 0; lo < len(items); lo += keyChunk {
		s.withKeys(items[lo:min(lo+keyChunk, len(items))], use)
	}
}

// agreement returns how far the keys of items, which are strings, agree.
func (s *radixSort[E]) agreement(w *worker, items []E, depth int) (all radix.Agreement) {
	s.withKeys(items[:1], func(keys radix.Keys) { all = radix.Agree(radix.View[string](keys)[0]) })
	parts := slices.Repeat([]radix.Agreement{all}, len(items)/streamGrain+1)
	stream(w, len(items), func(lo, hi int) {
		part := all
		s.eachChunk(items[lo:hi], func(keys radix.Keys) { part = part.With(radix.View[string](keys), depth) })
		parts[lo/streamGrain] = part
	})
	for _, part := range parts {
		all = all.Meet(part)
	}
	return all
}

// distribute moves the items to their buckets, and returns where those start.
func (s *radixSort[E]) distribute(w *worker, items []E, buckets *radix.Buckets, depth int) []int {
	block := radix.BlockLen[E]()
	workers := min(w.Procs(), max(1, len(items)/stripeItems))
	stripeLen := (len(items)/workers/block + 1) * block
	idleStripes, idlePlans := scratch.PoolOf[radix.Stripe[E]](), scratch.PoolOf[radix.Plan[E]]()
	var stripes []*radix.Stripe[E]
	for lo := 0; lo < len(items); lo += stripeLen {
		stripe := idleStripes.Get()
		stripe.Begin(items[lo:min(lo+stripeLen, len(items))], buckets.Len)
		stripes = append(stripes, stripe)
	}
	s.readStripes(w, stripes, buckets, depth)

	// No more keys are asked for, so nothing below can fail.
	plan := idlePlans.Get()
	plan.Begin(items, stripes, buckets.Len)
	eachOf(w, len(stripes), workers, plan.Assign)
	eachOf(w, len(stripes), workers, plan.Start)
	plan.MakeRoutes()
	eachOf(w, plan.Routes(), workers, plan.Follow)
	eachOf(w, buckets.Len, workers, plan.Fill)
	eachOf(w, len(stripes), workers, func(i int) {
		stripes[i].Forget()
		idleStripes.Put(stripes[i])
	})
	starts := plan.Starts
	plan.Forget()
	idlePlans.Put(plan)
	return starts
}

// eachOf calls f for each index below n. It makes up to about eight chunks for each worker, or one if there is one
// worker.
func eachOf(w *worker, n, workers int, f func(int)) {
	loop(w, n, n/(1+8*(workers-1))+1, func(_ *worker, lo, hi int) {
		for i := lo; i < hi; i++ {
			f(i)
		}
	})
}

// readStripes has each stripe read all its items, in parallel. If a key panics, it puts the items back.
func (s *radixSort[E]) readStripes(w *worker, stripes []*radix.Stripe[E], buckets *radix.Buckets, depth int) {
	read := false
	defer func() {
		for i := 0; !read && i < len(stripes); i++ {
			stripes[i].Abort()
		}
	}()
	loop(w, len(stripes), 1, func(_ *worker, i, _ int) {
		var ranks [keyChunk]uint64
		var theirs [keyChunk]radix.Bucket
		s.eachChunk(stripes[i].Unread(), func(keys radix.Keys) {
			keys.Ranks(ranks[:], depth)
			buckets.Classify(theirs[:], ranks[:keys.Len()])
			stripes[i].Read(theirs[:keys.Len()])
		})
	})
	read = true
}
