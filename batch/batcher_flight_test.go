package batch_test

import (
	"context"
	"errors"
	"io"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/testkit"
)

// stalled is a Batcher whose handler negates requests, but ends only when the test lets it. Its methods return once
// every other goroutine of the bubble is blocked, so its batches are in a known order.
type stalled struct {
	*batch.Batcher[int, int]
	t *testing.T

	mu       sync.Mutex
	batches  [][]int
	contexts []context.Context
	endings  []chan func()
}

// withStalled runs f in a bubble, and then checks that the Batcher can be closed.
func withStalled(t *testing.T, opts []batch.Option, f func(t *testing.T, s *stalled)) {
	synctest.Test(t, func(t *testing.T) {
		s := &stalled{t: t}
		s.Batcher = batch.NewBatcher(s.handle, opts...)
		defer s.Abort()
		f(t, s)
		require.Zero(t, s.Stats().InFlight)
		require.NoError(t, s.Close(t.Context()))
	})
}

func (s *stalled) handle(ctx context.Context, in, out []int, _ []error) {
	ending := make(chan func())
	s.mu.Lock()
	s.batches = append(s.batches, slices.Clone(in))
	s.contexts = append(s.contexts, ctx)
	s.endings = append(s.endings, ending)
	s.mu.Unlock()
	for i, x := range in {
		out[i] = -x
	}
	select {
	case last := <-ending:
		last()
	case <-s.t.Context().Done():
	}
}

// endWith has the handler's call number i run last, and end.
func (s *stalled) endWith(i int, last func()) {
	synctest.Wait()
	s.mu.Lock()
	ending := s.endings[i]
	s.mu.Unlock()
	ending <- last
	synctest.Wait()
}

// end lets the given calls of the handler return, one after another.
func (s *stalled) end(calls ...int) {
	for _, i := range calls {
		s.endWith(i, func() {})
	}
}

// seen returns the arguments of the handler's calls so far.
func (s *stalled) seen() ([][]int, []context.Context) {
	synctest.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.batches, s.contexts
}

// contextErr returns the error of the context of the handler's call number i.
func (s *stalled) contextErr(i int) error {
	_, contexts := s.seen()
	return contexts[i].Err()
}

func (s *stalled) requireBatches(want ...[]int) {
	s.t.Helper()
	batches, _ := s.seen()
	require.Equal(s.t, want, batches)
}

func (s *stalled) submit(requests ...int) (tickets []batch.Ticket[int]) {
	for _, in := range requests {
		ticket, err := s.Submit(in)
		require.NoError(s.t, err)
		tickets = append(tickets, ticket)
		synctest.Wait()
	}
	return tickets
}

var errPending = errors.New("the call has not returned")

// begin starts a call on a goroutine of its own. The result returns the call's error, or else errPending.
func begin(call func() error) (outcome func() error) {
	var mu sync.Mutex
	result := errPending
	go func() {
		err := call()
		mu.Lock()
		defer mu.Unlock()
		result = err
	}()
	synctest.Wait()
	return func() error {
		synctest.Wait()
		mu.Lock()
		defer mu.Unlock()
		return result
	}
}

// negated checks the answer of a request that has no error.
func negated(t *testing.T, in int, call func() (int, error)) func() error {
	return begin(func() error {
		out, err := call()
		if err == nil {
			assert.Equal(t, -in, out)
		} else {
			assert.Zero(t, out)
		}
		return err
	})
}

func (s *stalled) do(ctx context.Context, in int) func() error {
	return negated(s.t, in, func() (int, error) { return s.Do(ctx, in) })
}

func (s *stalled) wait(ticket batch.Ticket[int], in int) func() error {
	return negated(s.t, in, func() (int, error) { return ticket.Wait(s.t.Context()) })
}

func (s *stalled) submitWait(ctx context.Context, in int) func() error {
	return begin(func() error {
		ticket, err := s.SubmitWait(ctx, in)
		if err == nil {
			go func() {
				if out, err := ticket.Wait(s.t.Context()); err == nil {
					assert.Equal(s.t, -in, out)
				}
			}()
		}
		return err
	})
}

func (s *stalled) flush(ctx context.Context) func() error {
	return begin(func() error { return s.Flush(ctx) })
}

func (s *stalled) close(ctx context.Context) func() error {
	return begin(func() error { return s.Close(ctx) })
}

func options(opts ...batch.Option) []batch.Option { return opts }

