package batch_test

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/atomic"
	"go.uber.org/goleak"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/internal/testkit/linear"
	"github.com/forkbatch/forkbatch/staticpram"
	"github.com/forkbatch/forkbatch/wsruntime"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// ledger records its batches, and answers a request with its place in the order of all requests.
type ledger struct {
	batches [][]int
	total   int
	work    func(request int) // called for each request, in parallel
}

func (l *ledger) answer(in, out []int, lo, hi int) {
	for i := lo; i < hi; i++ {
		if l.work != nil {
			l.work(in[i])
		}
		out[i] += l.total + i
	}
}

func (l *ledger) record(in []int) {
	l.batches = append(l.batches, slices.Clone(in))
	l.total += len(in)
}

func (l *ledger) apply() batch.Apply[int, int] {
	return batch.Apply[int, int]{
		Sequential: func(in, out []int) {
			l.answer(in, out, 0, len(in))
			l.record(in)
		},
		Static: func(p *staticpram.Proc, in, out []int) {
			lo, hi := p.Share(len(in))
			l.answer(in, out, lo, hi)
			if p.Sync(); p.ID() == 0 {
				l.record(in)
			}
		},
		Dynamic: func(w *wsruntime.Worker, in, out []int) {
			wsruntime.For(w, 0, len(in), func(_ *wsruntime.Worker, lo, hi int) { l.answer(in, out, lo, hi) })
			l.record(in)
		},
	}
}

func yield(int) { runtime.Gosched() }

// exercise makes every kind of call from several clients, and checks that each request was applied once
// and got its own answer, and that a withdrawn one was not applied.
func exercise(t *testing.T, l *ledger, c *batch.Combiner[int, int], clients, rounds int) {
	places := make([]map[int]int, clients)
	var posted atomic.Int32
	testkit.Together(clients, func(client int) {
		got := map[int]int{}
		places[client] = got
		for i := range rounds {
			switch id := 4 * (client*rounds + i); (client + i) % 8 {
			case 0:
				out := []int{9, 9, 9}
				c.DoAll([]int{id, id + 1, id + 2}, out)
				assert.Equal(t, []int{out[0], out[0] + 1, out[0] + 2}, out)
				got[id], got[id+1], got[id+2] = out[0], out[1], out[2]
			case 1:
				got[id] = c.DoWeighted(id, 5)
			case 2, 3:
				ctx, cancel := context.WithCancel(context.Background())
				go cancel()
				if place, err := c.DoContext(ctx, id); err == nil {
					got[id] = place
				}
			case 4:
				c.Post(id)
				c.PostOn(uint64(id), id+1)
				posted.Add(2)
			default:
				got[id] = c.Do(id)
			}
		}
	})
	c.Flush()
	applied, answered := slices.Concat(l.batches...), int(posted.Load())
	require.Len(t, slices.Compact(slices.Sorted(slices.Values(applied))), len(applied), "a request was applied twice")
	for _, got := range places {
		for id, place := range got {
			if answered++; applied[place] != id {
				t.Fatalf("request %d got the answer to %d", id, applied[place])
			}
		}
	}
	s := c.Stats()
	require.Equal(t, []int{answered, answered, len(l.batches)}, []int{len(applied), int(s.Calls), int(s.Batches)})
	require.Equal(t, s.Batches, s.Sequential+s.Static+s.Dynamic)
	require.Len(t, slices.MaxFunc(l.batches, func(a, b []int) int { return len(a) - len(b) }), s.LargestBatch)
}

func TestCombiner_EveryCallExactlyOnce(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		testkit.EachProcs(t, func(t *testing.T, _ int) {
			for _, work := range []func(int){nil, yield} {
				l := &ledger{work: work}
				exercise(t, l, batch.New(l.apply(), batch.WithMode(mode)), 12, testkit.Scale(100))
			}
		})
	})
}

func TestCombiner_ThousandGoroutinesExactlyOnce(t *testing.T) {
	testkit.SetProcs(t, 2)
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		l := new(ledger)
		exercise(t, l, batch.New(linear.Yielding(l.apply()), batch.WithMode(mode)), 1024, testkit.Scale(10))
	})
}

func TestNew_AnyOneApplyIsEnough(t *testing.T) {
	for keep := range 3 {
		for _, mode := range []batch.Mode{batch.Auto, batch.Sequential} {
			l := &ledger{work: yield}
			all := l.apply()
			apply := []batch.Apply[int, int]{{Sequential: all.Sequential}, {Static: all.Static}, {Dynamic: all.Dynamic}}[keep]
			exercise(t, l, batch.New(apply, batch.WithMode(mode), batch.Option{}), 8, 50)
		}
	}
}

