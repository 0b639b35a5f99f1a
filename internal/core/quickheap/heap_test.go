package quickheap

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/testkit"
)

var tiny = limits{near: 200, bucket: 50, sparse: 2}

// shapes give key number i. No key is zero, which marks a vacant slot.
var shapes = map[string]func(i int) int{
	"random":      func(int) int { return 1 + rand.IntN(1<<30) },
	"few":         func(int) int { return 1 + rand.IntN(4) },
	"equal":       func(int) int { return 1 },
	"ascending":   func(i int) int { return 1 + i },
	"descending":  func(i int) int { return 1<<30 - i },
	"sawtooth":    func(i int) int { return 1 + i%97 },
	"falling saw": func(i int) int { return 1<<30 - i/60*120 + i%60 },
	"pipe":        func(i int) int { return 1 + min(i%5000, 5000-i%5000) },
}

// broken returns the first invariant that h breaks, or "".
func broken(h *Heap[int]) string {
	n, f := &h.near, h.far
	fullestBucket := f.limits.bucket + 4*placeBlock // see deliver
	greatest, floor := math.MinInt, math.MinInt     // of the items so far, and the least that may follow
	for i := n.head; i < len(n.items); i++ {
		x, isPivot := n.items[i], i < n.sorted || slices.ContainsFunc(n.pivots, func(p span) bool { return p.lo <= i && i < p.hi })
		if x < floor || isPivot && x < greatest {
			return fmt.Sprint("near order at ", i)
		}
		if greatest = max(greatest, x); isPivot {
			floor = x
		}
	}
	size := len(f.inbox)
	for b, bound := range f.bounds {
		items := make([]int, f.len(b))
		f.gather(items, b)
		if bound < greatest || bound != slices.Min(items) || len(items) > fullestBucket {
			return fmt.Sprint("bucket ", b)
		}
		greatest, size = slices.Max(items), size+len(items)
	}
	vacant := slices.Concat(n.items[:n.head], n.items[len(n.items):cap(n.items)])
	switch {
	case slices.ContainsFunc(vacant, func(x int) bool { return x != 0 }):
		return "an item is left in a vacant slot"
	case len(f.inbox) > 0 && slices.Min(f.inbox) < f.bounds[0]:
		return "the inbox"
	case size != f.size || n.len() > max(f.limits.near, fullestBucket) || len(n.pivots) > mostPivots:
		return "a count"
	}
	return ""
}

func TestHeap_AnswersAsASortedSlice(t *testing.T) {
	for name, shape := range shapes {
		for i, o := range []*order[int]{naturalOrder[int](), customOrder(cmp.Compare[int])} {
			h, loop := newHeap(o, tiny), []par.Loop{par.Serial, testkit.Apart(3)}[i]
			var want []int
			next := 0
			draw := func(n int) []int {
				items := make([]int, n)
				for j := range items {
					items[j], next = shape(next), next+1
				}
				want = append(want, items...)
				slices.Sort(want)
				return items
			}
			for range testkit.Scale(150) {
				count, more := rand.IntN(1+min(len(want), []int{5, 50, 800}[rand.IntN(3)])), rand.IntN([]int{5, 50, 800}[rand.IntN(3)])
				var got []int
				least := slices.Clone(want[:count])
				switch want = want[count:]; rand.IntN(7) {
				case 0, 1, 2:
					h.Exchange(loop, &got, count, draw(more))
				case 3:
					h.Exchange(loop, &got, count, nil)
					keep := func(x int) bool { return x%3 != more%3 }
					h.deliver()
					h.SweepNear(keep)
					for b := range h.far.buckets {
						h.far.buckets[b].stale = h.Len()
					}
					for h.far.sweepDue = true; h.SweepDue(); {
						h.Sweep(keep)
					}
					want = slices.DeleteFunc(want, func(x int) bool { return !keep(x) })
				default:
					for range count {
						peeked, _ := h.Peek()
						x, _ := h.Pop()
						got = append(got, x+peeked-least[len(got)])
					}
					for _, x := range draw(more) {
						h.Push(x)
					}
				}
				require.Empty(t, broken(h), name)
				require.True(t, slices.Equal(least, got), name)
				require.True(t, slices.Equal(want, slices.Sorted(slices.Values(h.Items()))), name)
			}
		}
	}
}

