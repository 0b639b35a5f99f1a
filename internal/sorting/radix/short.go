package radix

// A slice that fits the cache is scattered into about as many buckets as it has items. Nearly every bucket then
// holds at most four, and one pass of minima and maxima, which has no branch to mispredict, sorts all of those.

import (
	"math/bits"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/scratch"
)

const (
	// No short slice has more than maxShort items, so that a count or an index fits in 16 bits.
	shortBits = 15
	maxShort  = 1 << shortBits
	// tinyMax is the length of the longest slice that sortShort passes to sortTiny. If it is larger, comparing all
	// pairs costs more than counting. If it is smaller, tiny slices pay for scratch memory and several passes.
	tinyMax = 24
	// smoothed is the greatest number of items in a bucket that smooth can sort. A bucket with more is called crowded.
	smoothed = 4
)

// ShortLen is the length of the longest slice that is sorted without being distributed first. It allows 32 bytes of the
// level-2 cache for each item, its copy and its count. If it is larger, scattering the items misses the cache. If it is
// smaller, slices that would fit pay for an extra pass.
var ShortLen = min(maxShort, hw.FitL2(32))

type stretch struct{ lo, hi uint16 }

// shortSort is the scratch memory of sortShort.
type shortSort struct {
	items   [maxShort]uint64 // wide enough for any integer
	counts  [maxShort]uint16
	crowded []stretch // a stack of the buckets that are left to sort
}

var shortSorts = scratch.PoolOf[shortSort]()

func sortShort[T integer](s []T) {
	if len(s) <= tinyMax {
		sortTiny(s)
		return
	}
	sc := shortSorts.Get()
	sortShortIn(sc, s)
	shortSorts.Put(sc)
}

// sortShortIn sorts s with the scratch memory sc. It scatters the items into buckets by their digits, lets smooth sort
// the small buckets, and then sorts each crowded one. If the digit drops no bits, the scatter alone sorts s.
func sortShortIn[T integer](sc *shortSort, s []T) {
	d := digitOf(s, bits.Len(uint(len(s)-1)))
	if d.last == 0 {
		return
	}
	counts := sc.counts[:d.last+1]
	clear(counts)
	for _, x := range s {
		counts[d.of(uint64(x))]++
	}
	below := len(sc.crowded)
	sc.place(counts)
	items := narrowed[T](sc.items[:len(s)])
	scatter(d, items, s, counts)
	if d.shift == 0 {
		sc.crowded = sc.crowded[:below]
		copy(s, items)
		return
	}
	smooth(s, items)
	for last := len(sc.crowded) - 1; last >= below; last-- {
		bucket := s[sc.crowded[last].lo:sc.crowded[last].hi]
		sc.crowded = sc.crowded[:last]
		if len(bucket) > splitMax {
			sortShortIn(sc, bucket)
		} else {
			split(bucket, splitRounds)
		}
	}
}

// The items of a crowded bucket are unevenly spread, so another scatter may achieve little. A bucket of up to splitMax
// items is therefore partitioned, at most splitRounds deep. If splitMax is larger, partitioning costs more than a
// scatter; if it is smaller, more scatters are wasted. If splitRounds is larger, bad pivots waste more rounds; if it is
// smaller, sortTiny gets long slices.
const (
	splitMax    = 160
	splitRounds = 8
)

// split is a quicksort with no branch on a comparison. It leaves a piece to sortTiny when it has no rounds left.
func split[T integer](s []T, rounds int) {
	for ; len(s) > tinyMax/2 && rounds > 0; rounds-- {
		a, b, c := s[0], s[len(s)/2], s[len(s)-1]
		pivot := max(min(a, b), min(max(a, b), c))
		less := partition(s, pivot)
		split(s[:less], rounds-1)
		s = s[less:]
		if less == 0 {
			// The pivot is the least item, so all that are less than the next value are in place.
			if pivot+1 < pivot {
				return
			}
			s = s[partition(s, pivot+1):]
		}
	}
	sortTiny(s)
}

// partition moves the items that are less than pivot to the start of s, and returns their number. It swaps every item,
// so that it needs no branch on a comparison.
func partition[T integer](s []T, pivot T) (less int) {
	for i, x := range s {
		s[i], s[less] = s[less], x
		step := 0
		if x < pivot {
			step = 1
		}
		less += step
	}
	return less
}

// digit is the top bits of an item's distance from the least item. So bits that all items share cost nothing, and
// signed types need no conversion.
type digit struct {
	least uint64
	shift uint
	last  uint64 // the greatest item's digit
}

// digitOf returns a digit for s with at most the given number of bits.
func digitOf[T integer](s []T, width int) digit {
	lo, hi := s[0], s[len(s)-1]
	lo, hi = min(lo, hi), max(lo, hi)
	for i := 1; i < len(s); i += 2 {
		// Taking two at a time halves the chain of dependent instructions.
		lo, hi = min(lo, min(s[i-1], s[i])), max(hi, max(s[i-1], s[i]))
	}
	span := uint64(hi) - uint64(lo)
	shift := uint(max(0, bits.Len64(span)-width))
	return digit{uint64(lo), shift, span >> shift}
}

// of returns the digit of x. The "& 63" lets the compiler omit its code for shifts of 64 or more.
func (d digit) of(x uint64) uint64 { return (x - d.least) >> (d.shift & 63) }

// scatter is a function of its own so that its loop gets all the registers.
//
//go:noinline
func scatter[T integer](d digit, dst, src []T, next []uint16) {
	for _, x := range src {
		at := &next[d.of(uint64(x))]
		dst[*at] = x
		*at++
	}
}

// place replaces each count with the index at which its bucket begins, and pushes the crowded buckets on sc.crowded.
func (sc *shortSort) place(counts []uint16) {
	at := uint16(0)
	for i, n := range counts {
		counts[i] = at
		if n > smoothed {
			sc.crowded = append(sc.crowded, stretch{at, at + n})
		}
		at += n
	}
}

// smooth copies src, which has at least three items, to dst. It holds the three greatest items so far in a, b and c, in
// order, and at each step writes the least of those and the next item. So an item can move up to three positions
// towards the start, which sorts every bucket of up to four items. No item leaves its bucket, since the buckets are in
// order.
func smooth[T integer](dst, src []T) {
	a, b, c := min(src[0], src[1]), max(src[0], src[1]), src[2]
	a, b, c = min(a, c), min(b, max(a, c)), max(b, c)
	rest := src[3:]
	out := dst[:len(rest)]
	for i, x := range rest {
		out[i] = min(a, x)
		a, b, c = min(b, max(a, x)), min(c, max(b, x)), max(c, x)
	}
	dst[len(rest)], dst[len(rest)+1], dst[len(rest)+2] = a, b, c
}

// sortTiny is an insertion sort that passes every item, so that it has no branch to mispredict.
func sortTiny[T integer](s []T) {
	for i, x := range s {
		sorted := s[:i]
		for j, y := range sorted {
			sorted[j], x = inOrder(x, y)
		}
		s[i] = x
	}
}

// inOrder returns the lesser of x and y, and the greater. Bytes are widened, since they have no conditional move.
func inOrder[T integer](x, y T) (lo, hi T) {
	if sizeOf[T]() == 1 {
		return T(min(int32(x), int32(y))), T(max(int32(x), int32(y)))
	}
	return min(x, y), max(x, y)
}
