package keyed

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
	"unsafe"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/internal/core/par"
	"github.com/forkbatch/forkbatch/internal/core/quickheap"
	"github.com/forkbatch/forkbatch/internal/testkit"
)

type item = Item[int, int]

func eachHeap(t *testing.T, f func(t *testing.T, q *Queue[int, int])) {
	t.Run("lazy", func(t *testing.T) { f(t, New[int, int]()) })
	t.Run("eager", func(t *testing.T) { f(t, NewFunc[int](cmp.Compare[int])) })
}

// The queue grows, drains until its slots are moved and its tables merged, and grows again.
func TestQueue_AnswersAsAMap(t *testing.T) {
	eachHeap(t, func(t *testing.T, q *Queue[int, int]) {
		const keys = 12 * pageLen
		type setting struct{ priority, serial int }
		want, serial := map[int]setting{}, 0
		draw := func() item {
			x := item{rand.IntN(keys), rand.IntN(50)}
			serial++
			want[x.Key] = setting{x.Priority, serial}
			return x
		}
		for _, left := range []int{keys / 20, 0} {
			for range keys / 2 {
				q.Push(draw())
				q.Exchange(par.Serial, nil, 0, []item{draw(), draw(), draw()})
				gone := rand.IntN(4 * keys)
				if _, found := want[gone]; q.Remove(item{Key: gone}) != found {
					t.Fatalf("Remove(%d) did not return %t", gone, found)
				}
				delete(want, gone)
			}
			order := q.Items()
			require.Len(t, order, len(want))
			require.True(t, slices.IsSortedFunc(order, func(a, b item) int { return want[a.Key].serial - want[b.Key].serial }))
			slices.SortStableFunc(order, func(a, b item) int { return want[a.Key].priority - want[b.Key].priority })
			var taken []item
			for q.Len() > left {
				x, _ := q.Pop()
				taken = append(taken, x)
				q.Exchange(par.Serial, &taken, min(q.Len()-left, rand.IntN(4)), nil)
			}
			require.True(t, slices.Equal(order[:len(taken)], taken))
			for _, x := range taken {
				delete(want, x.Key)
			}
			for key := range keys {
				got, found := q.Get(item{Key: key})
				if set, there := want[key]; found != there || got.Priority != set.priority {
					t.Fatalf("Get(%d) returned %v and %t", key, got, found)
				}
			}
			require.LessOrEqual(t, q.slots.all.len, slotsPerItem*left+pageLen)
			require.LessOrEqual(t, len(q.slots.index.tables), 2)
		}
	})
}

func TestQueue_KeysWithOneHashStayApart(t *testing.T) {
	q := New[int, int]()
	// Hashes have 32 bits, so two keys share one after some 80,000.
	first, second, seen := 0, 0, map[uint32]int{}
	for found := false; !found; {
		second++
		hash := q.slots.find(second).hash
		first, found = seen[hash]
		seen[hash] = second
	}
	q.Push(item{first, 1})
	q.Push(item{second, 2})
	require.Equal(t, []item{{first, 1}, {second, 2}}, q.Items())
}

// meter counts the steps of a lazy queue's calls: its comparisons, and the entries that leave its heap.
type meter struct {
	*Queue[int, int]
	entries                   *quickheap.Heap[quickheap.Entry[int]]
	steps, longest, mostStale int
}

func newMeter() *meter {
	m := new(meter)
	m.entries = quickheap.NewEntriesFunc(func(a, b int) int { m.steps++; return cmp.Compare(a, b) })
	m.Queue = newQueue(cmp.Compare[int], func(s *slots[int, int]) heap[int] { return newLazy(m.entries, s) })
	return m
}

func (m *meter) call(f func()) {
	steps, entries, slots := m.steps, m.entries.Len(), m.slots.all.len
	f()
	m.steps += max(0, entries-m.entries.Len()) + max(0, slots-m.slots.all.len)
	m.longest = max(m.longest, m.steps-steps)
	m.mostStale = max(m.mostStale, m.entries.Len()-2*m.Len())
}

