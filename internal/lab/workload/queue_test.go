package workload

import (
	"errors"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// sortedQueue is the plain reference.
type sortedQueue struct {
	keys           []int64
	pushed, popped []int64
	refusal        error
}

func newSortedQueue(l QueueLoad) *sortedQueue {
	return &sortedQueue{keys: slices.Sorted(slices.Values(l.Keys))}
}

func (q *sortedQueue) Push(key int64) error {
	i, _ := slices.BinarySearch(q.keys, key)
	q.keys, q.pushed = slices.Insert(q.keys, i, key), append(q.pushed, key)
	return q.refusal
}

func (q *sortedQueue) TryPop() (int64, bool) {
	if len(q.keys) == 0 {
		return 0, false
	}
	key := q.keys[0]
	q.keys, q.popped = q.keys[1:], append(q.popped, key)
	return key, true
}

// interleave has several clients take turns at n calls each.
func interleave(newClient func(int) func(), clients, n int) {
	calls := make([]func(), clients)
	for id := range calls {
		calls[id] = newClient(id)
	}
	for i := range clients * n {
		calls[i%clients]()
	}
}

func TestUniform_HalfPushesOfKeysInRange(t *testing.T) {
	l := Uniform(1000, 1)
	assert.Equal(t, l, Uniform(1000, 1))
	assert.NotEqual(t, l.Keys, Uniform(1000, 2).Keys)
	q := newSortedQueue(l)
	interleave(l.Start(q).Client, 2, 5000)
	assert.InEpsilon(t, 5000, len(q.pushed), 0.05)
	assert.Len(t, q.popped, 10_000-len(q.pushed))
	for _, keys := range [][]int64{l.Keys, q.pushed} {
		assert.InDelta(t, 1<<23, slices.Min(keys), 1<<23)
		assert.InDelta(t, 1<<31-1<<23, slices.Max(keys), 1<<23)
	}
}

func TestHold_PushesWhatItPoppedPlusAStep(t *testing.T) {
	l := Hold(100, 1)
	q := newSortedQueue(l)
	interleave(l.Start(q).Client, 1, 4000)
	require.Len(t, q.pushed, 2000)
	var sum int64
	for i, key := range q.pushed {
		step := key - q.popped[i]
		require.True(t, 0 <= step && step < 1<<31, "step %d", step)
		sum += step
	}
	assert.InEpsilon(t, 1<<30, sum/2000, 0.05)
}

func TestQueueCheck_PassesWithMoreClientsThanKeys(t *testing.T) {
	for _, l := range []QueueLoad{Uniform(2, 1), Hold(2, 1)} {
		run := l.Start(newSortedQueue(l))
		interleave(run.Client, 5, 101)
		assert.NoError(t, run.Check())
	}
}

func TestQueueCheck_CatchesABrokenQueue(t *testing.T) {
	for want, damage := range map[string]func(*sortedQueue){
		"held 99 keys and should hold 100": func(q *sortedQueue) { q.keys = q.keys[1:] },
		"more than the 100 keys":           func(q *sortedQueue) { _ = q.Push(q.keys[0]) },
		"not those that were pushed":       func(q *sortedQueue) { q.keys[0]--; q.keys[99]++ },
		"out of order":                     func(q *sortedQueue) { slices.Reverse(q.keys[40:42]) },
		"refused a key: full":              func(q *sortedQueue) { q.refusal = errors.New("full") },
	} {
		l := Hold(100, 1)
		q := newSortedQueue(l)
		run := l.Start(q)
		interleave(run.Client, 3, 100)
		damage(q)
		if q.refusal != nil {
			interleave(run.Client, 1, 2)
		}
		assert.ErrorContains(t, run.Check(), want)
	}
}

func TestQueueBatches(t *testing.T) {
	play := func(size int, damage func(take []int64)) (uint64, error) {
		l := Hold(100, 1)
		q := newSortedQueue(l)
		run := l.Start(q)
		batches := run.Batches()
		for range 200 {
			take, put := batches.Next(size)
			require.Equal(t, size, len(take)+len(put))
			for i := range take {
				take[i], _ = q.TryPop()
			}
			damage(take)
			for _, key := range put {
				require.NoError(t, q.Push(key))
			}
		}
		require.Len(t, q.keys, 100, "pops and pushes balance")
		require.Greater(t, slices.Max(q.keys), int64(1<<31), "keys grow on hold")
		return batches.Finish(), run.Check()
	}
	answers := map[uint64]bool{}
	for _, size := range []int{1, 2, 7, 100} {
		digest, err := play(size, func([]int64) {})
		assert.NoError(t, err)
		answers[digest] = true
	}
	assert.Len(t, answers, 4)
	_, err := play(8, slices.Reverse)
	assert.ErrorContains(t, err, "out of order")
}
