package bench

import (
	"cmp"
	"fmt"
	"slices"
	"sync"
	"testing"

	"github.com/forkbatch/forkbatch/internal/lab/driver"
	"github.com/forkbatch/forkbatch/wsruntime"
)

// shapes gives the rank of item i of n, below 2^63, from a random word.
var shapes = map[string]func(i, n int, random uint64) uint64{
	"uniform":  func(_, _ int, random uint64) uint64 { return random >> 1 },
	"skewed":   func(_, _ int, random uint64) uint64 { return random >> 1 >> (random % 40) },
	"few":      func(_, _ int, random uint64) uint64 { return random % 16 << 59 },
	"reversed": func(i, n int, _ uint64) uint64 { return uint64(n-1-i) * (1 << 63 / uint64(n)) },
	"nearly": func(i, n int, random uint64) uint64 {
		if random%100 == 0 {
			return random >> 1
		}
		return uint64(i) * (1 << 63 / uint64(n))
	},
}

// record is a 16-byte struct with a key.
type record struct{ key, value int64 }

func byKey(a, b record) int { return cmp.Compare(a.key, b.key) }

func newRecord(rank uint64) record { return record{key: int64(rank)} }

// sorting is one of our sorts and its twin in slices, on one type.
type sorting[E any] struct {
	item func(rank uint64) E
	ours func(*wsruntime.Worker, []E)
	std  func([]E)
}

func ordered[E cmp.Ordered](item func(rank uint64) E) sorting[E] {
	return sorting[E]{item, wsruntime.Sort[[]E], slices.Sort[[]E]}
}

// BenchmarkSort reports the time an item.
func BenchmarkSort(b *testing.B) {
	b.Run("int64", ordered(func(rank uint64) int64 { return int64(rank) }).spread)
	b.Run("uint32", ordered(func(rank uint64) uint32 { return uint32(rank >> 31) }).spread)
	b.Run("float64", ordered(func(rank uint64) float64 { return float64(rank) / (1 << 63) }).spread)
	b.Run("string", ordered(func(rank uint64) string { return fmt.Sprintf("%016x", rank) }).spread)
	b.Run("SortFunc", sorting[record]{
		newRecord,
		func(w *wsruntime.Worker, s []record) { wsruntime.SortFunc(w, s, byKey) },
		func(s []record) { slices.SortFunc(s, byKey) },
	}.spread)
	b.Run("SortStableFunc", sorting[record]{
		newRecord,
		func(w *wsruntime.Worker, s []record) { wsruntime.SortStableFunc(w, s, byKey) },
		func(s []record) { slices.SortStableFunc(s, byKey) },
	}.spread)
}

func (s sorting[E]) spread(b *testing.B) {
	each(b, "shape", axis([]string{"uniform", "skewed", "few", "reversed", "nearly"}, "uniform", "few", "nearly"), func(b *testing.B, shape string) {
		each(b, "items", axis([]int{100, 10_000, 10_000_000}, 100, 200_000), func(b *testing.B, n int) {
			sideBySide(b, s.contenders(shape, n)...).ratio("Sort", "slices")
		})
	})
}

// contenders sort many short inputs in a turn, so that the branch predictor cannot learn one.
func (s sorting[E]) contenders(shape string, n int) []contender {
	total := max(1, 100_000/n) * n
	input := sync.OnceValue(func() []E {
		r, items := driver.NewRand(1, 0), make([]E, total)
		for i := range items {
			items[i] = s.item(shapes[shape](i%n, n, r.Uint64()))
		}
		return items
	})
	var items []E
	sorter := func(name string, sort func([]E)) contender {
		return timed(name, total, func() { items = append(items[:0], input()...) }, func() {
			for part := range slices.Chunk(items, n) {
				sort(part)
			}
		})
	}
	return []contender{
		sorter("slices", s.std),
		sorter("Sort", func(part []E) { wsruntime.Run(func(w *wsruntime.Worker) { s.ours(w, part) }) }),
	}
}

// BenchmarkSortRayon reports the time an item, for 10^7 random integers.
func BenchmarkSortRayon(b *testing.B) {
	notQuick(b)
	ours := ordered(func(rank uint64) int64 { return int64(rank) }).contenders("uniform", 10_000_000)[1]
	each(b, "cores", []int{1, 2}, func(b *testing.B, cores int) {
		ours := on(cores, ours)
		sideBySide(b, contender{"Sort", ours.run}, peer(b, "rayon", "ns", "rayon", "sort", fmt.Sprint(cores))).ratio("Sort", "rayon")
	})
}
