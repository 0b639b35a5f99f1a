// Package par lets a core run in parallel without knowing which back end does the work. A loop is a function, supplied
// by the core's caller, that divides a range of indices among tasks. A block is a range of consecutive indices of a
// fixed size. A part is one of the groups into which [Sort] puts entries.
package par

// Loop calls body on disjoint, non-empty ranges that cover [0, n), perhaps in parallel. It is batch.Loop.
type Loop = func(n int, body func(lo, hi int))

// Serial is the Loop that runs on its caller.
func Serial(n int, body func(lo, hi int)) {
	if n > 0 {
		body(0, n)
	}
}

// OrSerial returns loop, or Serial if that is nil. Some functions take a nil loop for work that is known to be serial, and then
// skip the steps that only share it out.
func OrSerial(loop Loop) Loop {
	if loop == nil {
		return Serial
	}
	return loop
}

// Count returns the number of blocks of the given size that cover n items.
func Count(n, size int) int { return (n + size - 1) / size }

// Blocks cuts [0, n) into blocks of the given size, of which the last may be shorter, and calls body with each
// one's number and range.
func Blocks(loop Loop, n, size int, body func(block, lo, hi int)) {
	loop(Count(n, size), func(first, end int) {
		for block := first; block < end; block++ {
			body(block, block*size, min(n, (block+1)*size))
		}
	})
}
