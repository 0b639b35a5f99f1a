package wsruntime

import (
	"cmp"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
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

// stripeItems is the fewest items for which a radix sort uses another worker.
const stripeItems = 1 << 16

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
	for name, distribution := range distributions {
		for _, n := range []int{14, 200, 3000, 20_000} {
			for _, tie := range []uint64{1, 40} {
				keys := make([]uint64, n)
				for i := range keys {
					keys[i] = distribution(i, n) / tie
				}
				byKey := func(a, b int) int { return cmp.Compare(keys[a], keys[b]) }
				got, want := generate(n, patterns["sorted"]), generate(n, patterns["sorted"])
				slices.SortStableFunc(want, byKey)
				Run(func(w *Worker) { SortStableFunc(w, got, byKey) })
				require.True(t, slices.Equal(want, got), "%s, %d", name, n)
			}
		}
	}
}

func TestSort_BadComparisonLeavesAPermutation(t *testing.T) {
	const n = 10_000
	sorted := generate(n, patterns["sorted"])
	shuffled := rand.New(rand.NewPCG(1, 1)).Perm(n)
	for name, sort := range funcSorts {
		check := func(input []int, compare func(a, b int) int) testkit.Ending {
			s := slices.Clone(input)
			e := testkit.Watch(func() { Run(func(w *Worker) { sort(w, s, compare) }) })
			slices.Sort(s)
			require.True(t, slices.Equal(sorted, s), name)
			return e
		}
		for _, inconsistent := range []func(a, b int) int{
			func(int, int) int { return rand.IntN(3) - 1 },
			func(int, int) int { return -1 },
		} {
			e := check(sorted, inconsistent)
			require.True(t, e.Returned, "%s: %s", name, e.Message)
		}

		// Sorting shuffled items takes at least log2(n!) comparisons, about 118,000, so each of these calls is made.
		for _, bad := range []int32{1, 5000, 30_000, 70_000, 115_000} {
			var calls atomic.Int32
			e := check(shuffled, func(a, b int) int {
				if calls.Inc() == bad {
					panic("planted")
				}
				return a - b
			})
			require.Contains(t, e.Message, "planted", "%s, call %d", name, bad)
		}
	}
}

// distributions give the bits of item i of n.
var distributions = map[string]func(i, n int) uint64{
	"uniform":       func(int, int) uint64 { return rand.Uint64() },
	"skewed":        func(int, int) uint64 { return rand.Uint64() >> rand.IntN(64) },
	"narrow":        func(int, int) uint64 { return 1<<40 + rand.Uint64N(300) },
	"few":           func(int, int) uint64 { return rand.Uint64N(5) * 0x3456789abcdef123 },
	"mostly one":    func(int, int) uint64 { return rand.Uint64() * (rand.Uint64N(9) / 8) },
	"two clusters":  func(int, int) uint64 { return rand.Uint64N(2)<<62 + rand.Uint64N(1<<20) },
	"falling":       func(i, n int) uint64 { return uint64(n-i) / 2 },
	"falling, but":  func(i, n int) uint64 { return uint64(n - i*min(1, (i-n/3)*(i-n/3))) },
	"sorted blocks": func(i, n int) uint64 { return uint64((n-i)/1000*1000 + i%1000) },
	"strays": func(i, n int) uint64 {
		if rand.IntN(70) == 0 {
			return rand.Uint64N(uint64(n))
		}
		return uint64(i)
	},
}

// sortLengths reach each method: comparing all pairs, one pass in the cache, distribution, and counting.
func sortLengths() []int {
	if testing.Short() {
		return []int{0, 1, 9, 20, 45, 300, 34_000}
	}
	return []int{0, 1, 2, 9, 20, 45, 300, 66_000}
}

func checkSorts[K cmp.Ordered](key func(bits uint64) K) func(*testing.T) {
	type item struct {
		key K
		id  int32
	}
	return func(t *testing.T) {
		p := NewPool(3)
		for name, distribution := range distributions {
			for _, n := range sortLengths() {
				keys, items := make([]K, n), make([]item, n)
				for i := range keys {
					keys[i] = key(distribution(i, n))
					items[i] = item{keys[i], int32(i)}
				}
				given, want := slices.Clone(keys), slices.Sorted(slices.Values(keys))
				p.Run(func(w *Worker) {
					Sort(w, keys)
					SortByKey(w, items, func(it item) K { return it.key })
				})
				require.Zero(t, slices.Compare(want, keys), "Sort, %s, %d", name, n)
				seen := make([]bool, n)
				for i, it := range items {
					if cmp.Compare(it.key, want[i]) != 0 || cmp.Compare(it.key, given[it.id]) != 0 || seen[it.id] {
						t.Fatalf("SortByKey, %s, %d: item %d is %v", name, n, i, it)
					}
					seen[it.id] = true
				}
			}
		}
	}
}

