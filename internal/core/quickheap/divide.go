package quickheap

// The long steps, in parallel.

import (
	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/sorting/quick"
)

// cutNearMiddle partitions s, in parallel unless loop is nil, and returns the index of a pivot that is outside its first and last eighths.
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
		cuts, within, across := make([]int, len(long)), par.Loop(nil), loop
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