func TestHeap_LargeBatches(t *testing.T) {
	h, items := New[float64](), make([]float64, testkit.Scale(120_000))
	for i := range items {
		items[i] = []float64{math.NaN(), math.Inf(-1), rand.Float64()}[min(2, i%100)]
	}
	var got []float64
	h.Exchange(testkit.Apart(3), nil, 0, items[:len(items)/3])
	h.Exchange(testkit.Apart(3), nil, 0, items[len(items)/3:])
	h.Exchange(testkit.Apart(3), &got, len(items)/2, nil)
	for x, ok := h.Pop(); ok; x, ok = h.Pop() {
		got = append(got, x)
	}
	require.Zero(t, slices.Compare(slices.Sorted(slices.Values(items)), got))
	require.LessOrEqual(t, cap(h.near.items), minCapacity)
	require.Nil(t, h.far.free)
}

func TestHeap_ComparisonsAreFewInAllAndInEachCall(t *testing.T) {
	n := testkit.Scale(100_000)
	for name, shape := range shapes {
		for _, popsOneIn := range []int{2, 61, n} {
			count, longest := 0, 0
			h := NewFunc(func(a, b int) int { count++; return cmp.Compare(a, b) })
			for i := 0; i < n || h.Len() > 0; i++ {
				before := count
				if i < n && i%popsOneIn < popsOneIn-1 {
					h.Push(shape(i))
				} else {
					h.Pop()
				}
				longest = max(longest, count-before)
			}
			require.Less(t, float64(count), 2*float64(n)*math.Log2(float64(n)), name)
			require.Less(t, longest, 6*usualLimits.near, name)
		}
	}
}

// The adversary of McIlroy settles an item's value only when it must, so that each pivot is among the least.
func TestHeap_AnAdversaryCannotMakeItQuadratic(t *testing.T) {
	const n, unsettled = 5000, math.MaxInt
	values, settled, candidate, count := slices.Repeat([]int{unsettled}, n), 0, 0, 0
	h := NewFunc(func(a, b int) int {
		count++
		if values[a] == unsettled && values[b] == unsettled {
			values[[]int{b, a}[one(a == candidate)]], settled = settled, settled+1
		}
		if values[a] == unsettled {
			candidate = a
		} else if values[b] == unsettled {
			candidate = b
		}
		return cmp.Compare(values[a], values[b])
	})
	for i := range n {
		h.Push(i)
	}
	for range n {
		h.Pop()
	}
	require.Less(t, count, 100*n)
}

func TestHeap_ABrokenOrderLosesNothing(t *testing.T) {
	panics := 0
	for trial := range testkit.Scale(200) {
		var calls atomic.Int32
		fuse := 1 + rand.Int32N(20_000)
		h := newHeap(customOrder([]func(a, b int) int{
			func(int, int) int { return rand.IntN(3) - 1 },
			func(int, int) int { return 2*(trial%2) - 1 },
			func(a, b int) int {
				if calls.Inc() == fuse {
					panic("planted")
				}
				return cmp.Compare(a, b)
			},
		}[min(2, trial/2%10)]), tiny)
		var taken []int
		items, accepted := rand.Perm(3000), 0
		e := testkit.Watch(func() {
			for some := range slices.Chunk(items, 100) {
				h.Exchange(par.Serial, &taken, min(h.Len(), rand.IntN(80)), some[:50])
				accepted += 50
				for _, x := range some[50:] {
					h.Push(x)
					accepted++
				}
				x, _ := h.Pop()
				taken = append(taken, x)
			}
		})
		if calls.Load() >= fuse {
			require.Contains(t, e.Message, "planted", "trial %d", trial)
			panics++
		} else {
			require.True(t, e.Returned, "trial %d: %s", trial, e.Message)
		}
		seen := make([]int, len(items))
		for _, x := range append(h.Items(), taken...) {
			seen[x]++
		}
		require.Equal(t, 1, slices.Max(append(seen, 1)), "an item was repeated")
		require.False(t, slices.ContainsFunc(items[:accepted], func(x int) bool { return seen[x] == 0 }), "an item was lost")
	}
	require.Positive(t, panics, "no trial reached its planted panic")
}

