package par

// Collect calls f on ranges that cover [0, n), perhaps in parallel, and returns its results in the order of the ranges. Each
// range consists of one or more blocks of the given size.
func Collect[T any](loop Loop, n, size int, f func(lo, hi int) T) []T {
	results := make([]T, Count(n, size))
	ends := make([]int, len(results))
	loop(len(results), func(first, end int) {
		results[first], ends[first] = f(first*size, min(n, end*size)), end
	})
	ranges := 0
	for block := 0; block < len(results); block = ends[block] {
		results[ranges] = results[block]
		ranges++
	}
	return results[:ranges]
}

// itemsPerCopy is the number of small items that take about as long to copy as a few steals.
const itemsPerCopy = 8192

// Gather is Collect for a find that returns a list. It returns one list of all that was found, in the order of the ranges.
func Gather[T any](loop Loop, n, size int, find func(lo, hi int) []T) []T {
	return Concat(loop, Collect(loop, n, size, find))
}

// Concat returns the items of the lists, in order. It copies them in parallel if they are many. It may return a list
// itself.
func Concat[T any](loop Loop, lists [][]T) []T {
	if len(lists) == 1 {
		return lists[0]
	}
	starts, total := make([]int, len(lists)), 0
	for i, list := range lists {
		starts[i], total = total, total+len(list)
	}
	if total == 0 {
		return nil
	}
	all := make([]T, total)
	Blocks(loop, len(lists), Count(len(lists), Count(total, itemsPerCopy)), func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			copy(all[starts[i]:], lists[i])
		}
	})
	return all
}
