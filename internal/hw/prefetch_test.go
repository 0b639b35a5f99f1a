package hw

import (
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"
)

func TestPrefetch_ReadsEachLineOnceAndWritesNothing(t *testing.T) {
	type entry struct {
		middle *byte
		_      [3]int
	}
	var objects [3][4 * LineBytes]byte
	var list []entry
	for i := range objects {
		for line := range 4 {
			objects[i][line*LineBytes] = byte(1 << (2 * line))
		}
		list = append(list, entry{middle: &objects[i][2*LineBytes]})
	}
	before := objects
	require.Zero(t, testing.AllocsPerRun(1, func() {
		Prefetch(list, -2*LineBytes, 2*LineBytes)
		Prefetch(list[:0], 0, 1)
		Prefetch(list, 0, 0)
	}))
	require.Equal(t, before, objects)
	require.EqualValues(t, 3*(4+16), prefetchByLoading(unsafe.Pointer(&list[0]), 3, int(unsafe.Sizeof(entry{})), -LineBytes, 1))
}
