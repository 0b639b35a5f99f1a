package quickheap

// This file partitions long ranges of items in parallel, for batches and for making buckets.

import (
	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/sorting/quick"
)

// cutNearMiddle partitions s until it has a pivot outside the first and last eighths of s, and returns that pivot's
// index. It works in parallel unless loop is nil.
func cutNearMiddle[T any](loop par.Loop, o quick.Order[T], s []T) int {
	// The piece starts at lo, and holds the middle.
	for piece, lo := quick.Whole(s), 0; ; {
		left, right := quick.Split(loop, o, piece)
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

// enoughSpans is the number of spans from which divide gives each span to one task. With fewer spans, it takes them in
// turn and partitions each in parallel. If it is smaller, cores are idle. If it is larger, more partitions are parallel
// ones, which move items twice.
const enoughSpans = 8

// divide partitions the given spans of s until none has more than most items, and returns the resulting spans in order.
// Each cut leaves one item, its pivot, between the two new spans.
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
		cuts := make([]int, len(long))
		// across runs over the spans, and within runs each span's partitions. Only one of them is parallel.
		within, across := par.Loop(nil), loop
		if len(long) < enoughSpans {
			within, across = loop, par.Serial
		}
		across(len(long), func(lo, hi int) {
			for i := lo; i < hi; i++ {
				cuts[i] = long[i].lo + cutNearMiddle(within, o, s[long[i].lo:long[i].hi])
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
