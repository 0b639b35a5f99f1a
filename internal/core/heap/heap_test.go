package heap

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/atomic"
	"pgregory.net/rapid"

	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/staticpram"
	"github.com/forkbatch/forkbatch/wsruntime"
)

type exchange struct {
	name string
	do   func(h *Heap[int], taken *[]int, count int, put []int)
}

// exchanges returns the sequential apply, and both parallel ones for each team size.
func exchanges(teams ...int) []exchange {
	all := []exchange{{"sequential", (*Heap[int]).Sequential}}
	for _, n := range teams {
		pool := wsruntime.NewPool(n)
		all = append(all,
			exchange{fmt.Sprint("static/", n), func(h *Heap[int], taken *[]int, count int, put []int) {
				staticpram.Run(n, func(p *staticpram.Proc) { h.Static(p, taken, count, put) })
			}},
			exchange{fmt.Sprint("dynamic/", n), func(h *Heap[int], taken *[]int, count int, put []int) {
				pool.Run(func(w *wsruntime.Worker) { NewDynamic(h, wsruntime.Both[int, struct{}]).Apply(w, taken, count, put) })
			}})
	}
	return all
}

// broken returns the first invariant that h breaks, or "".
func broken(h *Heap[int], want []int) string {
	for v := 2; v < len(h.a); v++ {
		if h.a[v] < h.a[v/2] {
			return fmt.Sprint("heap order at node ", v)
		}
	}
	for i := range h.locked {
		if h.locked[i].Load() != 0 {
			return "a node is still locked"
		}
	}
	switch {
	case slices.ContainsFunc(h.a[len(h.a):cap(h.a)], func(x int) bool { return x != 0 }):
		return "an item is left past the end"
	case !slices.Equal(want, slices.Sorted(slices.Values(h.Items()))):
		return "the items differ"
	}
	return ""
}

// step applies one batch to h and to the reference, a sorted slice, which it returns.
func step(t require.TestingT, e exchange, h *Heap[int], want []int, k int, put []int) []int {
	take, size := []int(nil), len(want)
	e.do(h, &take, k, put)
	next := append(slices.Clone(want[k:]), put...)
	slices.Sort(next)
	if why := broken(h, next); why != "" || !slices.Equal(want[:k], take) {
		require.Fail(t, cmp.Or(why, "wrong items extracted"), "%s: size %d, take %d, put %d", e.name, size, k, len(put))
	}
	return next
}

func draw(r *rand.Rand, n, values int) []int {
	s := make([]int, n)
	for i := range s {
		s[i] = 1 + r.IntN(values)
	}
	return s
}

func filled(h *Heap[int], items []int) (*Heap[int], []int) {
	h.Reset(items)
	return h, slices.Sorted(slices.Values(items))
}

// This covers a last leaf that is among the smallest, target nodes on two levels, equal keys, a heap
// that is emptied, an array that grows, and more inserts than nodes.
func TestBatch_EverySmallSizeAndMix(t *testing.T) {
	r, largest := rand.New(rand.NewPCG(1, 1)), 13
	if testing.Short() {
		largest = 7
	}
	for _, e := range exchanges(1, 2, 3, 4, 5, 6, 7, 8) {
		for size := range largest + 1 {
			for k := range size + 1 {
				for puts := range size + 3 {
					values := []int{3, 1000}[r.IntN(2)]
					h, want := filled(New(cmp.Compare[int]), draw(r, size, values))
					step(t, e, h, want, k, draw(r, puts, values))
				}
			}
		}
	}
}

// The comparison yields, so that sifts overlap and wait for each other's locks.
func TestBatch_SequencesOfBatches(t *testing.T) {
	all := exchanges(1, 2, 3, 4, 5, 6, 7, 8)
	rapid.Check(t, func(t *rapid.T) {
		keys := rapid.IntRange(1, rapid.SampledFrom([]int{2, 50, 1 << 30}).Draw(t, "values"))
		h := New(func(a, b int) int {
			if (a+b)%4 == 0 {
				runtime.Gosched()
			}
			return cmp.Compare(a, b)
		})
		h, want := filled(h, rapid.SliceOfN(keys, 20, 300).Draw(t, "items"))
		for range 6 {
			e, k := all[rapid.IntRange(0, len(all)-1).Draw(t, "apply")], rapid.IntRange(0, len(want)).Draw(t, "take")
			want = step(t, e, h, want, k, rapid.SliceOfN(keys, 0, 100).Draw(t, "put"))
			least, ok := h.Peek()
			require.Equal(t, len(want) > 0, ok)
			require.True(t, !ok || least == want[0])
		}
	})
}

func TestBatch_CountsOnlyThePapersFallback(t *testing.T) {
	for _, e := range exchanges(2)[1:] {
		h, want := filled(New(cmp.Compare[int]), []int{1, 2, 3})
		want = step(t, e, h, want, 0, []int{4, 5, 6})
		require.Zero(t, h.Fallbacks)
		step(t, e, h, want, 0, []int{1, 2, 3, 4, 5, 6, 7})
		require.EqualValues(t, 1, h.Fallbacks)
	}
}

func TestBatch_ABrokenOrderLosesNothing(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	panics := 0
	for trial := range testkit.Scale(150) {
		var calls atomic.Int32
		fuse := 500 + r.Int32N(2000)
		h, all := filled(New([]func(a, b int) int{
			func(int, int) int { return rand.IntN(3) - 1 },
			func(int, int) int { return 2*(trial%2) - 1 },
			func(a, b int) int {
				if calls.Inc() == fuse {
					panic("planted")
				}
				return cmp.Compare(a, b)
			},
		}[min(2, trial/3%10)]), draw(r, 200, 1<<30))
		var taken []int
		e := testkit.Watch(func() {
			for _, mix := range [][2]int{{40, 7}, {7, 140}, {30, 0}, {0, 300}} {
				put := draw(r, mix[1], 1<<30)
				exchanges(3)[trial%3].do(h, &taken, mix[0], put)
				all = append(all, put...)
			}
		})
		if calls.Load() >= fuse {
			require.Contains(t, e.Message, "planted", "trial %d", trial)
			panics++
		} else {
			require.True(t, e.Returned, "trial %d: %s", trial, e.Message)
		}
		left := append(h.Items(), taken...)
		require.NotContains(t, left, 0)
		require.False(t, slices.ContainsFunc(all, func(x int) bool { return !slices.Contains(left, x) }))
	}
	require.Positive(t, panics, "no trial reached its planted panic")
}

func TestHeap_ArrayStaysAtLeastHalfFull(t *testing.T) {
	h, n := New(cmp.Compare[int]), testkit.Scale(50000)
	for i := range 2 * n {
		if i < n {
			h.Push(i)
		} else if x, _ := h.Pop(); x != i-n {
			t.Fatalf("popped %d, want %d", x, i-n)
		}
		if cap(h.a) > max(2*h.Len(), minCapacity) {
			t.Fatalf("capacity for %d with %d items", cap(h.a), h.Len())
		}
	}
}
