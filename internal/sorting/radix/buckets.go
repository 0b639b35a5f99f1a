package radix

// Buckets are chosen from a sample of the ranks. If equal steps between the sample's ends divide it about evenly,
// a rank's bucket is a subtraction and a shift. Otherwise it is found by a search among the sample's quantiles,
// which costs a few nanoseconds more but suits any distribution. Each quantile then has a bucket to itself, so
// frequent keys are done with in one pass.

import (
	"math/bits"

	"github.com/forkbatch/forkbatch/internal/hw"
)

const (
	// MaxBuckets is the most buckets on any machine. There are fewer if the level-2 cache cannot hold a block for each.
	MaxBuckets = 1024
	// bucketItems is the mean number of items in a bucket at which bucketsFor stops adding buckets. If it is smaller, a
	// pass needs more buffers for buckets that already fit the cache. If it is larger, more buckets need a second pass.
	bucketItems = 2048
	// samplesPerBucket is the number of ranks sampled for each bucket. If it is smaller, the buckets' sizes vary more.
	// If it is larger, drawing and sorting the sample, which is serial, takes longer.
	samplesPerBucket = 4
	// uneven is how many times its share of the sample a bucket of equal steps may hold before Choose uses quantiles.
	// If it is smaller, evenly spread keys pay for the search. If it is larger, skewed keys need more passes.
	uneven = 8
)

// Bucket is the number of a bucket.
type Bucket uint16

// Buckets maps ranks to buckets, in order.
type Buckets struct {
	// Len is the number of buckets.
	Len int

	steps     digit
	quantiles []uint64               // in order; nil if the steps are equal
	tree      [MaxBuckets / 2]uint64 // the quantiles as a search tree, whose root is at 1
}

func bucketsFor(items int) int {
	return min(MaxBuckets, hw.FitL2(blockBytes), max(2*uneven, 1<<bits.Len(uint(items/bucketItems))))
}

// SampleSize returns how many ranks to sample among the given number of items.
func SampleSize(items int) int { return samplesPerBucket * bucketsFor(items) }

// Choose sets b from a sample, which it sorts.
func (b *Buckets) Choose(sample []uint64) {
	sortShort(sample)
	most := len(sample) / samplesPerBucket
	b.steps = digitOf(sample, bits.Len(uint(most-1)))
	b.Len, b.quantiles = int(b.steps.last)+1, nil
	for i := uneven * samplesPerBucket; i < len(sample); i++ {
		if b.steps.of(sample[i]) == b.steps.of(sample[i-uneven*samplesPerBucket]) {
			b.chooseQuantiles(sample, min(most, len(b.tree)))
			return
		}
	}
}

// chooseQuantiles makes a search tree of at most the given number of leaves.
func (b *Buckets) chooseQuantiles(sample []uint64, leaves int) {
	q := make([]uint64, 0, leaves)
	for i := 1; i < leaves; i++ {
		if rank := sample[i*len(sample)/leaves]; len(q) == 0 || rank != q[len(q)-1] {
			q = append(q, rank)
		}
	}
	// The tree needs a power of two of leaves, and one more leaf than it has nodes. Repeat the last quantile until
	// every leaf has one for atLeaf to compare with.
	leaves = 1 << bits.Len(uint(len(q)))
	for len(q) < leaves {
		q = append(q, q[len(q)-1])
	}
	for node := 1; node < leaves; node++ {
		// The node is number node-2^level of the 2^level on its level, each of which covers an equal range of leaves.
		// It holds the quantile of the last leaf in the left half of its range.
		level := bits.Len(uint(node)) - 1
		b.tree[node] = q[(2*(node-1<<level)+1)*leaves>>(level+1)-1]
	}
	b.Len, b.quantiles = 2*leaves, q
}

// OneRank reports whether all in a bucket have the same rank.
func (b *Buckets) OneRank(bucket int) bool { return b.quantiles != nil && bucket%2 == 1 }

// Classify sets buckets to those of the ranks.
func (b *Buckets) Classify(buckets []Bucket, ranks []uint64) {
	buckets = buckets[:len(ranks)]
	if b.quantiles == nil {
		// The sample need not hold the least or the greatest rank.
		d := b.steps
		for i, rank := range ranks {
			buckets[i] = Bucket(min(d.of(max(rank, d.least)), d.last))
		}
		return
	}
	// Four searches go down together, so that none waits for its own last step.
	leaves := uint64(len(b.quantiles))
	for ; len(ranks) >= 4 && len(buckets) >= 4; ranks, buckets = ranks[4:], buckets[4:] {
		i, j, k, l := uint64(1), uint64(1), uint64(1), uint64(1)
		for i < leaves {
			i, j, k, l = b.child(i, ranks[0]), b.child(j, ranks[1]), b.child(k, ranks[2]), b.child(l, ranks[3])
		}
		buckets[0], buckets[1] = b.atLeaf(i-leaves, ranks[0]), b.atLeaf(j-leaves, ranks[1])
		buckets[2], buckets[3] = b.atLeaf(k-leaves, ranks[2]), b.atLeaf(l-leaves, ranks[3])
	}
	for n, rank := range ranks {
		i := uint64(1)
		for i < leaves {
			i = b.child(i, rank)
		}
		buckets[n] = b.atLeaf(i-leaves, rank)
	}
}

// child returns 2*node+1 if rank is greater than the node's quantile, and otherwise 2*node. It needs no branch: the
// subtraction borrows exactly if rank is greater, and the addition takes that as its carry. The modulo saves a bounds
// check.
func (b *Buckets) child(node, rank uint64) uint64 {
	_, greater := bits.Sub64(b.tree[node%(MaxBuckets/2)], rank, 0)
	node, _ = bits.Add64(node, node, greater)
	return node
}

// atLeaf returns the bucket of a rank whose search ended at leaf. Each leaf has two buckets: an odd one for the ranks
// that equal its quantile, and an even one for the others.
func (b *Buckets) atLeaf(leaf, rank uint64) Bucket {
	var equal Bucket
	if rank == b.quantiles[leaf] {
		equal = 1
	}
	return Bucket(2*leaf) + equal
}