func TestEntries_TiesGoBySerial(t *testing.T) {
	for _, h := range []*Heap[Entry[float64]]{NewEntries[float64](), NewEntriesFunc(cmp.Compare[float64])} {
		h.far.limits = tiny
		want := make([]Entry[float64], 2000)
		for i := range want {
			want[i] = Entry[float64]{[]float64{math.NaN(), 1, rand.Float64()}[rand.IntN(3)], uint64(i), i}
		}
		for _, e := range want[1000:] {
			h.Push(e)
		}
		h.Exchange(par.Serial, nil, 0, want[:1000])
		slices.SortStableFunc(want, func(a, b Entry[float64]) int { return cmp.Compare(a.Priority, b.Priority) })
		for _, e := range want {
			got, _ := h.Pop()
			require.Equal(t, e.Slot, got.Slot)
		}
	}
}

// A push into the front moves all the lesser items, so a long front must not last.
func TestHeap_UrgentPushesStayCheapBehindSortedItems(t *testing.T) {
	const background, urgent = 8000, 3000
	comparisons := map[string]int{}
	for name, prepare := range map[string]func(h *Heap[int]){
		"distinct": func(h *Heap[int]) { h.Reset(rand.Perm(background)); h.Pop() },
		"equal":    func(h *Heap[int]) { h.Reset(make([]int, background)); h.Pop() },
		"sorted":   func(h *Heap[int]) { h.Reset(rand.Perm(background)); h.Exchange(par.Serial, new([]int), 100, nil) },
	} {
		count, moves := 0, 0
		h := NewFunc(func(a, b int) int { count++; return cmp.Compare(a, b) })
		prepare(h)
		count = 0
		push := func(x int) {
			if front := h.Sorted(); len(front) > 0 && x < front[len(front)-1] {
				lesser, _ := slices.BinarySearch(front, x)
				moves += lesser
			}
			h.Push(x)
		}
		// The urgent items come in bursts, and each burst is served together with one of the others.
		for _, burst := range []int{urgent, 200, 200, 200, 40, 40, 40, 3} {
			for i := range burst {
				push(i - 2*urgent)
			}
			for i := range burst {
				h.Pop()
				push(i - urgent)
			}
			for range burst + 1 {
				h.Pop()
			}
		}
		require.Less(t, moves, 20*urgent, name)
		comparisons[name] = count
	}
	require.Less(t, comparisons["equal"], comparisons["distinct"]*5/4)
}

// A window of items slides in either direction, and leaves a few behind.
func TestHeap_SweptBucketsMerge(t *testing.T) {
	const n, window, survivorsOneIn = 30_000, 1000, 40
	for _, sign := range []int{1, -1} {
		h, gone := newHeap(naturalOrder[int](), tiny), 0
		isLive := func(x int) bool { return x*sign > gone || x%survivorsOneIn == 0 }
		for i := 1; i <= n; i++ {
			h.Push(sign * i)
			if gone = i - window; gone > 0 && !isLive(sign*gone) {
				h.MarkStale(sign * gone)
				h.Sweep(isLive)
			}
		}
		require.Less(t, h.Len(), 2*(n/survivorsOneIn+window))
		require.Less(t, len(h.far.buckets), h.Len()/(tiny.bucket/5))
	}
}
