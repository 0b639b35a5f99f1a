package batch_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/atomic"
	"go.uber.org/goleak"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/testkit"
)

var errOdd = errors.New("odd")

// backEnd negates requests in a round trip of one second, and records its batches.
type backEnd struct {
	*batch.Batcher[int, int]
	batches [][]int
	sentAt  []time.Duration
	during  func(ctx context.Context, in []int, errs []error)
}

// newBackEnd needs a bubble.
func newBackEnd(opts ...batch.Option) *backEnd {
	e, start := new(backEnd), time.Now()
	e.Batcher = batch.NewBatcher(func(ctx context.Context, in, out []int, errs []error) {
		e.batches, e.sentAt = append(e.batches, slices.Clone(in)), append(e.sentAt, time.Since(start))
		time.Sleep(time.Second)
		for i, x := range in {
			out[i] = -x
		}
		if e.during != nil {
			e.during(ctx, in, errs)
		}
	}, opts...)
	return e
}

// send lines up the requests, and returns their errors. It checks the answers of those that have none.
func (e *backEnd) send(t *testing.T, requests ...int) []error {
	errs := make([]error, len(requests))
	lineUp(len(requests), func(i int) {
		var out int
		if out, errs[i] = e.Do(t.Context(), requests[i]); errs[i] == nil {
			assert.Equal(t, -requests[i], out)
		}
	})
	return errs
}

func (e *backEnd) doWithin(t *testing.T, patience time.Duration, in int) error {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	_, err := e.Do(ctx, in)
	return err
}

func TestBatcher_EachRequestHasItsOwnError(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		e := newBackEnd()
		e.during = func(_ context.Context, in []int, errs []error) {
			for i, x := range in {
				if x%2 == 1 {
					errs[i] = errOdd
				}
			}
		}
		require.Equal(t, []error{nil, errOdd, nil, errOdd}, e.send(t, 0, 1, 2, 3))
		require.Equal(t, [][]int{{0}, {1, 2, 3}}, e.batches)
		require.Equal(t, []time.Duration{0, time.Second}, e.sentAt, "a lone call does not wait")
	})
}

func TestBatcher_AFailureIsItsBatchsAlone(t *testing.T) {
	testkit.EachFailure(t, func(t *testing.T, failure testkit.Failure) {
		for _, c := range []struct {
			option batch.Option
			failed []int
			trips  int
		}{{batch.Option{}, []int{1, 2, 3, 4, 5, 6, 7, 8}, 3}, {batch.WithPanicIsolation(), []int{6}, 3 + 2*3}} {
			synctest.Test(t, func(t *testing.T) {
				e := newBackEnd(batch.WithMaxBatch(8), c.option)
				e.during = func(_ context.Context, in []int, _ []error) {
					if slices.Contains(in, 6) {
						failure.Raise()
					}
				}
				var failed []int
				for i, err := range e.send(t, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9) {
					if err != nil {
						failed = append(failed, i)
						require.ErrorAs(t, err, new(*batch.PanicError))
						require.ErrorContains(t, err, failure.Message)
					}
				}
				require.Equal(t, c.failed, failed)
				require.Len(t, e.batches, c.trips)
			})
		}
	})
}

func TestBatcher_CallersLeaveOnTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		e, start := newBackEnd(), time.Now()
		const ms = time.Millisecond
		patience := []time.Duration{100 * ms, 200 * ms, 1500 * ms, time.Hour, 0}
		want := []error{batch.ErrAbandoned, batch.ErrWithdrawn, batch.ErrAbandoned, nil, batch.ErrWithdrawn}
		lineUp(len(patience), func(i int) {
			err := e.doWithin(t, patience[i], i)
			assert.ErrorIs(t, err, want[i], i)
			if want[i] != nil {
				assert.ErrorIs(t, err, context.DeadlineExceeded)
				assert.Equal(t, patience[i], time.Since(start))
			}
		})
		require.Equal(t, [][]int{{0}, {2, 3}}, e.batches)
	})
}

func TestBatcher_HandlersContextEndsWhenItsLastCallerLeaves(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		e, start := newBackEnd(batch.WithMaxWait(time.Second)), time.Now()
		var ended time.Duration
		e.during = func(ctx context.Context, _ []int, _ []error) {
			<-ctx.Done()
			ended = time.Since(start)
		}
		lineUp(3, func(i int) { assert.ErrorIs(t, e.doWithin(t, time.Duration(i+1)*time.Minute, i), batch.ErrAbandoned) })
		require.NoError(t, e.Close(t.Context()))
		require.Equal(t, 3*time.Minute, ended)
	})
}

