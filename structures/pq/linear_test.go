package pq

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/batch/batchtest"
	"github.com/forkbatch/forkbatch/internal/core/keyed"
	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/internal/testkit/linear"
)

// yieldingCompare gives thieves and teammates time to overlap with the caller.
func yieldingCompare(a, b int) int {
	if (a+b)%8 == 0 {
		runtime.Gosched()
	}
	return cmp.Compare(a, b)
}

// pair is an item of the model. In a plain queue, the key is unused.
type pair struct{ Key, Priority int }

type model struct {
	items  []pair // in the order in which they come out
	closed bool
}

type call struct {
	Method string
	Items  []pair
	N      int // for PopN, the count; for Pop, the yields before it is cancelled
}

type result struct {
	Items []pair
	N     int
	Err   error
}

func (m model) step(c call, r result, keyed bool) (model, bool) {
	first := func(n int) []pair { return m.items[:min(n, len(m.items))] }
	without := func(key int) []pair {
		return slices.DeleteFunc(slices.Clone(m.items), func(p pair) bool { return keyed && p.Key == key })
	}
	switch c.Method {
	case "Push", "PushAll":
		for i := 0; i < len(c.Items) && !m.closed; i++ {
			m.items = append(without(c.Items[i].Key), c.Items[i])
			slices.SortStableFunc(m.items, func(a, b pair) int { return a.Priority - b.Priority })
		}
		return m, errors.Is(r.Err, ErrClosed) == m.closed
	case "Offer":
		at := slices.IndexFunc(m.items, func(p pair) bool { return p.Key == c.Items[0].Key })
		if m.closed || at >= 0 && m.items[at].Priority <= c.Items[0].Priority {
			return m, r.N == 0 && errors.Is(r.Err, ErrClosed) == m.closed
		}
		next, ok := m.step(call{Method: "Push", Items: c.Items}, r, keyed)
		return next, ok && r.N == 1
	case "Get":
		return m, slices.Equal(r.Items, slices.DeleteFunc(slices.Clone(m.items), func(p pair) bool { return p.Key != c.Items[0].Key }))
	case "All":
		return m, slices.Equal(r.Items, m.items)
	case "RemoveFunc":
		rest := slices.DeleteFunc(slices.Clone(m.items), func(p pair) bool { return p.Priority%5 == c.N })
		return model{rest, m.closed}, r.N == len(m.items)-len(rest)
	case "Remove":
		rest := without(c.Items[0].Key)
		return model{rest, m.closed}, r.N == len(m.items)-len(rest)
	case "Len":
		return m, r.N == len(m.items)
	case "Peek":
		return m, slices.Equal(r.Items, first(1))
	case "Close":
		return model{m.items, true}, true
	case "PopWhile":
		rest := slices.DeleteFunc(slices.Clone(m.items), func(p pair) bool { return p.Priority < c.Items[0].Priority })
		return model{rest, m.closed}, slices.Equal(r.Items, first(len(m.items)-len(rest)))
	case "Pop":
		if r.Err != nil {
			return m, errors.Is(r.Err, context.Canceled) || errors.Is(r.Err, ErrClosed) && m.closed && len(m.items) == 0
		}
	}
	want := first(map[string]int{"Pop": 1, "TryPop": 1, "PopN": c.N}[c.Method])
	return model{m.items[len(want):], m.closed}, slices.Equal(r.Items, want) && (c.Method != "Pop" || len(want) == 1)
}

func cancelledAfter(yields int) context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		for range yields {
			runtime.Gosched()
		}
		cancel()
	}()
	return ctx
}