func TestSort_EveryTypeAndDistribution(t *testing.T) {
	type (
		year int16
		name string
	)
	specials := []float64{math.NaN(), -math.NaN(), math.Inf(1), math.Inf(-1), 0, math.Copysign(0, -1), math.SmallestNonzeroFloat64}
	float := func(x uint64) float64 {
		if x%64 < uint64(len(specials)) {
			return specials[x%64]
		}
		return float64(int64(x))
	}
	for typeName, check := range map[string]func(*testing.T){
		"int":     checkSorts(func(x uint64) int { return int(x) }),
		"int8":    checkSorts(func(x uint64) int8 { return int8(x) }),
		"year":    checkSorts(func(x uint64) year { return year(x) }),
		"int32":   checkSorts(func(x uint64) int32 { return int32(x) }),
		"uint8":   checkSorts(func(x uint64) uint8 { return uint8(x) }),
		"uint16":  checkSorts(func(x uint64) uint16 { return uint16(x) }),
		"uint32":  checkSorts(func(x uint64) uint32 { return uint32(x) }),
		"uintptr": checkSorts(func(x uint64) uintptr { return uintptr(x) }),
		"float32": checkSorts(func(x uint64) float32 { return float32(float(x)) }),
		"float64": checkSorts(float),
		"decimal": checkSorts(func(x uint64) string { return strconv.FormatUint(x, 10) }),
		"zeros": checkSorts(func(x uint64) name {
			return name(strings.Repeat("\x00", int(x%19)) + strings.Repeat("\xff", int(x>>8%3)))
		}),
		"prefixed": checkSorts(func(x uint64) string { return "a prefix of some length/" + strconv.FormatUint(x, 2) }),
	} {
		t.Run(typeName, check)
	}
}

// A stripe and a route each need many items.
func TestSort_SeveralStripesAndLongRoutes(t *testing.T) {
	type large struct {
		key int
		_   [7]int
	}
	n := 3*stripeItems + 17
	for name, distribution := range distributions {
		if testing.Short() && name != "uniform" {
			continue
		}
		items, want := make([]large, n), make([]int, n)
		for i := range items {
			items[i].key = int(distribution(i, n))
			want[i] = items[i].key
		}
		keys, again := slices.Clone(want), slices.Clone(items)
		slices.Sort(want)
		NewPool(3).Run(func(w *Worker) {
			SortByKey(w, items, func(l large) int { return l.key })
			SortFunc(w, keys, cmp.Compare)
			SortFunc(w, again, func(a, b large) int { return cmp.Compare(a.key, b.key) })
		})
		require.True(t, slices.EqualFunc(want, items, func(key int, l large) bool { return key == l.key }), name)
		require.True(t, slices.Equal(want, keys), name)
		require.True(t, slices.Equal(items, again), name)
	}
}

func TestSort_KeepsTheBitsOfZerosAndNaNs(t *testing.T) {
	bits := func(s []float64) (all []uint64) {
		for _, x := range s {
			all = append(all, math.Float64bits(x))
		}
		return slices.Sorted(slices.Values(all))
	}
	s := make([]float64, 20_000)
	for i := range s {
		s[i] = math.Float64frombits([]uint64{0, 1 << 63, 0x7ff8<<48 + uint64(i), 0xfff8<<48 + uint64(i), rand.Uint64()}[rand.IntN(5)])
	}
	before := bits(s)
	Run(func(w *Worker) { Sort(w, s) })
	require.True(t, slices.IsSorted(s))
	require.Equal(t, before, bits(s))
}

