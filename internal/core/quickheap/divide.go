package quickheap

// This file partitions long ranges of items in parallel, for batches and for making buckets.

import (
	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/sorting/quick"
)

// span is the indices from lo up to hi.
type span struct{ lo, hi int }

func (s span) len() int { return s.hi - s.lo }

// cutAmong returns the index in pivots that is nearest to the middle of s. It reports whether that is a fair cut: one outside
// the first and last eighths of s.
func (s span) cutAmong(pivots span) (cut int, fair bool) {
	cut = min(max(s.lo+s.len()/2, pivots.lo), pivots.hi-1)
	return cut, min(cut-s.lo, s.hi-cut) >= s.len()/8
}

// cutNearMiddle partitions a span of s, on the calling goroutine, until it has a fair cut, and returns that.
func cutNearMiddle[T any](o quick.Order[T], s []T, part span) int {
	// The piece starts at lo, and holds the middle.
	for piece, lo := quick.Whole(s[part.lo:part.hi]), part.lo; ; {
		left, right := quick.Split(nil, o, piece)
		pivots := span{lo + len(left.Items), lo + len(piece.Items) - len(right.Items)}
		switch cut, fair := part.cutAmong(pivots); {
		case fair:
			return cut
		case cut < part.lo+part.len()/2:
			piece, lo = right, pivots.hi
		default:
			piece = left
		}
	}
}

const (
	// manySpans is the number of equal spans from which divide gives each to one task. If it is smaller, 64 cores have too few
	// tasks. If it is larger, more partitions are shared ones, which move items twice.
	manySpans = 128
	// mostRounds bounds the rounds of shared partitions. Only bad pivots need more, and one task copes with those better.
	mostRounds = 12
)

// divide partitions the given spans of s until none has more than most items, and returns the resulting spans in order.
// Each cut leaves one item, its pivot, between the two new spans.
//
// While some spans are long, all the tasks share the partitions of those. Then each task finishes some spans by itself.
func divide[T any](loop par.Loop, o quick.Order[T], s []T, spans []span, most int) []span {
	total := 0
	for _, part := range spans {
		total += part.len()
	}
	longest := max(most, total/manySpans)
	for round := 0; round < mostRounds && anyLonger(spans, longest); round++ {
		spans = cutTogether(loop, o, s, spans, longest)
	}
	if !anyLonger(spans, most) {
		return spans
	}
	return par.Gather(loop, len(spans), 1, func(lo, hi int) (done []span) {
		for _, part := range spans[lo:hi] {
			done = appendDivided(done, o, s, part, most)
		}
		return done
	})
}

func anyLonger(spans []span, most int) bool {
	for _, part := range spans {
		if part.len() > most {
			return true
		}
	}
	return false
}

// cutTogether partitions once each span that has more than most items, and cuts it there if that is fair.
func cutTogether[T any](loop par.Loop, o quick.Order[T], s []T, spans []span, most int) (next []span) {
	pieces := make([]quick.Piece[T], 0, len(spans))
	for _, part := range spans {
		if part.len() > most {
			pieces = append(pieces, quick.Whole(s[part.lo:part.hi]))
		}
	}
	halves := quick.SplitAll(loop, o, pieces)
	next = make([]span, 0, len(spans)+len(halves))
	for _, part := range spans {
		if part.len() > most {
			pivots := span{part.lo + len(halves[0].Left.Items), part.hi - len(halves[0].Right.Items)}
			halves = halves[1:]
			if cut, fair := part.cutAmong(pivots); fair {
				next = append(next, span{part.lo, cut})
				part.lo = cut + 1
			}
		}
		next = append(next, part)
	}
	return next
}

// appendDivided is divide for one span, on the calling goroutine. It appends the resulting spans to done.
func appendDivided[T any](done []span, o quick.Order[T], s []T, part span, most int) []span {
	for part.len() > most {
		cut := cutNearMiddle(o, s, part)
		done = appendDivided(done, o, s, span{part.lo, cut}, most)
		part.lo = cut + 1
	}
	return append(done, part)
}
