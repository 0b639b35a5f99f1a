package wsruntime

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/testkit"
)

var patterns = map[string]func(i, n int) int{
	"random":        func(i, _ int) int { return int(uint32(i) * 2654435761 >> 7 * 40503 >> 4) },
	"sorted":        func(i, _ int) int { return i },
	"nearly sorted": func(i, n int) int { return (i + 1) % n },
	"reversed":      func(i, _ int) int { return -i },
	"equal":         func(int, int) int { return 7 },
	"few values":    func(i, _ int) int { return i * 7 % 3 },
	"organ pipe":    func(i, n int) int { return min(i, n-i) },
}

func generate(n int, pattern func(i, n int) int) []int {
	s := make([]int, n)
	for i := range s {
		s[i] = pattern(i, n)
	}
	return s
}

var funcSorts = map[string]func(*Worker, []int, func(a, b int) int){
	"SortFunc": SortFunc[[]int], "SortStableFunc": SortStableFunc[[]int],
}

func TestSort_Patterns(t *testing.T) {
	p := NewPool(3)
	for name, pattern := range patterns {
		for _, n := range append(lengths, 20000) {
			want := slices.Sorted(slices.Values(generate(n, pattern)))
			got := generate(n, pattern)
			p.Run(func(w *Worker) { Sort(w, got) })
			require.True(t, slices.Equal(want, got), "Sort, %s, %d", name, n)
			for sortName, sort := range funcSorts {
				var comparisons atomic.Int32
				got := generate(n, pattern)
				p.Run(func(w *Worker) { sort(w, got, func(a, b int) int { comparisons.Inc(); return cmp.Compare(a, b) }) })
				require.True(t, slices.Equal(want, got), "%s, %s, %d", sortName, name, n)
				require.LessOrEqual(t, float64(comparisons.Load()), 2*float64(n)*math.Log2(float64(n+2)), "%s, %s", sortName, name)
			}
		}
	}
}

// The comparison is McIlroy's adversary, which decides on values so that every pivot is bad.
func TestSortFunc_AdversaryCannotMakeItQuadratic(t *testing.T) {
	const n = 20000
	value, frozen, candidate, comparisons := slices.Repeat([]int{n}, n), 2, 0, 0
	value[0], value[1] = 1, 0
	NewPool(1).Run(func(w *Worker) {
		SortFunc(w, generate(n, patterns["sorted"]), func(a, b int) int {
			comparisons++
			if value[a] == n && value[b] == n {
				value[map[bool]int{true: a, false: b}[a == candidate]] = frozen
				frozen++
			}
			if value[a] == n {
				candidate = a
			} else if value[b] == n {
				candidate = b
			}
			return value[a] - value[b]
		})
	})
	require.Less(t, float64(comparisons), 6*n*math.Log2(n))
}

func TestSort_NaNComesFirst(t *testing.T) {
	s := make([]float64, 5000)
	for i := range s {
		s[i] = []float64{rand.NormFloat64(), math.NaN(), math.Inf(-1), rand.Float64()}[i%4]
	}
	want := slices.Sorted(slices.Values(s))
	Run(func(w *Worker) { Sort(w, s) })
	require.Zero(t, slices.Compare(want, s))
}

func TestSortStableFunc_KeepsTheOrderOfEquals(t *testing.T) {
	for _, values := range []int{1, 2, 50, 5000} {
		byKey := func(a, b int) int { return cmp.Compare(a*7919%values, b*7919%values) }
		got, want := generate(30000, patterns["sorted"]), generate(30000, patterns["sorted"])
		slices.SortStableFunc(want, byKey)
		Run(func(w *Worker) { SortStableFunc(w, got, byKey) })
		require.True(t, slices.Equal(want, got))
	}
}

func TestSort_BadComparisonLeavesAPermutation(t *testing.T) {
	var calls atomic.Int32
	for name, sort := range funcSorts {
		for _, compare := range []func(a, b int) int{
			func(int, int) int { return rand.IntN(3) - 1 },
			func(int, int) int { return -1 },
			func(a, b int) int {
				if calls.Inc()%30000 == 0 {
					panic("planted")
				}
				return b - a
			},
		} {
			s := generate(10000, patterns["sorted"])
			testkit.Watch(func() { Run(func(w *Worker) { sort(w, s, compare) }) })
			slices.Sort(s)
			require.True(t, slices.Equal(generate(10000, patterns["sorted"]), s), name)
		}
	}
}
