package forkbatch

import (
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/structures/graph"
	"github.com/forkbatch/forkbatch/structures/ordered"
	"github.com/forkbatch/forkbatch/structures/pq"
)

// bytesEach returns the memory that one result of build keeps alive.
func bytesEach[T any](build func() *T) int64 {
	// The first half makes whatever is made only once, such as pools and the runtime's threads.
	const half = 2000
	all, before := make([]*T, 2*half), int64(0)
	for i := range all {
		if i == half {
			before = testkit.LiveBytes()
		}
		all[i] = build()
	}
	defer runtime.KeepAlive(all)
	return (testkit.LiveBytes() - before) / half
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
		}), 1150},
		"map after a bulk call": {bytesEach(func() *ordered.Map[int, int] {
			m := ordered.New[int, int]()
			m.SetAll([]int{1, 2, 3}, []int{1, 2, 3})
			return m
		}), 1700},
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
