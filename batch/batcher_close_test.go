package batch_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/testkit"
)

func TestFlush_SendsWhatIsHeldAndNothingLater(t *testing.T) {
	withStalled(t, options(batch.WithMaxWait(time.Hour)), func(t *testing.T, s *stalled) {
		require.NoError(t, s.flush(t.Context())())
		s.submit(0, 1)
		flush := s.flush(t.Context())
		s.submit(2)
		require.Equal(t, errPending, flush())
		s.end(0)
		require.NoError(t, flush())
		s.requireBatches([]int{0, 1})
		time.Sleep(time.Hour)
		s.end(1)
	})
}

func TestFlush_WaitsForEveryEarlierBatchAndNoLaterOne(t *testing.T) {
	testkit.EachFailure(t, func(t *testing.T, failure testkit.Failure) {
		withStalled(t, options(batch.WithMaxInFlight(2), batch.WithMaxBatch(1)), func(t *testing.T, s *stalled) {
			s.submit(0, 1, 2)
			flush := s.flush(t.Context())
			s.submit(3)
			s.end(1, 2)
			require.Equal(t, errPending, flush())
			s.endWith(0, failure.Raise)
			require.NoError(t, flush())
			s.end(3)
		})
	})
}

func TestFlush_LeavesOnTime(t *testing.T) {
	withStalled(t, nil, func(t *testing.T, s *stalled) {
		answer := s.wait(s.submit(1)[0], 1)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		require.Equal(t, context.DeadlineExceeded, s.Flush(ctx))
		s.end(0)
		require.NoError(t, answer())
	})
}

func TestClose_LosesNoSubmittedRequest(t *testing.T) {
	opts := options(batch.WithMaxInFlight(2), batch.WithMaxBatch(2), batch.WithMaxWaiting(3), batch.WithMaxWait(time.Hour))
	withStalled(t, opts, func(t *testing.T, s *stalled) {
		tickets := s.submit(0, 1, 2, 3, 4, 5, 6)
		blocked := s.submitWait(t.Context(), 7)
		closing := s.close(t.Context())
		require.ErrorIs(t, blocked(), batch.ErrClosed)
		_, err := s.Submit(8)
		require.ErrorIs(t, err, batch.ErrClosed)

		s.end(1, 2, 3)
		require.Equal(t, errPending, closing())
		s.end(0)
		require.NoError(t, closing())
		s.requireBatches([]int{0, 1}, []int{2, 3}, []int{4, 5}, []int{6})
		for in, ticket := range tickets {
			require.NoError(t, s.wait(ticket, in)())
		}
	})
}

func TestAbort_FailsEachCallWithTheRightError(t *testing.T) {
	withStalled(t, options(batch.WithMaxInFlight(2), batch.WithMaxWaiting(3)), func(t *testing.T, s *stalled) {
		inFlight := []func() error{s.do(t.Context(), 1), s.wait(s.submit(2)[0], 2)}
		waiting := []func() error{s.do(t.Context(), 3), s.wait(s.submit(4, 5)[1], 5)}
		flush := s.flush(t.Context())
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		require.Equal(t, context.DeadlineExceeded, s.Close(ctx))
		require.NoError(t, errors.Join(s.contextErr(0), s.contextErr(1)))

		s.Abort()
		s.Abort()
		for want, calls := range map[error][]func() error{batch.ErrAbandoned: inFlight, batch.ErrWithdrawn: waiting} {
			for i, call := range calls {
				require.ErrorIs(t, call(), want)
				require.ErrorIs(t, call(), context.Canceled)
				require.NotErrorIs(t, call(), batch.ErrClosed)
				require.Error(t, s.contextErr(i))
			}
		}
		require.ErrorIs(t, flush(), batch.ErrClosed)
		require.Equal(t, batch.BatcherStats{InFlight: 2, Batches: 2, Requests: 2, Withdrawn: 3, Abandoned: 2}, s.Stats())

		closing := s.close(t.Context())
		s.end(1)
		require.Equal(t, errPending, closing())
		s.end(0)
		require.NoError(t, closing())
		s.requireBatches([]int{1}, []int{2})
	})
}

func TestAbort_NeedsNoClose(t *testing.T) {
	withStalled(t, options(batch.WithMaxWaiting(1)), func(t *testing.T, s *stalled) {
		tickets := s.submit(1, 2)
		blocked := s.submitWait(t.Context(), 3)
		s.Abort()
		require.ErrorIs(t, blocked(), batch.ErrClosed)
		require.ErrorIs(t, s.do(t.Context(), 4)(), batch.ErrClosed)
		s.end(0)
		require.ErrorIs(t, s.wait(tickets[0], 1)(), batch.ErrAbandoned, "the handler's late answer does not count")
	})
}

func TestAbort_EndsTheRetriesOfPanicIsolation(t *testing.T) {
	withStalled(t, options(batch.WithPanicIsolation()), func(_ *testing.T, s *stalled) {
		s.submit(0, 1, 2)
		s.end(0)
		s.Abort()
		s.endWith(1, func() { panic("planted") })
		s.requireBatches([]int{0}, []int{1, 2})
	})
}

// This runs outside a bubble, since only there is the memory of a call used again.
func TestAbort_LeavesAHandlerItsRequests(t *testing.T) {
	begun, resume, seen := make(chan struct{}), make(chan struct{}), 0
	b := batch.NewBatcher(func(_ context.Context, in, _ []int, _ []error) {
		close(begun)
		<-resume
		seen = in[0]
	})
	go func() {
		<-begun
		b.Abort()
	}()
	_, err := b.Do(t.Context(), 7)
	close(resume)
	require.ErrorIs(t, err, batch.ErrAbandoned)
	require.NoError(t, b.Close(t.Context()))
	require.Equal(t, 7, seen)
}