func TestMaxInFlight_BatchesEndOutOfOrder(t *testing.T) {
	withStalled(t, options(batch.WithMaxInFlight(3), batch.WithMaxBatch(2)), func(t *testing.T, s *stalled) {
		var calls []func() error
		for in := range 8 {
			calls = append(calls, s.do(t.Context(), in))
		}
		s.requireBatches([]int{0}, []int{1}, []int{2})
		s.end(2)
		s.requireBatches([]int{0}, []int{1}, []int{2}, []int{3, 4})
		s.end(3)
		for in, want := range []error{errPending, errPending, nil, nil, nil, errPending} {
			require.Equal(t, want, calls[in](), in)
		}
		s.end(0, 5, 4, 1)
		s.requireBatches([]int{0}, []int{1}, []int{2}, []int{3, 4}, []int{5, 6}, []int{7})
		for _, call := range calls {
			require.NoError(t, call())
		}
	})
}

func TestMaxInFlight_ABurstFillsEveryPlace(t *testing.T) {
	withStalled(t, options(batch.WithMaxInFlight(4), batch.WithMaxBatch(1)), func(t *testing.T, s *stalled) {
		for in := range 5 {
			_, err := s.Submit(in)
			require.NoError(t, err)
		}
		batches, _ := s.seen()
		require.ElementsMatch(t, [][]int{{0}, {1}, {2}, {3}}, batches)
		s.end(0, 1, 2, 3, 4)
	})
}

func TestMaxInFlight_EachBatchIsHeldOpen(t *testing.T) {
	withStalled(t, options(batch.WithMaxInFlight(2), batch.WithMaxWait(time.Second)), func(_ *testing.T, s *stalled) {
		s.submit(0, 1)
		time.Sleep(time.Second)
		s.requireBatches([]int{0, 1})
		s.submit(2, 3)
		s.requireBatches([]int{0, 1})
		time.Sleep(time.Second)
		s.requireBatches([]int{0, 1}, []int{2, 3})
		s.end(1, 0)
	})
}

func TestMaxInFlight_AFailureOrALeavingCallerTouchesNoOtherBatch(t *testing.T) {
	testkit.EachFailure(t, func(t *testing.T, failure testkit.Failure) {
		withStalled(t, options(batch.WithMaxInFlight(3)), func(t *testing.T, s *stalled) {
			ctx, leave := context.WithCancel(t.Context())
			left, failed, served := s.do(ctx, 1), s.do(t.Context(), 2), s.do(t.Context(), 3)
			later := s.wait(s.submit(4)[0], 4)
			leave()
			require.ErrorIs(t, left(), batch.ErrAbandoned)
			require.Error(t, s.contextErr(0))
			require.Equal(t, 1, s.Stats().Waiting, "an abandoned batch is in flight until its handler ends")

			s.endWith(1, failure.Raise)
			require.ErrorContains(t, failed(), failure.Message)
			require.NoError(t, s.contextErr(2))
			s.end(3, 2, 0)
			require.NoError(t, errors.Join(served(), later()))
		})
	})
}

func TestBatcher_IgnoresMaxTeam(t *testing.T) {
	withStalled(t, options(batch.WithMaxTeam(4)), func(_ *testing.T, s *stalled) {
		s.submit(0, 1)
		s.requireBatches([]int{0})
		s.end(0, 1)
	})
}

func TestBatcherStats_CountEveryOutcome(t *testing.T) {
	opts := options(batch.WithMaxWaiting(3), batch.WithMaxBytes(100, func(x int) int { return x }))
	withStalled(t, opts, func(t *testing.T, s *stalled) {
		ctx, leave := context.WithCancel(t.Context())
		s.do(ctx, 0)
		s.do(ctx, 1)
		s.submit(2)
		time.Sleep(time.Second)
		s.submit(3)
		s.submitWait(ctx, 101)
		for range 2 {
			s.do(ctx, 4)
		}
		require.Equal(t, batch.BatcherStats{
			Waiting: 3, InFlight: 1, Batches: 1, Requests: 1, Overloaded: 2, TooLarge: 1,
		}, s.Stats())

		leave()
		s.submitWait(ctx, 5)
		time.Sleep(2 * time.Second)
		s.end(0, 1)
		s.close(t.Context())
		for range 4 {
			s.do(t.Context(), 6)
		}
		require.Equal(t, batch.BatcherStats{
			Batches: 2, Requests: 3, WaitSeconds: 3 + 2, Closed: 4, Overloaded: 2, TooLarge: 1, Withdrawn: 2, Abandoned: 1,
		}, s.Stats())
	})
}

// A dropped ticket tells nobody of its error, so Stats must.
func TestBatcherStats_CountTheHandlersFailures(t *testing.T) {
	b := batch.NewBatcher(func(_ context.Context, in, _ []int, errs []error) {
		for i, x := range in {
			if 1/x < 0 {
				errs[i] = io.EOF
			}
		}
	}, batch.WithMaxBatch(3), batch.WithMaxWait(time.Hour))
	for _, x := range []int{1, -1, 1, 1, 0, 1, 1} {
		_, err := b.Submit(x)
		require.NoError(t, err)
	}
	require.NoError(t, b.Close(t.Context()))
	require.EqualValues(t, 1+3, b.Stats().Failed)
}
