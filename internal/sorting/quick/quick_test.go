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

func TestSplitAll_PartitionsEveryPiece(t *testing.T) {
	lengths := [][]int{{2 * shortBlock}, {1000}, {(fewBlocks + 3) * longBlock}, {0, 3*longBlock + 1, 1, 2, 700, longBlock, 5}}
	for _, lengths := range lengths {
		for _, values := range []int{1, 2, 3, 50} {
			for _, ranges := range []int{1, 2, 7, 100} {
				var pieces []Piece[int]
				var counts []map[int]int
				for _, n := range lengths {
					s := randomItems(n, values)
					pieces, counts = append(pieces, Whole(s)), append(counts, countsOf(s))
				}
				for i, halves := range SplitAll(testkit.Apart(ranges), By[int](cmp.Compare[int]), pieces) {
					requirePartitioned(t, pieces[i].Items, halves)
					require.Equal(t, counts[i], countsOf(pieces[i].Items))
				}
			}
		}
	}
}

func countsOf(s []int) map[int]int {
	counts := map[int]int{}
	for _, x := range s {
		counts[x]++
	}
	return counts
}

func requirePartitioned(t *testing.T, s []int, halves Halves[int]) {
	less, notGreater := len(halves.Left.Items), len(s)-len(halves.Right.Items)
	for i, x := range s {
		if pivot := s[less]; (x < pivot) != (i < less) || (x > pivot) != (i >= notGreater) {
			t.Fatalf("%d is at %d, and the pivots, which are %d, from %d up to %d", x, i, pivot, less, notGreater)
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
