package par

import "slices"

// MaxParts is the greatest number of parts that Sort accepts. If it is larger, every block has more counters to
// allocate. If it is smaller, callers can divide their work among fewer tasks.
const MaxParts = 64

// sortBlock is the number of items in a block of Sort. If it is smaller, the serial sum over all the blocks' counters
// takes longer. If it is larger, a short input has too few blocks to keep the cores busy.
const sortBlock = 4096

// Counts has a number for each part.
type Counts [MaxParts]int

// Sort organizes a stable counting sort. Each of the caller's n items may produce entries, and each entry belongs to
// one of the parts. The caller stores both, and Sort only computes indices.
//
// First Sort calls count on each block of items, and count adds the number of the block's entries in each part to
// counts. Then Sort calls move on the same blocks. There counts[p] is the index at which move must write the block's
// next entry of part p, and move increments it after each entry. Blocks may run in parallel.
//
// Sort returns the index at which each part starts, followed by the total number of entries.
func Sort(loop Loop, n, parts int, count, move func(lo, hi int, counts *Counts)) (starts []int) {
	counts := make([]Counts, Count(n, sortBlock))
	Blocks(loop, n, sortBlock, func(block, lo, hi int) { count(lo, hi, &counts[block]) })
	total := 0
	for part := range parts {
		starts = append(starts, total)
		for block := range counts {
			counts[block][part], total = total, total+counts[block][part]
		}
	}
	Blocks(loop, n, sortBlock, func(block, lo, hi int) { move(lo, hi, &counts[block]) })
	return append(starts, total)
}

// Gather calls find on ranges that cover [0, n), perhaps in parallel, and returns everything that find appends to
// found, in the order of the ranges. Each range consists of one or more blocks of the given size.
func Gather[T any](loop Loop, n, size int, find func(lo, hi int, found []T) []T) []T {
	blocks := make([][]T, Count(n, size))
	loop(len(blocks), func(first, end int) {
		blocks[first] = find(first*size, min(n, end*size), nil)
	})
	if len(blocks) == 1 {
		return blocks[0]
	}
	return slices.Concat(blocks...)
}