func TestSortByKey_BadKeyLeavesAPermutation(t *testing.T) {
	const n = 2*stripeItems + 5
	var calls atomic.Int32
	panicAt := func(call int32) func(int) int {
		return func(x int) int {
			if calls.Inc() == call {
				panic("planted")
			}
			return x * 7919 % n
		}
	}
	check := func(sort func(*Worker, []int)) testkit.Ending {
		calls.Store(0)
		s := generate(n, patterns["sorted"])
		e := testkit.Watch(func() { NewPool(2).Run(func(w *Worker) { sort(w, s) }) })
		slices.Sort(s)
		require.True(t, slices.Equal(generate(n, patterns["sorted"]), s))
		return e
	}
	for _, call := range []int32{3, n / 2, 3 * n / 2} {
		e := check(func(w *Worker, s []int) { SortByKey(w, s, panicAt(call)) })
		require.Contains(t, e.Message, "planted", "call %d", call)
	}
	e := check(func(w *Worker, s []int) { SortByKey(w, s, func(int) int { return rand.Int() }) })
	require.True(t, e.Returned, e.Message)
	e = check(func(w *Worker, s []int) {
		SortByKey(w, s, func(int) string { return "aaaaaaaaaaaaaaaaaaaaaaaa"[:24>>(rand.IntN(50)/49*3)] })
	})
	require.True(t, e.Returned, e.Message)
}

func TestSortFunc_PanicAmongStraysLeavesAPermutation(t *testing.T) {
	input := generate(2000, func(i, n int) int { return map[bool]int{true: n - i, false: i}[i%50 == 7] })
	want := slices.Sorted(slices.Values(input))
	for bad, returned := 1, false; !returned; bad += 37 {
		s, calls := slices.Clone(input), 0
		e := testkit.Watch(func() {
			NewPool(1).Run(func(w *Worker) {
				SortFunc(w, s, func(a, b int) int {
					if calls++; calls == bad {
						panic("planted")
					}
					return a - b
				})
			})
		})
		returned = calls < bad
		if returned {
			require.True(t, e.Returned, e.Message)
		} else {
			require.Contains(t, e.Message, "planted", "call %d", bad)
		}
		require.Less(t, calls, 2*len(s), "nearly sorted input takes linear time")
		slices.Sort(s)
		require.True(t, slices.Equal(want, s))
	}
}

// Each round of a radix sort tells one of these from the rest, so it must give up and compare.
func TestSort_StringsThatPartOneAtATime(t *testing.T) {
	for _, copies := range []int{50, 40_000} {
		long := strings.Repeat("a", 400)
		s := slices.Repeat([]string{long}, copies)
		for i := 0; i < len(long); i += 8 {
			s = append(s, long[:i]+"b")
		}
		s = append(s, slices.Repeat([]string{"", "c"}, copies/10)...)
		rand.Shuffle(len(s), func(i, j int) { s[i], s[j] = s[j], s[i] })
		want := slices.Sorted(slices.Values(s))
		Run(func(w *Worker) { Sort(w, s) })
		require.True(t, slices.Equal(want, s))
	}
}

func TestMerge_IsStable(t *testing.T) {
	byTens := func(a, b int) int { return a/10 - b/10 }
	for _, sizes := range [][2]int{{0, 0}, {0, 5}, {5, 0}, {3, 20_000}, {20_000, 3}, {9000, 11_000}} {
		for _, values := range []int{2, 50, 100_000} {
			side := func(n, mark int) []int {
				return slices.Sorted(slices.Values(generate(n, func(int, int) int { return rand.IntN(values)*10 + mark })))
			}
			a, b := side(sizes[0], 1), side(sizes[1], 2)
			dst := make([]int, len(a)+len(b))
			Run(func(w *Worker) { Merge(w, dst, a, b, byTens) })
			require.True(t, slices.Equal(slices.Sorted(slices.Values(slices.Concat(a, b))), dst))
		}
	}
}

func TestGroupBy_KeepsTheOrderWithinGroups(t *testing.T) {
	for _, n := range []int{0, 1, 100, 30_000} {
		for _, values := range []int{1, 7, 20_000} {
			s, key := rand.Perm(n), func(x int) string { return strconv.Itoa(x % values) }
			want := map[string][]int{}
			for _, x := range s {
				want[key(x)] = append(want[key(x)], x)
			}
			Run(func(w *Worker) {
				keys, groups := GroupBy(w, s, key)
				require.True(t, slices.Equal(slices.Sorted(maps.Keys(want)), keys))
				for i, group := range groups {
					require.True(t, slices.Equal(want[keys[i]], group))
					require.Equal(t, len(group), cap(group), "an append would reach the next group")
				}
			})
		}
	}
}