// do makes the call c on q, whose items convert to and from pairs.
func do[T any](q *Queue[T], c call, item func(pair) T, toPair func(T) pair) (r result) {
	keep := func(x T, found bool) {
		if found {
			r.Items = append(r.Items, toPair(x))
		}
	}
	switch c.Method {
	case "Push":
		r.Err = q.Push(item(c.Items[0]))
	case "PushAll":
		var items []T
		for _, p := range c.Items {
			items = append(items, item(p))
		}
		r.Err = q.PushAll(items)
	case "TryPop":
		keep(q.TryPop())
	case "Pop":
		x, err := q.Pop(cancelledAfter(c.N * 8))
		r.Err = err
		keep(x, err == nil)
	case "PopN":
		for _, x := range q.PopN(c.N) {
			keep(x, true)
		}
	case "PopWhile":
		for _, x := range q.PopWhile(func(x T) bool { return toPair(x).Priority < c.Items[0].Priority }) {
			keep(x, true)
		}
	case "All":
		for x := range q.All() {
			keep(x, true)
		}
		slices.SortStableFunc(r.Items, func(a, b pair) int { return a.Priority - b.Priority })
	case "RemoveFunc":
		r.N = q.RemoveFunc(func(x T) bool { return toPair(x).Priority%5 == c.N })
	case "Peek":
		keep(q.Peek())
	case "Len":
		r.N = q.Len()
	case "Close":
		q.Close()
	}
	return r
}

func appliesOf[T any](q *Queue[T]) batch.Apply[request[T], response[T]] {
	if b, isBinary := q.state.core.(*binary[T]); isBinary {
		return b.applies(q.state)
	}
	return q.state.applies()
}

// reopen undoes any Close of a queue that nobody is calling.
func reopen[T any](q *Queue[T]) {
	q.state.closed = false
	q.state.blockers.Store(0)
}

// subject wraps q. It reuses one combiner, so that Auto gets past its first choice.
func subject[T any](q *Queue[T], mode batch.Mode, keyed bool, do func(call) result) linear.Subject[model, call, result] {
	q.combiner = batch.New(linear.Yielding(appliesOf(q)), batch.WithMode(mode))
	return linear.Subject[model, call, result]{
		Do:    do,
		Stats: q.combiner.Stats,
		Reset: func(r *rand.Rand) (m model) {
			reopen(q)
			q.PopN(math.MaxInt)
			for range r.IntN(2) * r.IntN(24) {
				c := call{Method: "Push", Items: []pair{drawPair(r, keyed)}}
				m, _ = m.step(c, do(c), keyed)
			}
			return m
		},
	}
}

func drawPair(r *rand.Rand, keyed bool) pair {
	if keyed {
		return pair{r.IntN(12), r.IntN(4)}
	}
	return pair{0, r.IntN(30)}
}

func specOf(keyed bool, methods []string, build func(batch.Mode) linear.Subject[model, call, result]) linear.Spec[model, call, result] {
	methods = append(methods, "Push", "Push", "Push", "TryPop", "TryPop", "Pop", "Pop", "Peek", "Len", "All", "RemoveFunc", "PopWhile")
	return linear.Spec[model, call, result]{
		New:   build,
		Step:  func(m model, c call, r result) (model, bool) { return m.step(c, r, keyed) },
		Equal: func(a, b model) bool { return a.closed == b.closed && slices.Equal(a.items, b.items) },
		Draw: func(r *rand.Rand) call {
			c := call{Method: methods[r.IntN(len(methods))], N: r.IntN(5), Items: []pair{drawPair(r, keyed)}}
			if r.IntN(60) == 0 {
				c.Method = "Close"
			}
			for c.Method == "PushAll" && len(c.Items) < c.N {
				c.Items = append(c.Items, drawPair(r, keyed))
			}
			return c
		},
	}
}

func TestQueue_Linearizable(t *testing.T)  { checkQueue(t, NewFunc[int]) }
func TestBinary_Linearizable(t *testing.T) { checkQueue(t, NewBinaryFunc[int]) }

func checkQueue(t *testing.T, build func(func(a, b int) int, ...batch.Option) *Queue[int]) {
	specOf(false, []string{"PushAll", "PopN"}, func(mode batch.Mode) linear.Subject[model, call, result] {
		q := build(yieldingCompare)
		return subject(q, mode, false, func(c call) result { return doPlain(q, c) })
	}).Check(t)
}