// unnoticed is a context whose caller is too slow to see its Done close.
type unnoticed struct{ context.Context }

func (unnoticed) Done() <-chan struct{} { return nil }

func TestBatcher_NeverHandsOverACallWhoseContextHasEnded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		e := newBackEnd()
		ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
		contexts, errs := []context.Context{t.Context(), unnoticed{ctx}, t.Context()}, make([]error, 3)
		lineUp(3, func(i int) { _, errs[i] = e.Do(contexts[i], i) })
		require.Equal(t, [][]int{{0}, {2}}, e.batches)
		require.ErrorIs(t, errs[1], batch.ErrWithdrawn)
		require.NoError(t, e.Close(t.Context()))
	})
}

func TestBatcher_IsolationEndsWhenEveryCallerHasLeft(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		e := newBackEnd(batch.WithPanicIsolation(), batch.WithMaxWait(time.Millisecond))
		e.during = func(context.Context, []int, []error) { panic("planted") }
		lineUp(4, func(i int) { assert.ErrorIs(t, e.doWithin(t, 1500*time.Millisecond, i), batch.ErrAbandoned) })
		require.NoError(t, e.Close(t.Context()))
		require.Equal(t, [][]int{{0, 1, 2, 3}, {0, 1}}, e.batches)
	})
}

func TestBatcher_MaxWaitRunsFromTheOldestRequest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		e := newBackEnd(batch.WithMaxWait(10 * time.Second))
		arrivals := []time.Duration{0, 3, 9, 14, 30}
		testkit.Together(len(arrivals), func(i int) {
			time.Sleep(arrivals[i] * time.Second)
			if i == 0 {
				assert.ErrorIs(t, e.doWithin(t, 5*time.Second, i), batch.ErrWithdrawn)
			} else {
				assert.NoError(t, e.doWithin(t, time.Hour, i))
			}
		})
		require.Equal(t, [][]int{{1, 2}, {3}, {4}}, e.batches)
		require.Equal(t, []time.Duration{13 * time.Second, 24 * time.Second, 40 * time.Second}, e.sentAt)
	})
}

func TestBatcher_ABatchThatEverybodyLeavesIsNotHeldOpen(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		e := newBackEnd(batch.WithMaxWait(time.Hour))
		require.ErrorIs(t, e.doWithin(t, time.Second, 0), batch.ErrWithdrawn)
		// The bubble fails if a goroutine is still waiting when this returns.
	})
}

func TestBatcher_LimitsAreHardAndAFullBatchGoesAtOnce(t *testing.T) {
	itself := func(x int) int { return x }
	for _, c := range []struct {
		limit batch.Option
		want  [][]int
	}{
		{batch.WithMaxBatch(3), [][]int{{4, 5, 2}, {8, 10, 1}, {3}}},
		{batch.WithMaxBytes(10, itself), [][]int{{4, 5}, {2, 8}, {10}, {1, 3}}},
	} {
		synctest.Test(t, func(t *testing.T) {
			e := newBackEnd(batch.WithMaxWait(time.Hour), c.limit)
			require.NoError(t, errors.Join(e.send(t, 4, 5, 2, 8, 10, 1, 3)...))
			require.Equal(t, c.want, e.batches)
			last := len(c.want) - 1
			require.Equal(t, []time.Duration{time.Duration(last-1) * time.Second, time.Hour}, e.sentAt[last-1:])
		})
	}
	synctest.Test(t, func(t *testing.T) {
		e := newBackEnd(batch.WithMaxBytes(10, itself))
		require.ErrorIs(t, e.send(t, 11)[0], batch.ErrTooLarge)
		require.Empty(t, e.batches)
	})
}

func TestBatcher_RefusesCallsBeyondTheBound(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		e := newBackEnd(batch.WithMaxWaiting(2))
		for range 2 {
			require.Equal(t, []error{nil, nil, nil, batch.ErrOverloaded}, e.send(t, 0, 1, 2, 3))
			lineUp(3, func(i int) { assert.Error(t, e.doWithin(t, time.Millisecond, i)) })
			time.Sleep(time.Minute)
		}
	})
}

