package forkbatch

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"testing/synctest"
	"time"
	"weak"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/structures/graph"
	"github.com/forkbatch/forkbatch/structures/ordered"
	"github.com/forkbatch/forkbatch/structures/pq"
)

// bytesEach returns the memory that one result of build keeps alive.
func bytesEach[T any](build func() *T) int64 {
	// Whatever is not made for each result, such as pools and the runtime's goroutines, adds to some rounds and not to all.
	const rounds, each = 4, 1000
	all, least := make([]*T, 0, rounds*each), int64(math.MaxInt64)
	before := testkit.LiveBytes()
	for range rounds {
		for range each {
			all = append(all, build())
		}
		after := testkit.LiveBytes()
		least, before = min(least, after-before), after
	}
	runtime.KeepAlive(all)
	return least / each
}

// Programs keep a structure for each user or connection, so one that sees no contention must be small.
func TestStructures_AreSmallOnAnyNumberOfCores(t *testing.T) {
	testkit.SetProcs(t, 64)
	original := ordered.New[int, int]()
	original.SetAll(make([]int, 1000), make([]int, 1000))
	for name, c := range map[string]struct{ bytes, most int64 }{
		"Combiner": {bytesEach(func() *batch.Combiner[int, int] {
			c := batch.New(batch.FromLoops(func(batch.Loop, []int, []int) {}))
			c.DoRead(c.Do(1), func(int) int { return 0 })
			return c
		}), 400},
		"clone": {bytesEach(func() *ordered.Map[int, int] {
			m := original.Clone()
			m.Get(0)
			return m
		}), 400},
		"map": {bytesEach(func() *ordered.Map[int, int] {
			m := ordered.New[int, int]()
			m.Update(1, func(int, bool) (int, bool) { return 1, true })
			m.Min()
			return m
		}), 1000},
		"map after a bulk call": {bytesEach(func() *ordered.Map[int, int] {
			m := ordered.New[int, int]()
			m.SetAll([]int{1, 2, 3}, []int{1, 2, 3})
			return m
		}), 1500},
		"queue": {bytesEach(func() *pq.Queue[int] {
			q := pq.New[int]()
			require.NoError(t, q.Push(1))
			q.Peek()
			return q
		}), 1024},
		"keyed queue": {bytesEach(func() *pq.Keyed[int, int] {
			q := pq.NewKeyed[int, int]()
			require.NoError(t, q.Set(1, 1))
			return q
		}), 1500},
		"delay queue": {bytesEach(func() *pq.Delay[int] {
			q := pq.NewDelay[int]()
			require.NoError(t, q.Set(1, time.Now()))
			return q
		}), 1500},
		"graph": {bytesEach(func() *graph.Graph {
			g := graph.FromEdges(3, []graph.Edge{{U: 0, V: 1}, {U: 1, V: 2}})
			g.RemoveEdge(0, 1)
			g.Connected(0, 1)
			return g
		}), 1200},
	} {
		t.Log(name, c.bytes)
		require.LessOrEqual(t, c.bytes, c.most, name)
	}
}

// A bubble's clock stands still, so the logs grow to the same length on any machine.
func TestPosts_AnIdleStructureGivesItsLogsBack(t *testing.T) {
	const posts, structures, most = 3000, 4, 8 << 10
	sequential := batch.WithMode(batch.Sequential)
	for name, build := range map[string]func() (post, flush func()){
		"map": func() (post, flush func()) {
			m := ordered.New[int, int](sequential)
			return func() { m.PostSet(1, 1) }, func() { m.Len() }
		},
		"graph": func() (post, flush func()) {
			g := graph.New(2, sequential)
			return func() { g.PostAddEdge(0, 1) }, func() { g.NumEdges() }
		},
		"named graph": func() (post, flush func()) {
			g := graph.NewNamed[int](sequential)
			return func() { g.PostAddEdge(0, 1) }, func() { g.NumEdges() }
		},
		"queue": func() (post, flush func()) {
			q := pq.New[int](sequential)
			return func() { _ = q.Push(1) }, func() { q.PopN(posts) }
		},
	} {
		// Dropping the structures measures them alone, without what is made only once.
		var kept []func()
		synctest.Test(t, func(*testing.T) {
			for range structures {
				post, flush := build()
				for range posts {
					post()
				}
				flush()
				kept = append(kept, flush)
			}
		})
		with := testkit.LiveBytes()
		clear(kept)
		each := (with - testkit.LiveBytes()) / structures
		runtime.KeepAlive(kept)
		t.Log(name, each)
		require.Less(t, each, int64(most), name)
	}
}

// One collection leaves the pools their memory, so this fails unless that was cleared.
func TestPosts_AreNotKeptAliveOnceApplied(t *testing.T) {
	const n = 1000
	m, refs := ordered.New[int, int](), make([]weak.Pointer[[64]byte], n)
	m.SetAll(rand.Perm(n), make([]int, n))
	testkit.Together(4, func(c int) {
		for key := c; key < n; key += 4 {
			value := &[64]byte{1}
			refs[key] = weak.Make(value)
			m.PostUpdate(key, func(int, bool) (int, bool) { return int(value[0]), false })
		}
	})
	require.Zero(t, m.Len())
	runtime.GC()
	require.Equal(t, -1, slices.IndexFunc(refs, func(ref weak.Pointer[[64]byte]) bool { return ref.Value() != nil }))
	runtime.KeepAlive(m)
}
