package ordered

import (
	"cmp"
	"errors"
	"iter"
	"maps"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/internal/testkit/linear"
)

var errPlanted = errors.New("planted")

func sum(left, right int) int { return left + right }

func TestAtomically_AnErrorOrAPanicUndoesEverything(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		const n = 2000
		m := NewWithTotals[int](sum, batch.WithMode(mode))
		m.SetAll(upTo(n), upTo(n))
		before, clone := maps.Collect(m.All()), m.Clone()
		churn := func(tx *Tx[int, int]) {
			for key := range tx.Range(n/4, n) {
				tx.Delete(key)
				tx.Set(rand.IntN(2*n), -key)
			}
			tx.Total()
		}
		require.Same(t, errPlanted, m.Atomically(func(tx *Tx[int, int]) error { churn(tx); return errPlanted }))
		ending := testkit.Watch(func() { _ = m.Atomically(func(tx *Tx[int, int]) error { churn(tx); panic("planted") }) })
		require.Equal(t, "planted", ending.Panic.Value)

		require.NoError(t, m.state.tree.Check())
		require.True(t, maps.Equal(before, maps.Collect(m.All())) && maps.Equal(before, maps.Collect(clone.All())))
		total, _ := m.Total()
		require.Equal(t, n*(n-1)/2, total)
	})
}

func TestAtomically_UndoesTheReplacementOfAnEqualKey(t *testing.T) {
	m := NewFunc[string, int](func(a, b string) int { return cmp.Compare(strings.ToLower(a), strings.ToLower(b)) })
	m.Set("go", 1)
	m.Set("on", 2)
	require.Error(t, m.Atomically(func(tx *Tx[string, int]) error {
		tx.Set("GO", 3)
		tx.Delete("ON")
		return errPlanted
	}))
	require.Equal(t, map[string]int{"go": 1, "on": 2}, maps.Collect(m.All()))
}

// Some transfers fail half way, in batches with those that do not.
func TestAtomically_NobodySeesHalfATransfer(t *testing.T) {
	testkit.SetProcs(t, 4)
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		const accounts = 100
		m := NewWithTotals[int](sum, batch.WithMode(mode))
		m.SetAll(upTo(accounts), upTo(accounts))
		testkit.Together(16, func(int) {
			for i := range testkit.Scale(60) {
				var err error
				ending := testkit.Watch(func() {
					err = m.Atomically(func(tx *Tx[int, int]) error {
						from, amount, _ := tx.Select(rand.IntN(tx.Len()))
						tx.Delete(from)
						if i%3 == 0 {
							panic("planted")
						}
						to := rand.IntN(accounts)
						held, _ := tx.Get(to)
						tx.Set(to, held+amount)
						return []error{1: errPlanted, 2: nil}[i%3]
					})
				})
				total, _ := m.Total()
				assert.Equal(t, []bool{i%3 == 0, i%3 == 1, true}, []bool{ending.Panic != nil, err != nil, total == accounts*(accounts-1)/2})
			}
		})
	})
}

func TestTx_AnswersAsTheMapWould(t *testing.T) {
	type queries interface {
		Len() int
		Get(key int) (int, bool)
		Min() (int, int, bool)
		Max() (int, int, bool)
		Floor(key int) (int, int, bool)
		Ceiling(key int) (int, int, bool)
		Rank(key int) int
		Select(rank int) (int, int, bool)
		Count(lo, hi int) int
		Total() (int, bool)
		TotalRange(lo, hi int) (int, bool)
		All() iter.Seq2[int, int]
		Backward() iter.Seq2[int, int]
		Range(lo, hi int) iter.Seq2[int, int]
		RangeBackward(lo, hi int) iter.Seq2[int, int]
		Ascend(from int) iter.Seq2[int, int]
		Descend(from int) iter.Seq2[int, int]
	}
	pair := func(value int, found bool) []int { return []int{value, number(found)} }
	answers := func(q queries) [][]int {
		return [][]int{
			{q.Len(), q.Rank(35), q.Count(15, 45)}, pair(q.Get(20)), pair(q.Get(30)), pair(q.Total()), pair(q.TotalRange(15, 45)),
			entry(q.Min()), entry(q.Max()), entry(q.Floor(35)), entry(q.Ceiling(35)), entry(q.Select(1)),
			flatten(q.All()), flatten(q.Backward()), flatten(q.Range(15, 45)), flatten(q.RangeBackward(15, 45)),
			flatten(q.Ascend(35)), flatten(q.Descend(35)),
		}
	}
	m := NewFuncWithTotals[int](cmp.Compare, digits)
	m.SetAll([]int{10, 20, 30, 50}, []int{1, 2, 3, 5})
	var inside [][]int
	require.NoError(t, m.Atomically(func(tx *Tx[int, int]) error {
		assert.Equal(t, []bool{true, false}, []bool{tx.Delete(30), tx.Delete(30)})
		tx.Set(40, 4)
		inside = answers(tx)
		return nil
	}))
	require.Equal(t, answers(m), inside)
	require.Equal(t, []int{10, 1, 20, 2, 40, 4, 50, 5}, flatten(m.All()))
}

func TestTx_PanicsOnceItHasEnded(t *testing.T) {
	m := New[int, int]()
	var kept *Tx[int, int]
	var entries iter.Seq2[int, int]
	require.NoError(t, m.Atomically(func(tx *Tx[int, int]) error {
		kept, entries = tx, tx.All()
		return nil
	}))
	late := []func(){
		func() { kept.Set(1, 1) }, func() { kept.Get(1) }, func() { kept.Delete(1) }, func() { kept.Min() }, func() { kept.All() },
		func() { flatten(entries) }, func() { new(Tx[int, int]).Len() },
	}
	require.NoError(t, m.Atomically(func(*Tx[int, int]) error { // A later transaction does not revive it.
		for _, call := range late {
			assert.Contains(t, testkit.Watch(call).Message, "outside the function")
		}
		return nil
	}))
	testkit.Misuse{"nil function": func() { _ = m.Atomically(nil) }}.Check(t)
	require.Zero(t, m.Len())
}

func TestAtomically_KeepsNoValueAlive(t *testing.T) {
	m, value := New[int, *[64]byte](), new([64]byte)
	ref := weak.Make(value)
	m.Set(1, value)
	var kept *Tx[int, *[64]byte]
	require.NoError(t, m.Atomically(func(tx *Tx[int, *[64]byte]) error {
		kept = tx
		tx.Delete(1)
		return nil
	}))
	runtime.GC()
	require.Nil(t, ref.Value())
	runtime.KeepAlive(kept)
}
