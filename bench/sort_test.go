package bench

import (
	"cmp"
	"encoding/binary"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/forkbatch/forkbatch/internal/lab/driver"
	"github.com/forkbatch/forkbatch/wsruntime"
)

// shapes gives the rank of item i of n, below 2^63, from a random word.
var shapes = map[string]func(i, n int, random uint64) uint64{
	"uniform": func(_, _ int, random uint64) uint64 { return random >> 1 },
	"skewed":  func(_, _ int, random uint64) uint64 { return random >> 1 >> (random % 40) },
	"normal": func(_, _ int, random uint64) uint64 {
		r := driver.NewRand(random, 0)
		z := math.Sqrt(-2*math.Log(1-r.Float64())) * math.Cos(2*math.Pi*r.Float64())
		return uint64(1<<62 + int64(z*(1<<58)))
	},
	"prefixed": func(_, _ int, random uint64) uint64 { return 0x5a5a<<48 | random>>24 },
	"few":      func(_, _ int, random uint64) uint64 { return random % 16 << 59 },
	"reversed": func(i, n int, _ uint64) uint64 { return uint64(n-1-i) * (1 << 63 / uint64(n)) },
	"nearly": func(i, n int, random uint64) uint64 {
		if random%100 == 0 {
			return random >> 1
		}
		return uint64(i) * (1 << 63 / uint64(n))
	},
}

// record is a 16-byte struct with a key, and wide a 64-byte one.
type (
	record struct{ Key, Value int64 }
	wide   struct {
		record
		_ [6]int64
	}
)

func byKey(a, b record) int { return cmp.Compare(a.Key, b.Key) }

func newRecord(rank uint64) record { return record{Key: int64(rank)} }

type celsius float32

// sorting is one of our sorts and its twin in slices, on one type.
type sorting[E any] struct {
	item func(rank uint64) E
	ours func(*wsruntime.Worker, []E)
	std  func([]E)
	// rayon is the type's name for that peer, if it has the type.
	rayon string
}

func naturally[E cmp.Ordered](rayon string, item func(rank uint64) E) sorting[E] {
	return sorting[E]{item, wsruntime.Sort[[]E], slices.Sort[[]E], rayon}
}

func compared[E any](item func(rank uint64) E, compare func(a, b E) int) sorting[E] {
	return sorting[E]{
		item: item,
		ours: func(w *wsruntime.Worker, s []E) { wsruntime.SortFunc(w, s, compare) },
		std:  func(s []E) { slices.SortFunc(s, compare) },
	}
}

func centred(rank uint64) float64 { return float64(int64(rank)-1<<62) / (1 << 58) }

func hex(rank uint64) string { return fmt.Sprintf("%016x", rank) }

// BenchmarkSort reports the time an item.
func BenchmarkSort(b *testing.B) {
	b.Run("int64", naturally("i64", func(rank uint64) int64 { return int64(rank) - 1<<62 }).spread)
	b.Run("float64", naturally("f64", centred).spread)
	b.Run("string", naturally("", hex).spread)
	if *quick {
		return
	}
	b.Run("uint32", naturally("u32", func(rank uint64) uint32 { return uint32(rank >> 31) }).spread)
	b.Run("int16", naturally("i16", func(rank uint64) int16 { return int16(int(rank>>47) - 1<<15) }).spread)
	b.Run("uint8", naturally("u8", func(rank uint64) uint8 { return uint8(rank >> 55) }).spread)
	b.Run("celsius", naturally("f32", func(rank uint64) celsius { return celsius(centred(rank)) }).spread)
	b.Run("path", naturally("", func(rank uint64) string { return "/srv/archive/customers/europe/2026/invoices/" + hex(rank) }).spread)
}

func BenchmarkSortFunc(b *testing.B) {
	b.Run("record", compared(newRecord, byKey).spread)
	if *quick {
		return
	}
	b.Run("wide", compared(func(rank uint64) wide { return wide{record: newRecord(rank)} }, func(a, b wide) int { return cmp.Compare(a.Key, b.Key) }).spread)
	b.Run("string", compared(hex, strings.Compare).spread)
}

func BenchmarkSortStableFunc(b *testing.B) {
	sorting[record]{
		item: newRecord,
		ours: func(w *wsruntime.Worker, s []record) { wsruntime.SortStableFunc(w, s, byKey) },
		std:  func(s []record) { slices.SortStableFunc(s, byKey) },
	}.spread(b)
}

func (s sorting[E]) spread(b *testing.B) {
	all := []string{"uniform", "normal", "skewed", "prefixed", "few", "reversed", "nearly"}
	each(b, "shape", axis(all, "uniform", "few", "nearly"), func(b *testing.B, shape string) {
		// Short inputs are sorted on one worker, and the longest on all.
		each(b, "items", axis([]int{10, 100, 10_000, *sortItems}, 100, 200_000), func(b *testing.B, n int) {
			m := sideBySide(b, s.contenders(b, shape, n)...)
			ours := "Sort"
			if n <= shortSort {
				ours = "short"
			}
			m.ratio(ours, "slices")
			m.ratio(ours, "rayon")
		})
	})
}

const shortSort = 10_000

var sortItems = flag.Int("sort-items", 10_000_000, "the length of the longest input to sort")

// contenders sort many short inputs in a turn, so that the branch predictor cannot learn one.
func (s sorting[E]) contenders(b *testing.B, shape string, n int) []contender {
	total := max(1, 100_000/n) * n
	input := sync.OnceValue(func() []E {
		r, items := driver.NewRand(1, 0), make([]E, total)
		for i := range items {
			items[i] = s.item(shapes[shape](i%n, n, r.Uint64()))
		}
		return items
	})
	var items []E
	sorter := func(name string, run func(func(*wsruntime.Worker)), sort func(*wsruntime.Worker, []E)) contender {
		return timed(name, total, func() { items = append(items[:0], input()...) }, func() {
			run(func(w *wsruntime.Worker) {
				for part := range slices.Chunk(items, n) {
					sort(w, part)
				}
			})
		})
	}
	std := sorter("slices", wsruntime.Run, func(_ *wsruntime.Worker, part []E) { s.std(part) })
	if n <= shortSort {
		return []contender{std, sorter("short", wsruntime.NewPool(1).Run, s.ours)}
	}
	contenders := []contender{std, sorter("Sort", wsruntime.Run, s.ours)}
	if s.rayon != "" && !*quick {
		file := filepath.Join(b.TempDir(), "items")
		write := sync.OnceFunc(func() {
			data, err := binary.Append(nil, binary.NativeEndian, input())
			must(b, err)
			must(b, os.WriteFile(file, data, 0o600))
		})
		rayon := peer(b, "rayon", "ns", "rayon", s.rayon, fmt.Sprint(runtime.GOMAXPROCS(0)), file)
		contenders = append(contenders, contender{rayon.name, func() figures { write(); return rayon.run() }})
	}
	return contenders
}
