package bench

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/structures/ordered"
)

const bulkKeys = 100_000

// BenchmarkOrderedBulk reports the time a key, for calls of 10^5 keys.
func BenchmarkOrderedBulk(b *testing.B) {
	b.Run("int64", func(b *testing.B) { bulkSpread(b, intKeys, axis([]int{100_000, 10_000_000}, 100_000)) })
	b.Run("string", func(b *testing.B) { bulkSpread(b, stringKeys, axis([]int{100_000, 10_000_000})) })
}

func bulkSpread[K cmp.Ordered](b *testing.B, t keyType[K], sizes []int) {
	each(b, "keys", sizes, func(b *testing.B, size int) {
		s := t.ofSize(size)
		each(b, "batch", axis([]string{"random", "sorted"}, "random"), func(b *testing.B, shape string) {
			// Each batch is of other keys, so that none finds its leaves in the cache. Even keys are in the maps.
			keys := make([]K, bulkKeys)
			draw := func(odd int) {
				first := rand.IntN(size - bulkKeys + 1)
				for i := range keys {
					keys[i] = t.key(2*(first+i) + odd)
				}
				if shape == "sorted" {
					slices.Sort(keys)
				}
			}
			bulkCalls(b, s, keys, draw)
		})
	})
}

func bulkCalls[K any](b *testing.B, s *mapSet[K], keys []K, draw func(odd int)) {
	values := make([]int64, len(keys))
	// all makes a call for each key, at once if the map is ours and bulk is true.
	all := func(name, call string, bulk bool) {
		m := s.get(name)
		ours, isOurs := m.(*ordered.Map[K, int64])
		switch bulk = bulk && isOurs; {
		case bulk && call == "Get":
			ours.GetAll(keys)
		case bulk && call == "Set":
			ours.SetAll(keys, values)
		case bulk:
			ours.DeleteAll(keys)
		}
		for i := 0; !bulk && i < len(keys); i++ {
			switch call {
			case "Get":
				m.Get(keys[i])
			case "Set":
				m.Set(keys[i], 0)
			default:
				m.Delete(keys[i])
			}
		}
	}
	each(b, "call", []string{"Get", "Set", "Delete"}, func(b *testing.B, call string) {
		using := func(label, name string, bulk bool) contender {
			return undone(label, len(keys),
				func() { draw(map[string]int{"Set": 1}[call]) },
				func() { all(name, call, bulk) },
				func() {
					if undo := map[string]string{"Set": "Delete", "Delete": "Set"}[call]; undo != "" {
						all(name, undo, true)
					}
				})
		}
		s.build("Auto", "tidwall", "google")
		bulk := using("bulk", "Auto", true)
		m := interleave(b, func() {}, on(1, bulk), on(2, bulk), using("loop", "Auto", false),
			using("tidwall", "tidwall", false), using("google", "google", false))
		m.ratio("bulk@2", "tidwall", "google")
		m.ratio("bulk@1", "loop")
		m.ratio("bulk@2", "bulk@1")
	})
}

// BenchmarkOrderedMemory reports the largest ratio of the map's bytes to those of its keys and values, as it fills
// and as it empties. A string counts as its header alone, which is the least in our favour.
func BenchmarkOrderedMemory(b *testing.B) {
	notQuick(b)
	each(b, "order", []string{"random", "ascending", "descending"}, func(b *testing.B, order string) {
		sideBySide(b,
			mapMemory[int64, int64]("int64/int64", 16, order, intKeys.key),
			mapMemory[int64, struct{}]("int64/none", 8, order, intKeys.key),
			mapMemory[int64, [8]int64]("int64/64B", 72, order, intKeys.key),
			mapMemory[string, int64]("string/int64", 24, order, stringKeys.key),
		)
	})
}

func mapMemory[K cmp.Ordered, V any](name string, bytes int, order string, key func(int) K) contender {
	return once(name, func() figures {
		const size, steps = 500_000, 10
		keys := make([]K, size)
		for i := range keys {
			keys[i] = key(i)
		}
		if order != "random" {
			slices.Sort(keys)
		}
		if order == "descending" {
			slices.Reverse(keys)
		}
		before, m, worst := testkit.LiveBytes(), ordered.New[K, V](), figures{}
		for step := range 2*steps - 1 {
			phase := "filling"
			for _, k := range keys[step%steps*size/steps:][:size/steps] {
				if step < steps {
					m.Set(k, *new(V))
				} else {
					phase = "emptying"
					m.Delete(k)
				}
			}
			worst[phase] = max(worst[phase], float64(testkit.LiveBytes()-before)/float64(bytes*m.Len()))
			if step == steps-1 {
				rand.Shuffle(size, func(i, j int) { keys[i], keys[j] = keys[j], keys[i] })
			}
		}
		sink += len(keys)
		return worst
	})
}
