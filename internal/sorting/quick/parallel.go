package quick

// A parallel partition has two steps. First each task partitions a range where it lies, which leaves runs of lesser,
// equal and greater items. Then the runs that are on the wrong side change places, with no further comparison. Several
// slices can go through those steps together, so that a caller whose loops do not nest still keeps every core busy.

// Loop calls body on disjoint, non-empty ranges that cover [0, n), perhaps in parallel.
type Loop = func(n int, body func(lo, hi int))

const (
	// longBlock is the number of items in each block of a long slice. If it is smaller, a block of cheap comparisons is
	// not worth a steal. If it is larger, the work is divided less evenly.
	longBlock = 8192
	// fewBlocks and shortBlock apply to a shorter slice, which is still cut into about fewBlocks blocks of at least
	// shortBlock items, because its comparisons may be slow. With fewer blocks, slow comparisons leave cores idle. With
	// more, the loop costs too much when comparisons are fast.
	fewBlocks  = 16
	shortBlock = 32
)

// Halves is the pieces on either side of a pivot.
type Halves[E any] struct{ Left, Right Piece[E] }

// SplitAll is [Split] for each of the pieces. Tasks share the work of a long piece, and take several short ones.
func SplitAll[E any](loop Loop, o Order[E], pieces []Piece[E]) []Halves[E] {
	// Each piece gets its pivot first, and the rest of it is partitioned. A piece with no pivot has been sorted instead.
	lengths := make([]int, len(pieces))
	loop(len(pieces), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			if pieces[i].choosePivot(o) {
				lengths[i] = len(pieces[i].Items) - 1
			}
		}
	})
	parts := partitionAll(loop, lengths,
		func(i, lo, hi int) Parts { return o.Partition(pieces[i].Items[1+lo:1+hi], pieces[i].Items[0]) },
		func(m move) { swap(pieces[m.slice].Items[1+m.a:][:m.len], pieces[m.slice].Items[1+m.b:][:m.len]) })
	halves := make([]Halves[E], len(pieces))
	for i, p := range pieces {
		if lengths[i] > 0 {
			halves[i].Left, halves[i].Right = p.placePivot(parts[i])
		}
	}
	return halves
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

// move swaps the len items of a slice from a on with those from b on.
type move struct{ slice, a, b, len int }

// block is the items of a slice from lo up to hi. A task that takes neighbouring blocks of one slice partitions them as one:
// the first then has all their items, and the others have none.
type block struct {
	slice, lo, hi int
	Parts
}

// cutIntoBlocks returns the blocks of slices that have the given lengths, and the sum of those.
func cutIntoBlocks(lengths []int) (blocks []block, total int) {
	for _, n := range lengths {
		total += n
	}
	size := max(shortBlock, min(total/fewBlocks, longBlock))
	blocks = make([]block, 0, total/size+len(lengths))
	for slice, n := range lengths {
		count := int64(max(n/size, min(n, 1)))
		for i := range count {
			blocks = append(blocks, block{slice: slice, lo: int(int64(n) * i / count), hi: int(int64(n) * (i + 1) / count)})
		}
	}
	return blocks, total
}

// partitionAll is the part of SplitAll that does not depend on the type of the items. It partitions slices that have the given
// lengths.
func partitionAll(loop Loop, lengths []int, partition func(slice, lo, hi int) Parts, apply func(move)) []Parts {
	blocks, total := cutIntoBlocks(lengths)
	loop(len(blocks), func(next, end int) {
		for next < end {
			first := &blocks[next]
			for next++; next < end && blocks[next].slice == first.slice; next++ {
				first.hi, blocks[next].lo = blocks[next].hi, blocks[next].hi
			}
			first.Parts = partition(first.slice, first.lo, first.hi)
		}
	})

	parts, runs := make([]Parts, len(lengths)), make([]run, 0, 3*fewBlocks)
	var moves [greater][]move // by the side that they gather
	for _, b := range blocks {
		if b.lo == b.hi {
			continue
		}
		all := &parts[b.slice]
		*all = Parts{all.Less + b.Less, all.Equal + b.Equal}
		equals, greaters := b.lo+b.Less, b.lo+b.Less+b.Equal
		runs = append(runs, run{b.lo, equals, lesser}, run{equals, greaters, equal}, run{greaters, b.hi, greater})
		if b.hi < lengths[b.slice] {
			continue
		}
		if b.lo > 0 {
			rest := gatherSide(&moves[lesser], b.slice, runs, lesser, all.Less)
			gatherSide(&moves[equal], b.slice, rest, equal, all.Less+all.Equal)
		}
		runs = runs[:0]
	}
	applyAll(loop, total, moves[lesser], apply)
	applyAll(loop, total, moves[equal], apply)
	return parts
}

// gatherSide appends the moves that bring every item of the wanted side before index end of a slice. The runs must have exactly
// as many items before end as they have of that side. It returns the runs that follow end after those moves.
func gatherSide(moves *[]move, slice int, runs []run, wanted side, end int) (rest []run) {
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
			*moves = append(*moves, move{slice, m.lo, r.lo, n})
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
	return rest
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
