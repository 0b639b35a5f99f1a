package quick

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/internal/testkit"
)

func randomItems(n, values int) []int {
	s := make([]int, n)
	for i := range s {
		s[i] = rand.IntN(values)
	}
	return s
}

func TestPartition_InParallelGivesThreeWholeParts(t *testing.T) {
	for _, n := range []int{2 * shortBlock, 1000, 3*longBlock + 1, (fewBlocks + 3) * longBlock} {
		for _, values := range []int{1, 2, 3, 50} {
			for _, ranges := range []int{1, 2, 7, 100} {
				s, pivot := randomItems(n, values), rand.IntN(values+2)-1
				sum := func() (total int) {
					for _, x := range s {
						total += x * x
					}
					return total
				}
				before := sum()
				parts := partition(testkit.Apart(ranges), By[int](cmp.Compare[int]), s, pivot)
				for i, x := range s {
					if (x < pivot) != (i < parts.Less) || (x > pivot) != (i >= parts.Less+parts.Equal) {
						t.Fatalf("%d is at %d, with the pivot %d and the parts %v", x, i, pivot, parts)
					}
				}
				require.Equal(t, before, sum())
			}
		}
	}
}

func TestSplit_SortsAPieceThatHasNoSplitsLeft(t *testing.T) {
	for n := range 40 {
		s := randomItems(n, 10)
		want := slices.Sorted(slices.Values(s))
		left, right := Split(nil, By[int](cmp.Compare[int]), Piece[int]{Items: s})
		require.Empty(t, slices.Concat(left.Items, right.Items))
		require.True(t, slices.Equal(want, s))
	}
}