func (m *meter) set(key, priority int) { m.call(func() { m.Push(item{key, priority}) }) }

// Each shape starts from the keys 0 to n-1, with priorities in that order, and is followed by draining the queue.
func TestQueue_NoCallGrowsWithTheQueue(t *testing.T) {
	shapes := map[string]func(m *meter, n int){
		"renew the oldest": func(m *meter, n int) {
			for key := range n * 49 / 100 {
				m.set(key, n+key)
			}
		},
		"renew all behind the first": func(m *meter, n int) {
			for key := 1; key < n; key++ {
				m.set(key, n+key)
			}
		},
		// Every bucket gains stale entries and new ones at the same rate, so all fall due together.
		"renew in strides": func(m *meter, n int) {
			for i := range n {
				key := i%100*(n/100) + i/100
				m.set(key, key)
			}
		},
		"cancel all but a few": func(m *meter, n int) {
			for key := range n {
				if key%10_000 != 0 {
					m.call(func() { m.Remove(item{Key: key}) })
				}
			}
		},
		"renew one key": func(m *meter, n int) {
			for i := range n {
				m.set(n/2, i)
			}
		},
	}
	n := testkit.Scale(200_000)
	for name, shape := range shapes {
		m := newMeter()
		for key := range n {
			m.set(key, key)
		}
		shape(m, n)
		for m.Len() > 0 {
			m.call(func() { m.Pop() })
		}
		require.Less(t, m.longest, 70_000, name)
		require.Less(t, float64(m.steps), 8*float64(n)*math.Log2(float64(n)), name)
		require.Less(t, m.mostStale, 10_000, name)
	}
}

func TestQueue_StaleEntriesOfASmallQueueAreFew(t *testing.T) {
	m := newMeter()
	for i := range 5000 {
		m.set(i%10, i)
	}
	require.Less(t, m.mostStale, 32)
}

func TestIndex_NoTableGrowsWithTheKeys(t *testing.T) {
	s := newSlots[int, int]()
	for key := range testkit.Scale(300_000) {
		l := s.find(key)
		l.slot = s.take()
		s.index.add(l)
		s.all.at(l.slot).item.Key = key
	}
	for _, table := range s.index.tables {
		require.LessOrEqual(t, len(table.cells), 1<<cellBits)
	}
}

// beforeStep returns t as it would be if it had been made before the wall clock was set forward by the given seconds.
// Package time offers no way to do that, so it changes the seconds in the first word of t.
func beforeStep(t time.Time, seconds int64) time.Time {
	*(*int64)(unsafe.Pointer(&t)) -= seconds << 30
	return t
}

func TestTimes_StayInOrderAcrossAStepOfTheWallClock(t *testing.T) {
	now := time.Now()
	require.Equal(t, -time.Hour, beforeStep(now, 3600).Round(0).Sub(now), "package time has changed its layout")
	for _, step := range []int64{0, 3600, -3600} {
		q := NewTimes[int]()
		const n = 300
		for _, key := range rand.Perm(n) {
			due := now.Add(time.Duration(key) * time.Minute)
			q.Push(Item[int, time.Time]{key, []time.Time{due, due.Round(0), beforeStep(due, step)}[key%3]})
		}
		for want := range n {
			got, _ := q.Pop()
			require.Equal(t, want, got.Key, "after a step of %d s", step)
		}
	}
}

func TestTimes_EqualOnesOfBothKindsGoInTheOrderOfSetting(t *testing.T) {
	q, due := NewTimes[int](), time.Now().Add(time.Hour)
	for key := range 20 {
		q.Push(Item[int, time.Time]{key, []time.Time{due, due.Round(0)}[key%2]})
	}
	var taken []Item[int, time.Time]
	q.Exchange(par.Serial, &taken, 20, nil)
	for want, got := range taken {
		require.Equal(t, want, got.Key)
	}
}
