package bench

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	google "github.com/google/btree"
	tidwall "github.com/tidwall/btree"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/core/btree"
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/lab/baseline"
	"github.com/forkbatch/forkbatch/internal/lab/driver"
	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/structures/ordered"
)

type anyMap[K any] = baseline.PlainMap[K, int64]

// tidwallMap is its fastest form, for keys with an order of their own.
type tidwallMap[K cmp.Ordered] struct{ tidwall.Map[K, int64] }

func (m *tidwallMap[K]) Set(key K, value int64) { m.Map.Set(key, value) }

func (m *tidwallMap[K]) Delete(key K) bool {
	_, found := m.Map.Delete(key)
	return found
}

type pair[K any] struct {
	key   K
	value int64
}

// pairMap is a tree of pairs: google's, or tidwall's for a comparison.
type pairMap[K any] struct {
	get, set, remove func(pair[K]) (pair[K], bool)
}

func (m *pairMap[K]) Set(key K, value int64) { m.set(pair[K]{key, value}) }

func (m *pairMap[K]) Get(key K) (int64, bool) {
	p, found := m.get(pair[K]{key: key})
	return p.value, found
}

func (m *pairMap[K]) Delete(key K) bool {
	_, found := m.remove(pair[K]{key: key})
	return found
}

// googleMap has the degree of google/btree's own benchmarks.
func googleMap[K any](less func(a, b pair[K]) bool) anyMap[K] {
	t := google.NewG(32, less)
	return &pairMap[K]{t.Get, t.ReplaceOrInsert, t.Delete}
}

// keyType is a type of key, with all the maps of it.
type keyType[K any] struct {
	key             func(i int) K // distinct for each i, and in no order
	ours            func(opts ...batch.Option) *ordered.Map[K, int64]
	core            func() *btree.Tree[K, int64]
	tidwall, google func() anyMap[K]
}

func naturalKeys[K cmp.Ordered](key func(bits uint64) K) keyType[K] {
	return keyType[K]{
		key:     func(i int) K { return key(driver.Mix(uint64(i))) },
		ours:    ordered.New[K, int64],
		core:    btree.New[K, int64],
		tidwall: func() anyMap[K] { return new(tidwallMap[K]) },
		google:  func() anyMap[K] { return googleMap(func(a, b pair[K]) bool { return a.key < b.key }) },
	}
}

// stamp is a key of two fields, which needs a comparison.
type stamp struct{ time, id int64 }

func compareStamps(a, b stamp) int {
	return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.id, b.id))
}

func stampBefore(a, b pair[stamp]) bool {
	return a.key.time < b.key.time || a.key.time == b.key.time && a.key.id < b.key.id
}

var (
	intKeys    = naturalKeys(func(bits uint64) int64 { return int64(bits) })
	stringKeys = naturalKeys(func(bits uint64) string { return fmt.Sprintf("user:%d", bits) })
	stampKeys  = keyType[stamp]{
		key: func(i int) stamp { return stamp{int64(driver.Mix(uint64(i)) >> 40), int64(i)} },
		ours: func(opts ...batch.Option) *ordered.Map[stamp, int64] {
			return ordered.NewFunc[stamp, int64](compareStamps, opts...)
		},
		core: func() *btree.Tree[stamp, int64] { return btree.NewFunc[stamp, int64](compareStamps) },
		tidwall: func() anyMap[stamp] {
			t := tidwall.NewBTreeGOptions(stampBefore, tidwall.Options{NoLocks: true})
			return &pairMap[stamp]{t.Get, t.Set, t.Delete}
		},
		google: func() anyMap[stamp] { return googleMap(stampBefore) },
	}
)

// mapSet is the maps of one type and size. Each holds the even keys of twice as many, set one by one in no order.
// They are built when first needed, and last for all the cells, whose updates keep their size.
type mapSet[K any] struct {
	keyType[K]
	size int
	maps map[string]func() anyMap[K]
}

func (t keyType[K]) ofSize(size int) *mapSet[K] {
	s := &mapSet[K]{t, size, map[string]func() anyMap[K]{
		"tidwall": t.tidwall,
		"google":  t.google,
		"core":    func() anyMap[K] { return t.core() },
		"Auto":    func() anyMap[K] { return t.ours() },
		"Dynamic": func() anyMap[K] { return t.ours(batch.WithMode(batch.Dynamic)) },
	}}
	for name, empty := range s.maps {
		s.maps[name] = sync.OnceValue(func() anyMap[K] {
			m := empty()
			for i := range size {
				m.Set(t.key(2*i), int64(i))
			}
			return m
		})
	}
	return s
}

