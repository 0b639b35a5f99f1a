package quick

// A parallel partition has two steps. First each task partitions a range where it lies, which leaves runs of lesser,
// equal and greater items. Then the runs that are on the wrong side change places, with no further comparison.

// Loop calls body on disjoint, non-empty ranges that cover [0, n), perhaps in parallel.
type Loop = func(n int, body func(lo, hi int))

const (
	// longBlock is the number of items in each block of a long slice. If it is smaller, a block of cheap comparisons is
	// not worth a steal. If it is larger, the work is divided less evenly.
	longBlock = 8192
	// fewBlocks and shortBlock apply to a shorter slice, which is still cut into up to fewBlocks blocks of at least
	// shortBlock items, because its comparisons may be slow. With fewer blocks, slow comparisons leave cores idle. With
	// more, the loop costs too much when comparisons are fast.
	fewBlocks  = 16
	shortBlock = 32
)

// partition is o.Partition, in parallel unless loop is nil.
func partition[E any](loop Loop, o Order[E], s []E, pivot E) Parts {
	if loop == nil || len(s) < 2*shortBlock {
		return o.Partition(s, pivot)
	}
	return partitionRanges(loop, len(s),
		func(lo, hi int) Parts { return o.Partition(s[lo:hi], pivot) },
		func(m move) { swap(s[m.a:][:m.len], s[m.b:][:m.len]) })
}

// side says how items compare with the pivot.
type side uint8

const (
	lesser side = iota
	equal
	greater
)

// run is the items from lo up to hi, which are all of one side.
type run struct {
	lo, hi int
	side   side
}

// move swaps the len items from a on with those from b on.
type move struct{ a, b, len int }

// partitionRanges is the part of partition that does not depend on the type of the n items.
func partitionRanges(loop Loop, n int, partitionRange func(lo, hi int) Parts, apply func(move)) (all Parts) {
	blocks := max(min(n/shortBlock, fewBlocks), n/longBlock)
	start := func(block int) int { return int(int64(n) * int64(block) / int64(blocks)) }
	ranges := make([]struct {
		Parts
		end int // the block after the range
	}, blocks)
	loop(blocks, func(lo, hi int) { ranges[lo].Parts, ranges[lo].end = partitionRange(start(lo), start(hi)), hi })
	if ranges[0].end == blocks {
		return ranges[0].Parts
	}

	runs := make([]run, 0, 3*fewBlocks)
	for block := 0; block < blocks; block = ranges[block].end {
		r, lo := ranges[block], start(block)
		equals, greaters := lo+r.Less, lo+r.Less+r.Equal
		runs = append(runs, run{lo, equals, lesser}, run{equals, greaters, equal}, run{greaters, start(r.end), greater})
		all = Parts{all.Less + r.Less, all.Equal + r.Equal}
	}
	for s, end := range [2]int{lesser: all.Less, equal: all.Less + all.Equal} {
		var moves []move
		moves, runs = gatherSide(runs, side(s), end)
		applyAll(loop, n, moves, apply)
	}
	return all
}

// gatherSide returns the moves that bring every item of the wanted side before index end. The runs must have exactly as
// many items before end as they have of that side. It also returns the runs that follow end after those moves.
func gatherSide(runs []run, wanted side, end int) (moves []move, rest []run) {
	var misplaced []run
	rest = make([]run, 0, len(runs))
	for _, r := range runs {
		if r.lo < min(r.hi, end) && r.side != wanted {
			misplaced = append(misplaced, run{r.lo, min(r.hi, end), r.side})
		}
		// Every misplaced run is known by the time that one reaches past end.
		for r.lo = max(r.lo, end); r.lo < r.hi && r.side == wanted; {
			m := &misplaced[0]
			n := min(m.hi-m.lo, r.hi-r.lo, longBlock)
			moves = append(moves, move{m.lo, r.lo, n})
			rest = append(rest, run{r.lo, r.lo + n, m.side})
			m.lo, r.lo = m.lo+n, r.lo+n
			if m.lo == m.hi {
				misplaced = misplaced[1:]
			}
		}
		if r.lo < r.hi {
			rest = append(rest, r)
		}
	}
	return moves, rest
}

// applyAll makes moves among n items, in parallel if the items are many.
func applyAll(loop Loop, n int, moves []move, apply func(move)) {
	some := func(lo, hi int) {
		for _, m := range moves[lo:hi] {
			apply(m)
		}
	}
	if n > 2*longBlock && len(moves) > 0 {
		loop(len(moves), some)
	} else {
		some(0, len(moves))
	}
}