func TestBatcher_CloseWaitsForAcceptedCalls(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		e, start := newBackEnd(batch.WithMaxWait(time.Hour), batch.WithMaxBatch(2)), time.Now()
		var wg sync.WaitGroup
		wg.Go(func() { assert.NoError(t, errors.Join(e.send(t, 0, 1, 2)...)) })
		time.Sleep(time.Millisecond)

		hurried, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
		require.ErrorIs(t, e.Close(hurried), context.DeadlineExceeded)
		require.ErrorIs(t, e.doWithin(t, time.Hour, 3), batch.ErrClosed)
		require.NoError(t, e.Close(t.Context()))
		require.Equal(t, 2*time.Second, time.Since(start))
		require.NoError(t, e.Close(hurried), "nothing is left to wait for")
		wg.Wait()
	})
}

// Every request is handled at most once, and its error tells the truth about that.
func TestBatcher_EveryCallExactlyOnce(t *testing.T) {
	testkit.EachProcs(t, func(t *testing.T, _ int) {
		for _, hold := range []time.Duration{0, 20 * time.Microsecond} {
			const clients = 16
			rounds := testkit.Scale(200)
			handled, errs := make([]int, clients*rounds), make([]error, clients*rounds)
			b := batch.NewBatcher(func(_ context.Context, in, out []int, _ []error) {
				assert.LessOrEqual(t, len(in), 5)
				for i, x := range in {
					runtime.Gosched()
					handled[x]++
					out[i] = -x
				}
			}, batch.WithMaxBatch(5), batch.WithMaxWaiting(12), batch.WithMaxWait(hold))
			var calls atomic.Int32
			testkit.Together(clients, func(client int) {
				for id := client * rounds; id < (client+1)*rounds; id++ {
					ctx, cancel := context.WithCancel(t.Context())
					if rand.IntN(3) == 0 {
						go cancel()
					}
					var out int
					if out, errs[id] = b.Do(ctx, id); errs[id] == nil {
						assert.Equal(t, -id, out)
					}
					if cancel(); int(calls.Inc()) == len(errs)*9/10 {
						assert.NoError(t, b.Close(t.Context()))
					}
				}
			})
			require.Contains(t, errs, nil)
			for id, err := range errs {
				handed := err == nil || errors.Is(err, batch.ErrAbandoned)
				require.Equal(t, map[bool]int{true: 1}[handed], handled[id], fmt.Sprint(err))
			}
		}
	})
}

func TestBatcher_IdleHasNoGoroutine(t *testing.T) {
	b := batch.NewBatcher(func(context.Context, []int, []int, []error) {}, batch.WithMaxWait(time.Millisecond))
	testkit.Together(10, func(i int) {
		_, err := b.Do(t.Context(), i)
		assert.NoError(t, err)
	})
	goleak.VerifyNone(t)
	runtime.KeepAlive(b)
}

func TestBatcher_Misuse(t *testing.T) {
	handle := func(context.Context, []int, []int, []error) {}
	b := batch.NewBatcher(handle, batch.WithMaxBytes(5, func(x int) int { return x }))
	ticket, err := b.Submit(1)
	require.NoError(t, err)
	var noContext context.Context
	testkit.Misuse{
		"with NewBatcher":       func() { _, _ = new(batch.Batcher[int, int]).Do(t.Context(), 1) },
		"nil handler":           func() { batch.NewBatcher[int, int](nil) },
		"no mode Dynamic":       func() { batch.NewBatcher(handle, batch.WithMode(batch.Dynamic)) },
		"needs a func(int) int": func() { batch.NewBatcher(handle, batch.WithMaxBytes(1, func(string) int { return 0 })) },
		"negative duration":     func() { batch.WithMaxWait(-1) },
		"WithMaxBytes needs":    func() { batch.WithMaxBytes(0, func(int) int { return 0 }) },
		"nil function":          func() { batch.WithMaxBytes[int](1, nil) },
		"WithMaxWaiting needs":  func() { batch.WithMaxWaiting(0) },
		"WithMaxInFlight needs": func() { batch.WithMaxInFlight(0) },
		"zero Batcher":          func() { _, _ = new(batch.Batcher[int, int]).Submit(1) },
		"zero Ticket":           func() { _, _ = batch.Ticket[int]{}.Wait(t.Context()) },
		"Wait with a nil":       func() { _, _ = ticket.Wait(noContext) },
		"negative size, -2":     func() { _, _ = b.Submit(-2) },
		"nil context":           func() { _ = b.Close(noContext) },
		"negative size":         func() { _, _ = b.Do(t.Context(), -1) },
	}.Check(t)
	require.NoError(t, b.Close(t.Context()), "misuse left a call counted")
}
