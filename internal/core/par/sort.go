package par

import "slices"

// MaxParts is the most parts of a Sort.
const MaxParts = 64

// sortBlock is the items that one task of a Sort takes.
const sortBlock = 4096

// Counts has a number for each part.
type Counts [MaxParts]int

// Sort is the frame of a stable counting sort, of n items into parts. First it calls count on blocks of items, to add
// up how many entries each gives to each part. Then it calls move on the same blocks, with the index of each part's
// next entry. It returns where each part starts, and then the end.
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

// Gather calls find on blocks of the given size that cover [0, n), and returns what they append, in order.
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
