package heap

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/staticpram"
	"github.com/forkbatch/forkbatch/wsruntime"
)

type exchange struct {
	name string
	do   func(h *Heap[int], take, put []int)
}

// exchanges returns the sequential apply, and both parallel ones for each team size.
func exchanges(teams ...int) []exchange {
	all := []exchange{{"sequential", (*Heap[int]).Sequential}}
	for _, n := range teams {
		pool := wsruntime.NewPool(n)
		all = append(all,
			exchange{fmt.Sprint("static/", n), func(h *Heap[int], take, put []int) {
				staticpram.Run(n, func(p *staticpram.Proc) { h.Static(p, take, put) })
			}},
			exchange{fmt.Sprint("dynamic/", n), func(h *Heap[int], take, put []int) {
				pool.Run(func(w *wsruntime.Worker) { h.Dynamic(w, take, put) })
			}})
	}
	return all
}

func (h *Heap[T]) items() []T { return slices.Concat(h.a[1:], h.front) }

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
	case !slices.Equal(want, slices.Sorted(slices.Values(h.items()))):
		return "the items differ"
	}
	return ""
}

// step applies one batch to h and to the reference, a sorted slice, which it returns.
func step(t require.TestingT, e exchange, h *Heap[int], want []int, k int, put []int) []int {
	take, size := make([]int, k), len(want)
	e.do(h, take, slices.Clone(put))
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
	h.PushAll(items)
	return h, slices.Sorted(slices.Values(items))
}

// This covers a last leaf that is among the smallest, target nodes on two levels, equal keys, a heap
// that is emptied, an array that grows, and more inserts than nodes.
func TestExchange_EverySmallSizeAndMix(t *testing.T) {
	r, largest := rand.New(rand.NewPCG(1, 1)), 13
	if testing.Short() {
		largest = 7
	}
	for _, e := range exchanges(1, 2, 3, 4, 5, 6, 7, 8) {
		for size := range largest + 1 {
			for k := range size + 1 {
				for puts := range size + 3 {
					values := []int{3, 1000}[r.IntN(2)]
					h, want := filled(New[int](), draw(r, size, values))
					step(t, e, h, want, k, draw(r, puts, values))
				}
			}
		}
	}
}

// The comparison yields, so that sifts overlap and wait for each other's locks.
func TestExchange_SequencesOfBatches(t *testing.T) {
	all := exchanges(1, 2, 3, 4, 5, 6, 7, 8)
	rapid.Check(t, func(t *rapid.T) {
		keys := rapid.IntRange(1, rapid.SampledFrom([]int{2, 50, 1 << 30}).Draw(t, "values"))
		h := NewFunc(func(a, b int) int {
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

func TestExchange_CountsOnlyThePapersFallback(t *testing.T) {
	for _, e := range exchanges(2)[1:] {
		h, want := filled(New[int](), []int{1, 2, 3})
		want = step(t, e, h, want, 0, []int{4, 5, 6})
		require.Zero(t, h.Fallbacks)
		step(t, e, h, want, 0, []int{1, 2, 3, 4, 5, 6, 7})
		require.EqualValues(t, 1, h.Fallbacks)
	}
}

// lopsided is a heap whose small items all lie under one deep node, where a sample of the top misses them.
func lopsided(n int) []int {
	a := make([]int, n+1)
	for v := 1; v <= n; v++ {
		top := v
		for top > 7 {
			top /= 2
		}
		if a[v] = v; top&(top-1) != 0 {
			a[v] += n
		}
	}
	return a[1:]
}

func TestExchange_Bulk(t *testing.T) {
	r, n := rand.New(rand.NewPCG(2, 2)), 20*BulkSize
	shapes := [][]int{draw(r, n, 1<<30), draw(r, n, 3), lopsided(4 * n)}
	if testing.Short() {
		shapes = shapes[:1]
	}
	for _, e := range exchanges(3) {
		for _, items := range shapes {
			h, want := filled(New[int](), items)
			want = step(t, e, h, want, BulkSize, nil)
			want = step(t, e, h, want, 3*BulkSize+1, draw(r, 2*BulkSize, 1<<30))
			want = step(t, e, h, want, len(want)-5, nil)
			want = step(t, e, h, want, 0, draw(r, 3*BulkSize, 100))
			step(t, e, h, want, len(want), nil)
			require.LessOrEqual(t, cap(h.a), minRoom)
		}
	}
}

func TestExchange_InconsistentOrderLosesNothing(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for _, compare := range []func(a, b int) int{
		func(int, int) int { return rand.IntN(3) - 1 },
		func(int, int) int { return -1 },
		func(int, int) int { return 1 },
	} {
		for _, e := range exchanges(3) {
			h, all := filled(NewFunc(compare), draw(r, 4*BulkSize, 1<<30))
			var out []int
			for _, mix := range [][2]int{{40, 7}, {7, 40}, {BulkSize + 9, 0}, {0, BulkSize}} {
				take, put := make([]int, mix[0]), draw(r, mix[1], 1<<30)
				all = append(all, put...)
				e.do(h, take, put)
				out = append(out, take...)
			}
			out = append(out, h.items()...)
			slices.Sort(all)
			slices.Sort(out)
			require.True(t, slices.Equal(all, out), e.name)
		}
	}
}

func TestHeap_ArrayStaysAtLeastHalfFull(t *testing.T) {
	h, n := New[int](), testkit.Scale(50000)
	for i := range 2 * n {
		if i < n {
			h.Push(i)
		} else if x, _ := h.Pop(); x != i-n {
			t.Fatalf("popped %d, want %d", x, i-n)
		}
		if cap(h.a) > max(2*h.Len(), minRoom) {
			t.Fatalf("room for %d with %d items", cap(h.a), h.Len())
		}
	}
}

func TestRetain(t *testing.T) {
	odd := func(x int) bool { return x%2 == 1 }
	for n := range 70 {
		h, want := filled(New[int](), draw(rand.New(rand.NewPCG(4, uint64(n))), n, 50))
		h.Retain(func(x int) bool { return !odd(x) })
		require.Empty(t, broken(h, slices.DeleteFunc(want, odd)))
	}
}