func TestCombiner_CalledFromTasksAndOtherApplies(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		testkit.SetProcs(t, 8)
		inner := &ledger{work: yield}
		innerCombiner := batch.New(inner.apply(), batch.WithMode(mode))
		var mu sync.Mutex
		var once sync.Once
		outer := &ledger{work: func(i int) { innerCombiner.Do(i) }}
		c := batch.New(outer.apply(), batch.WithMode(mode))
		wsruntime.NewPool(16).Run(func(w *wsruntime.Worker) {
			wsruntime.For(w, 0, 300, func(_ *wsruntime.Worker, lo, hi int) {
				for i := lo; i < hi; i++ {
					once.Do(func() { c.Do(i) })
					c.Do(i)
					mu.Lock()
					c.Do(i)
					mu.Unlock()
				}
			})
		})
		require.Equal(t, []int{601, 601}, []int{outer.total, inner.total})
	})
}

func TestCombiner_GoroutinesThatCallOnceLeaveNoMemory(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		total := 0
		count := func(in [][256]byte, _ []bool) { total += len(in) }
		c := batch.New(linear.Yielding(batch.Apply[[256]byte, bool]{
			Sequential: count,
			Dynamic:    func(_ *wsruntime.Worker, in [][256]byte, out []bool) { count(in, out) },
			Static: func(p *staticpram.Proc, in [][256]byte, out []bool) {
				if p.ID() == 0 {
					count(in, out)
				}
			},
		}), batch.WithMode(mode))
		const crowd = 1000
		before, waves := testkit.LiveBytes(), testkit.Scale(30)
		for range waves {
			testkit.Together(crowd, func(int) { c.Do([256]byte{}) })
		}
		require.Less(t, testkit.LiveBytes()-before, int64(2<<20))
		require.EqualValues(t, crowd*waves, c.Stats().Calls)
		require.Equal(t, crowd*waves, total)
	})
}

func TestCombiner_IsFreedByTheNextCollection(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		l := &ledger{work: yield}
		exercise(t, l, batch.New(l.apply(), batch.WithMode(mode)), 8, 20)
		freed := weak.Make(l)
		goleak.VerifyNone(t)
		runtime.GC()
		require.Nil(t, freed.Value())
	})
}

func TestReadOptimized_IsFreedByTheNextCollection(t *testing.T) {
	structure := new([64]int)
	r, freed := batch.NewReadOptimized(structure), weak.Make(structure)
	testkit.Together(8, func(int) { r.Update(func(*[64]int) { runtime.Gosched() }) })
	goleak.VerifyNone(t)
	runtime.GC()
	require.Nil(t, freed.Value())
}

func TestDo_UncontendedDoesNotAllocate(t *testing.T) {
	linear.EachMode(t, func(t *testing.T, mode batch.Mode) {
		apply := new(ledger).apply()
		apply.Sequential = func(in, out []int) { out[0] = in[0] }
		c := batch.New(apply, batch.WithMode(mode))
		require.Zero(t, testing.AllocsPerRun(100, func() { c.DoRead(c.Do(1), func(i int) int { return i }) }))
	})
}

func TestMisuse(t *testing.T) {
	l := new(ledger)
	c := batch.New(l.apply())
	sequential := batch.Apply[int, int]{Sequential: l.apply().Sequential}
	var noContext context.Context
	testkit.Misuse{
		"create one with New":       func() { new(batch.Combiner[int, int]).Do(1) },
		"with NewReadOptimized":     func() { new(batch.ReadOptimized[int]).Read(func(int) {}) },
		"at least one of":           func() { batch.New(batch.Apply[int, int]{}) },
		"needs Apply.Static":        func() { batch.New(sequential, batch.WithMode(batch.Static)) },
		"needs Apply.Dynamic":       func() { batch.New(sequential, batch.WithMode(batch.Dynamic)) },
		"unknown Mode(9)":           func() { batch.WithMode(9) },
		"WithMaxBatch needs":        func() { batch.WithMaxBatch(0) },
		"WithMaxTeam needs":         func() { batch.WithMaxTeam(-1) },
		"DoWeighted needs":          func() { c.DoWeighted(1, 0) },
		"2 requests and room for 0": func() { c.DoAll([]int{1, 2}, nil) },
		"nil context":               func() { _, _ = c.DoContext(noContext, 1) },
		"PostIf with a nil":         func() { c.PostIf(1, nil) },
		"Combiner":                  func() { new(batch.Combiner[int, int]).Post(1) },
		"with New":                  func() { new(batch.Combiner[int, int]).Flush() },
		"DoRead with a nil":         func() { c.DoRead(1, nil) },
		"an option of NewBatcher":   func() { batch.New(sequential, batch.WithMaxWait(time.Second)) },
		"called with a nil":         func() { batch.NewReadOptimized(1).Update(nil) },
	}.Check(t)
	c.DoAll(nil, nil)
	require.Zero(t, c.Do(1), "misuse reached the structure")
}

// A request that has waited without a context is reused by a call with one, and the other way round.
func TestDoContext_MixesWithDo(t *testing.T) {
	l := new(ledger)
	c := batch.New(linear.Yielding(l.apply()), batch.WithMode(batch.Sequential))
	rounds := testkit.Scale(2000)
	testkit.Together(8, func(int) {
		for i := range rounds {
			c.Do(i)
			_, err := c.DoContext(t.Context(), i)
			assert.NoError(t, err)
		}
	})
	require.Equal(t, 16*rounds, l.total)
}