func doPlain(q *Queue[int], c call) result {
	return do(q, c, func(p pair) int { return p.Priority }, func(x int) pair { return pair{0, x} })
}

// Any call but a push ends the posting, so a history would have few posts. But a push may have read the flag just before
// that, so the queue must be right whenever the flag is set. Here each push sets it.
func TestQueue_PostsLinearizable(t *testing.T) {
	specOf(false, []string{"PushAll", "PopN", "Pop", "Pop"}, func(mode batch.Mode) linear.Subject[model, call, result] {
		q := New[int]()
		s := subject(q, mode, false, func(c call) result {
			if c.Method == "Push" {
				q.state.posting.Store(true)
			}
			return doPlain(q, c)
		})
		s.Post = func() {
			reopen(q)
			s.Do(call{Method: "Push", Items: []pair{{}}})
		}
		return s
	}).CheckPosts(t, func(r *rand.Rand) call {
		return call{Method: []string{"Push", "Push", "TryPop"}[r.IntN(3)], Items: []pair{drawPair(r, false)}}
	})
}

func TestKeyed_Linearizable(t *testing.T) {
	// The natural order never yields, so the test of each new item does, and lets clients steal.
	yielding := func(a, b keyed.Item[int, int]) int { return yieldingCompare(a.Priority, b.Priority) }
	checkKeyed(t, func() *Keyed[int, int] { return newKeyed(keyed.New[int, int](), yielding, nil) })
}

func TestKeyedFunc_Linearizable(t *testing.T) {
	checkKeyed(t, func() *Keyed[int, int] { return NewKeyedFunc[int](yieldingCompare) })
}

func checkKeyed(t *testing.T, build func() *Keyed[int, int]) {
	type item = keyed.Item[int, int]
	specOf(true, []string{"Remove", "Push", "Offer", "Offer", "Get"}, func(mode batch.Mode) linear.Subject[model, call, result] {
		q := build()
		return subject(q.queue, mode, true, func(c call) (r result) {
			p, done := c.Items[0], false
			switch c.Method {
			case "Remove":
				done = q.Remove(p.Key)
			case "Offer":
				done, r.Err = q.Offer(p.Key, p.Priority)
			case "Get":
				if p.Priority, done = q.Get(p.Key); done {
					r.Items = []pair{p}
				}
			default:
				return do(q.queue, c,
					func(p pair) item { return item{Key: p.Key, Priority: p.Priority} },
					func(x item) pair { return pair{x.Key, x.Priority} })
			}
			if done {
				r.N = 1
			}
			return r
		})
	}).Check(t)
}

func applySubject(build func() *Queue[int], size int) batchtest.Subject[request[int], response[int]] {
	items := rand.Perm(size)
	return batchtest.Subject[request[int], response[int]]{
		New: func() batch.Apply[request[int], response[int]] {
			q := build()
			q.state.core.Reset(items)
			return appliesOf(q)
		},
		Request: func(r *rand.Rand) request[int] {
			return request[int]{kind: []kind{push, push, push, tryPop, tryPop, tryPop, peek, length}[r.IntN(8)], item: r.IntN(2 * size)}
		},
	}
}

func TestApplies_Agree(t *testing.T) {
	require.NoError(t, applySubject(func() *Queue[int] { return NewFunc(cmp.Compare[int]) }, testkit.Scale(33_000)).Test())
	require.NoError(t, applySubject(func() *Queue[int] { return NewBinary[int]() }, 100).Test())
}

func BenchmarkApplies(b *testing.B) {
	b.Run("quick", applySubject(func() *Queue[int] { return New[int]() }, 800_000).Benchmark)
	b.Run("binary", applySubject(func() *Queue[int] { return NewBinary[int]() }, 800_000).Benchmark)
}
