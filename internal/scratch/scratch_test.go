package scratch

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestPoolOf_IsOneForEachType(t *testing.T) {
	type named int
	require.Same(t, PoolOf[int](), PoolOf[int]())
	seven := 7
	PoolOf[int]().Put(&seven)
	require.Zero(t, *PoolOf[named]().Get())
}

func TestResize_KeepsMemoryOnlyWhileItSuits(t *testing.T) {
	large := Resize([]byte(nil), 100*alwaysKept)
	require.Same(t, &large[0], &Resize(large, 10*alwaysKept)[0])
	require.Equal(t, 10, cap(Resize(large, 10)))

	allocations, creeping := 0, []byte(nil)
	for n := range 10_000 {
		allocations += min(1, max(0, n-cap(creeping)))
		creeping = Resize(creeping, n)
		require.Len(t, creeping, n)
	}
	require.Less(t, allocations, 50)
}

func TestAppend_KeepsTheItemsAndLeavesLittleGarbage(t *testing.T) {
	var got, want []int
	allocated := 0
	for i := range 10_000 {
		before := cap(got)
		got, want = Append(got, i), append(want, i)
		if cap(got) != before {
			allocated += cap(got)
		}
	}
	require.Equal(t, want, got)
	require.Less(t, allocated, cap(got)*3/2)
}
