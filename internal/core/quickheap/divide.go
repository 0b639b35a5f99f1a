package quickheap

// The long steps, in parallel.

import (
	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/quick"
)

// shared is an order whose partitions run in a loop.
type shared[T any] struct {
	quick.Order[T]
	loop par.Loop
}

const (
	// A partition has up to mostBlocks blocks, of at least leastBlock items. Those are small because a comparison
	// may be slow. Where it is not, a thief comes too late, and the loop costs little.
	mostBlocks = 16
	leastBlock = 32
)

// Partition has each range partitioned where it is, and then exchanges the parts without a comparison.
func (o shared[T]) Partition(s []T, pivot T) (all quick.Parts) {
	blocks := min(len(s)/leastBlock, mostBlocks)
	if blocks < 2 {
		return o.Order.Partition(s, pivot)
	}
	var ranges [mostBlocks]struct {
		quick.Parts
		end int // the block after it
	}
	start := func(block int) int { return int(int64(len(s)) * int64(block) / int64(blocks)) }
	o.loop(blocks, func(lo, hi int) {
		ranges[lo].Parts, ranges[lo].end = o.Order.Partition(s[start(lo):start(hi)], pivot), hi
	})
	for block := 0; block < blocks; block = ranges[block].end {
		next, at := ranges[block], start(block)
		greater := at - all.Less - all.Equal
		// The range's lesser and equal items pass the greater ones so far, and then its lesser ones pass the equal.
		quick.Exchange(s[at-greater:at+next.Less], greater)
		quick.Exchange(s[at-greater+next.Less:at+next.Less+next.Equal], greater)
		quick.Exchange(s[all.Less:at-greater+next.Less], all.Equal)
		all = quick.Parts{Less: all.Less + next.Less, Equal: all.Equal + next.Equal}
	}
	return all
}

// cutNearMiddle partitions s, and returns the index of a pivot that is outside its first and last eighths.
func cutNearMiddle[T any](o quick.Order[T], s []T) int {
	// The piece starts at lo, and holds the middle.
	for piece, lo := quick.Whole(s), 0; ; {
		left, right := quick.Split(o, piece)
		placed := span{lo + len(left.Items), lo + len(piece.Items) - len(right.Items)}
		switch cut := min(max(len(s)/2, placed.lo), placed.hi-1); {
		case min(cut, len(s)-cut) >= len(s)/8:
			return cut
		case cut < len(s)/2:
			piece, lo = right, placed.hi
		default:
			piece = left
		}
	}
}

// span is the indices from lo up to hi.
type span struct{ lo, hi int }

func (s span) len() int { return s.hi - s.lo }

// enoughSpans is as many as are better split side by side than each in parallel.
const enoughSpans = 8

// divide splits spans of s until none has over most items. It returns the new spans in order, with a pivot in each
// new gap.
func divide[T any](loop par.Loop, o quick.Order[T], s []T, spans []span, most int) []span {
	for {
		var long []span
		for _, part := range spans {
			if part.len() > most {
				long = append(long, part)
			}
		}
		if len(long) == 0 {
			return spans
		}
		cuts, each, across := make([]int, len(long)), o, loop
		if len(long) < enoughSpans {
			each, across = shared[T]{o, loop}, par.Serial
		}
		across(len(long), func(lo, hi int) {
			for i := lo; i < hi; i++ {
				cuts[i] = long[i].lo + cutNearMiddle(each, s[long[i].lo:long[i].hi])
			}
		})
		next := make([]span, 0, len(spans)+len(long))
		for _, part := range spans {
			if part.len() > most {
				next = append(next, span{part.lo, cuts[0]})
				part.lo, cuts = cuts[0]+1, cuts[1:]
			}
			next = append(next, part)
		}
		spans = next
	}
}
