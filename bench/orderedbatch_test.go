package bench

import (
	"iter"
	"math/rand/v2"
	"sync"
	"testing"

	tidwall "github.com/tidwall/btree"

	"github.com/forkbatch/forkbatch/structures/ordered"
)

// BenchmarkOrderedBatch sets SetAll and DeleteAll of every size beside a loop of single calls, on one core and on two.
func BenchmarkOrderedBatch(b *testing.B) {
	b.Run("int64", func(b *testing.B) {
		batchSpread(b, ordered.New[int64, int64](), func(i int) int64 { return int64(i) }, axis([]int{1000, 100_000, 10_000_000}, 100_000))
	})
	b.Run("string", func(b *testing.B) { batchSpread(b, ordered.New[string, int64](), risingText, axis([]int{100_000})) })
	b.Run("struct", func(b *testing.B) {
		batchSpread(b, ordered.NewFunc[stamp, int64](compareStamps), func(i int) stamp { return stamp{int64(i / 8), int64(i)} }, axis([]int{100_000}))
	})
}

// risingText returns strings that are ordered as their numbers are.
func risingText(i int) string {
	text := []byte("user:00000000000")
	for at := len(text) - 1; i > 0; at, i = at-1, i/10 {
		text[at] += byte(i % 10)
	}
	return string(text)
}

// keyGap is the difference between the numbers of two neighbouring keys of a map.
const keyGap = 128

// batchShapes give the number of the ith of n keys, for a map of the given size. first is a random number, fixed for the batch.
var batchShapes = map[string]func(i, n, size, first int) int{
	"random":   func(_, _, size, _ int) int { return rand.IntN(size * keyGap) },
	"sorted":   func(i, n, size, first int) int { return (first%max(1, size-n)+i*min(n, size)/n)*keyGap + i%keyGap },
	"appended": func(i, _, size, _ int) int { return size*keyGap + 4*i + rand.IntN(200) }, // a little out of order
	"falling":  func(i, n, size, _ int) int { return size*keyGap + 2*(n-i) },
}

// key must rise with its argument.
func batchSpread[K any](b *testing.B, empty *ordered.Map[K, int64], key func(i int) K, sizes []int) {
	each(b, "keys", sizes, func(b *testing.B, size int) {
		filled := sync.OnceValue(func() *ordered.Map[K, int64] {
			m := empty.Clone()
			for _, i := range rand.Perm(size) {
				m.Set(key(i*keyGap), 0)
			}
			return m
		})
		each(b, "batch", axis([]int{16, 256, 1000, 100_000}, 256), func(b *testing.B, n int) {
			each(b, "shape", []string{"random", "sorted", "appended", "falling"}, func(b *testing.B, shape string) {
				keys := make([]K, n)
				draw := func() {
					for i, first := 0, rand.Int(); i < n; i++ {
						keys[i] = key(batchShapes[shape](i, n, size, first) | 1) // No odd key is in the map.
					}
				}
				batchCalls(b, filled, keys, draw)
			})
		})
	})
}

func batchCalls[K any](b *testing.B, m func() *ordered.Map[K, int64], keys []K, draw func()) {
	values := make([]int64, len(keys))
	set, remove := func() { m().SetAll(keys, values) }, func() { m().DeleteAll(keys) }
	setEach := func() {
		for _, key := range keys {
			m().Set(key, 0)
		}
	}
	removeEach := func() {
		for _, key := range keys {
			m().Delete(key)
		}
	}
	compare := func(b *testing.B, bulk, loop contender) {
		if *rounds > 0 {
			m()
		}
		c := interleave(b, func() {}, on(1, bulk), on(1, loop), on(2, bulk))
		c.namedRatio("bulk over loop, "+map[bool]string{false: "16 keys", true: "from 256 keys"}[len(keys) > 16], "bulk@1", "loop@1")
		if len(keys) >= 1000 {
			c.ratio("bulk@2", "bulk@1")
		}
	}
	b.Run("call=Set", func(b *testing.B) {
		compare(b, undone("bulk", len(keys), draw, set, remove), undone("loop", len(keys), draw, setEach, remove))
	})
	b.Run("call=Delete", func(b *testing.B) {
		fill := func() { draw(); set() }
		compare(b, timed("bulk", len(keys), fill, remove), timed("loop", len(keys), fill, removeEach))
	})
}

// BenchmarkOrderedScan reports the time of a scan of some keys from a random one, against a tree under a read lock.
func BenchmarkOrderedScan(b *testing.B) {
	each(b, "keys", axis([]int{1000, 100_000, 10_000_000}, 100_000), func(b *testing.B, size int) {
		ours, theirs := ordered.New[int, int](), new(tidwall.Map[int, int])
		var mu sync.RWMutex
		fill := sync.OnceFunc(func() {
			for _, key := range rand.Perm(size) {
				ours.Set(key, key)
				theirs.Set(key, key)
			}
		})
		each(b, "length", axis([]int{10, 100, 1000}, 100), func(b *testing.B, length int) {
			scans := func(name string, scan func(lo, hi int) int) contender {
				const times = 1000
				return timed(name, times, fill, func() {
					for range times {
						lo := rand.IntN(size - length + 1)
						sink += scan(lo, lo+length)
					}
				})
			}
			interleave(b, func() {},
				scans("Range", func(lo, hi int) (sum int) {
					for _, value := range ours.Range(lo, hi) {
						sum += value
					}
					return sum
				}),
				scans("Ascend", func(lo, hi int) (sum int) { return sumBelow(hi, ours.Ascend(lo)) }),
				scans("tidwall", func(lo, hi int) (sum int) {
					mu.RLock()
					defer mu.RUnlock()
					theirs.Ascend(lo, func(key, value int) bool {
						sum += value
						return key+1 < hi
					})
					return sum
				}),
			).eachRatio("tidwall", "Range", "Ascend")
		})
	})
}

func sumBelow(hi int, entries iter.Seq2[int, int]) (sum int) {
	for key, value := range entries {
		sum += value
		if key+1 >= hi {
			break
		}
	}
	return sum
}