func (s *mapSet[K]) get(name string) anyMap[K] { return s.maps[name]() }

// build builds some of the maps side by side, to save time.
func (s *mapSet[K]) build(names ...string) {
	if *rounds > 0 {
		testkit.Together(len(names), func(i int) { s.get(names[i]) })
	}
}

// draws returns keys to call with, far more than a cache holds. None shares memory with a map's.
func (s *mapSet[K]) draws(spread string) []K {
	r, keys := driver.NewRand(1, -1), make([]K, min(1<<22, max(1<<17, 16*s.size)))
	for i := range keys {
		if spread == "zipf" {
			keys[i] = s.key(int(math.Pow(float64(2*s.size), r.Float64())) - 1)
		} else {
			keys[i] = s.key(r.IntN(2 * s.size))
		}
	}
	return keys
}

// mapCalls is a contender whose clients make the given share of reads, and then set or delete with equal chance.
func mapCalls[K any](c crowd, name string, build func() anyMap[K], draws func() []K, reads int) contender {
	return contender{name, func() figures {
		m, keys := build(), draws()
		return c.closedLoop(func(int) func() { return mapClient(m, keys, reads) })
	}}
}

// mapClient starts at a random key, so that no turn repeats another's calls.
func mapClient[K any](m anyMap[K], keys []K, reads int) func() {
	own := &struct {
		rand driver.Rand
		next int
		_    hw.Pad
	}{rand: driver.NewRand(rand.Uint64(), 0), next: rand.IntN(len(keys))}
	return func() {
		if own.next++; own.next == len(keys) {
			own.next = 0
		}
		switch key, draw := keys[own.next], own.rand.IntN(200); {
		case draw/2 < reads:
			m.Get(key)
		case draw%2 == 0:
			m.Set(key, int64(draw))
		default:
			m.Delete(key)
		}
	}
}

var mapSizes = []int{100, 100_000, 10_000_000}

// BenchmarkOrdered is the spread over types, sizes and loads, against the better peer under the better lock.
func BenchmarkOrdered(b *testing.B) {
	b.Run("int64", intKeys.spread)
	b.Run("string", stringKeys.spread)
	b.Run("struct", stampKeys.spread)
}

func (t keyType[K]) spread(b *testing.B) {
	each(b, "keys", axis(mapSizes, mapSizes[1]), func(b *testing.B, size int) {
		s := t.ofSize(size)
		each(b, "draw", axis([]string{"uniform", "zipf"}, "uniform"), func(b *testing.B, spread string) {
			draws := sync.OnceValue(func() []K { return s.draws(spread) })
			for _, load := range []struct {
				reads   int
				clients []int
			}{{100, axis([]int{1})}, {0, axis([]int{1, 64, 1024}, 1)}, {95, axis([]int{2, 64, 1024}, 64)}} {
				b.Run(fmt.Sprint("reads=", load.reads), func(b *testing.B) {
					eachCrowd(b, 0, load.clients, func(_ *testing.B, c crowd) { s.cell(c, draws, load.reads) })
				})
			}
		})
	})
}

func (s *mapSet[K]) cell(c crowd, draws func() []K, reads int) {
	own := func(name string) contender {
		return mapCalls(c, name, func() anyMap[K] { return s.get(name) }, draws, reads)
	}
	locked := func(name, lock string) contender {
		build := func() anyMap[K] { return baseline.NewMap(s.get(name), lock == "RW") }
		return mapCalls(c, name+lock, build, draws, reads)
	}
	contenders := []contender{own("Auto"), locked("tidwall", ""), locked("google", "")}
	s.build("Auto", "tidwall", "google")
	crowded := c.clients > 1
	if crowded && reads > 0 {
		contenders = append(contenders, locked("tidwall", "RW"), locked("google", "RW"))
	} else if crowded && s.size == slices.Max(mapSizes) {
		contenders = append(contenders, own("Dynamic"), locked("core", ""))
		s.build("Dynamic", "core")
	}
	m := interleave(c.b, func() {}, contenders...)
	load := map[bool]string{false: "one client", true: fmt.Sprintf("crowd, %d%% reads", reads)}[crowded]
	m.namedRatio("Auto over the peers, "+load, "Auto", "tidwall", "google", "tidwallRW", "googleRW")
	if m.speed("Dynamic") > 0 {
		m.ratio("Dynamic", "core")
		m.ratio("Dynamic", "Auto")
	}
}
