package hw

import (
	"runtime"
	"unsafe"
)

// LineBytes is the size of a cache line on nearly every processor. Where lines are longer, some are asked for twice.
const LineBytes = 64

// Prefetch starts to bring into the cache the bytes from offset from up to offset to of some objects, so that their misses
// overlap. Each item of list must begin with a pointer to one of the objects, within which those bytes must lie. No other
// goroutine may be writing them.
func Prefetch[T any](list []T, from, to int) {
	if len(list) > 0 && from < to {
		prefetch(unsafe.Pointer(&list[0]), len(list), int(unsafe.Sizeof(list[0])), from, to)
	}
}

// prefetchByLoading is prefetch without the instruction. Loads that do not depend on each other miss the cache together, but
// fewer at a time, since the processor cannot run far ahead of one. It returns their sum.
func prefetchByLoading(list unsafe.Pointer, count, stride, from, to int) (sum byte) {
	for offset := from; offset < to; offset += LineBytes {
		for i := range count {
			object := *(*unsafe.Pointer)(unsafe.Add(list, i*stride))
			sum += *(*byte)(unsafe.Add(object, offset))
		}
	}
	runtime.KeepAlive(sum)
	return sum
}
