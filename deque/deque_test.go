package deque

import (
	"math"
	"runtime"
	"testing"
	"weak"

	"github.com/stretchr/testify/require"
	"go.uber.org/atomic"
	"pgregory.net/rapid"

	"github.com/forkbatch/forkbatch/internal/testkit"
)

func startingAt(index uint64) *Deque[int] {
	d := new(Deque[int])
	d.top.Store(index)
	d.bottom.Store(index)
	return d
}

var starts = []uint64{0, math.MaxInt64 - 5, math.MaxUint64 - 5}

func TestDeque_MatchesASlice(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d, want, next := startingAt(rapid.SampledFrom(starts).Draw(t, "start")), []int{}, 0
		for _, op := range rapid.SliceOfN(rapid.IntRange(0, 3), 0, 200).Draw(t, "ops") {
			switch op {
			case 0:
				item, ok := d.Pop()
				if require.Equal(t, len(want) > 0, ok); ok {
					require.Equal(t, want[len(want)-1], item)
					want = want[:len(want)-1]
				}
			case 1:
				item, outcome := d.Stealer().Steal()
				if len(want) == 0 {
					require.Equal(t, Empty, outcome)
				} else {
					require.Equal(t, []int{int(Stolen), want[0]}, []int{int(outcome), item})
					want = want[1:]
				}
			default:
				next++
				d.Push(next)
				want = append(want, next)
			}
			require.Equal(t, len(want), d.Len())
		}
	})
}

// Each round has a new deque, so its ring grows from the smallest size, and its indices wrap, under
// the thieves' hands. Short bursts keep the owner and the thieves fighting over the last item.
func TestSteal_ExactlyOnceWhileGrowing(t *testing.T) {
	testkit.EachProcs(t, func(t *testing.T, _ int) {
		const thieves, items = 3, 400
		var current atomic.Pointer[Deque[int]]
		var done atomic.Bool
		var stolen atomic.Int32
		taken := make([]atomic.Int32, items*testkit.Scale(200))
		current.Store(new(Deque[int]))
		testkit.Together(thieves+1, func(id int) {
			for tries := 1; id > 0 && !done.Load(); tries++ {
				if item, outcome := current.Load().Stealer().Steal(); outcome == Stolen {
					taken[item].Inc()
					stolen.Inc()
				} else if tries%64 == 0 {
					runtime.Gosched()
				}
			}
			for next := 0; id == 0 && next < len(taken); {
				d := startingAt(starts[next/items%len(starts)])
				current.Store(d)
				for end, burst := next+items, 0; next < end; burst++ {
					for n := 1 + burst%2 + burst%32/31*40; n > 0 && next < end; n-- {
						d.Push(next)
						next++
					}
					testkit.Until(func() bool { return stolen.Load() > 0 })
					for item, ok := d.Pop(); ok; item, ok = d.Pop() {
						taken[item].Inc()
					}
				}
			}
			done.Store(true)
		})
		for i := range taken {
			if n := taken[i].Load(); n != 1 {
				t.Fatalf("item %d was taken %d times", i, n)
			}
		}
	})
}

func TestSteal_TellsLostFromEmpty(t *testing.T) {
	testkit.SetProcs(t, 4)
	var lost, wronglyEmpty atomic.Bool
	testkit.Until(func() bool {
		d := new(Deque[int])
		for i := range 10000 {
			d.Push(i)
		}
		testkit.Together(4, func(int) {
			for outcome := Stolen; outcome != Empty; {
				if _, outcome = d.Stealer().Steal(); outcome == Lost {
					lost.Store(true)
				}
			}
			if d.Len() > 0 {
				wronglyEmpty.Store(true)
			}
		})
		return lost.Load() || wronglyEmpty.Load() || runtime.NumCPU() == 1
	})
	require.False(t, wronglyEmpty.Load())
}

func TestPush_DoesNotReuseTheCellOfASlowThief(t *testing.T) {
	d := new(Deque[int])
	d.Push(-1)
	won := d.ring.Load().at(d.top.Inc() - 1)
	for i := range 10 * minCells {
		d.Push(i)
		d.Stealer().Steal()
	}
	require.Equal(t, -1, won.item)
}

func TestDeque_TakenItemsAreNotKeptAlive(t *testing.T) {
	var d Deque[*[64]byte]
	var items []weak.Pointer[[64]byte]
	for range 100 {
		item := new([64]byte)
		items = append(items, weak.Make(item))
		d.Push(item)
	}
	for range 50 {
		d.Pop()
		d.Stealer().Steal()
	}
	runtime.GC()
	for _, item := range items {
		require.Nil(t, item.Value())
	}
	require.Zero(t, d.Len())
}

func TestStealer_ZeroValue(t *testing.T) {
	testkit.Misuse{"Deque.Stealer": func() { Stealer[int]{}.Steal() }}.Check(t)
}
