package driver

import (
	"math"
	"math/bits"
	"time"
)

const (
	// stepBits splits each power of two into 32 buckets, so that a bucket's
	// middle is within 2% of everything in it.
	stepBits = 5
	// rangeBits bounds a latency at 2^40 ns, about 18 minutes.
	rangeBits = 40
)

// histogram counts durations in buckets of equal relative width.
type histogram [(rangeBits - stepBits + 1) << stepBits]uint32

func (h *histogram) add(d time.Duration) {
	ns := uint64(min(max(d, 0), 1<<rangeBits-1))
	shift := max(bits.Len64(ns)-stepBits-1, 0)
	h[shift<<stepBits+int(ns>>shift)]++
}

func (h *histogram) merge(other *histogram) {
	for i, n := range other {
		h[i] += n
	}
}

// quantile returns the middle of the bucket in which a share q of the samples
// is reached, or zero without samples.
func (h *histogram) quantile(q float64) time.Duration {
	var total float64
	for _, n := range h {
		total += float64(n)
	}
	rank := math.Ceil(q * total)
	for i, n := range h {
		rank -= float64(n)
		if rank <= 0 {
			shift := max(i>>stepBits-1, 0)
			width := time.Duration(1) << shift
			return time.Duration(i-shift<<stepBits)*width + width/2
		}
	}
	return 0
}
