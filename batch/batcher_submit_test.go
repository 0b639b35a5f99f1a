package batch_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"testing/synctest"
	"time"
	"weak"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/testkit"
)

func TestSubmit_OneProducerFillsABatchInOrder(t *testing.T) {
	withStalled(t, nil, func(t *testing.T, s *stalled) {
		requests := rand.Perm(3000) // enough for several groups
		tickets := s.submit(requests...)
		s.end(0, 1)
		s.requireBatches(requests[:1], requests[1:])
		for i, ticket := range tickets {
			require.NoError(t, s.wait(ticket, requests[i])())
		}
	})
}

func TestSubmit_SharesFullBatchesWithDo(t *testing.T) {
	for _, limit := range options(batch.WithMaxBatch(3), batch.WithMaxBytes(7, func(int) int { return 2 })) {
		withStalled(t, options(limit), func(t *testing.T, s *stalled) {
			s.submit(0)
			first := s.do(t.Context(), 1)
			tickets := s.submit(2, 3, 4)
			second := s.do(t.Context(), 5)
			s.submit(6, 7, 8, 9, 10)
			s.end(0, 1, 2, 3, 4)
			s.requireBatches([]int{0}, []int{1, 2, 3}, []int{4, 5, 6}, []int{7, 8, 9}, []int{10})
			require.NoError(t, errors.Join(first(), second(), s.wait(tickets[1], 3)(), s.wait(tickets[2], 4)()))
		})
	}
}

func TestSubmit_KeepsTheHandlersContextAlive(t *testing.T) {
	withStalled(t, options(batch.WithMaxWait(time.Hour), batch.WithMaxBatch(2)), func(t *testing.T, s *stalled) {
		ctx, leave := context.WithCancel(t.Context())
		require.NoError(t, s.submitWait(ctx, 0)())
		call := s.do(ctx, 1)
		leave()
		require.ErrorIs(t, call(), batch.ErrAbandoned)
		require.NoError(t, s.contextErr(0))
		s.end(0)
	})
}

func TestSubmit_PanicIsolationFailsOneTicket(t *testing.T) {
	testkit.EachFailure(t, func(t *testing.T, failure testkit.Failure) {
		withStalled(t, options(batch.WithPanicIsolation()), func(t *testing.T, s *stalled) {
			tickets := s.submit(0, 1, 2)
			s.end(0)
			s.endWith(1, failure.Raise)
			s.endWith(2, failure.Raise)
			s.end(3)
			s.requireBatches([]int{0}, []int{1, 2}, []int{1}, []int{2})
			require.ErrorAs(t, s.wait(tickets[1], 1)(), new(*batch.PanicError))
			require.NoError(t, s.wait(tickets[2], 2)())
		})
	})
}

func TestTicket_WaitMayBeRepeated(t *testing.T) {
	withStalled(t, nil, func(t *testing.T, s *stalled) {
		ticket := s.submit(7)[0]
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		_, err := ticket.Wait(ctx)
		require.Equal(t, context.DeadlineExceeded, err)
		s.end(0)
		for range 50 {
			out, err := ticket.Wait(ctx)
			require.NoError(t, err, "an answer counts for more than an ended context")
			require.Equal(t, -7, out)
		}
	})
}

func TestTicket_DoesNotKeepItsRequestAlive(t *testing.T) {
	b := batch.NewBatcher(func(context.Context, []*[64]byte, []int, []error) {})
	request := new([64]byte)
	pointer := weak.Make(request)
	ticket, err := b.Submit(request)
	require.NoError(t, errors.Join(err, b.Flush(t.Context())))
	testkit.Until(func() bool {
		runtime.GC()
		return pointer.Value() == nil
	})
	runtime.KeepAlive(ticket)
	runtime.KeepAlive(b)
}

func TestSubmit_DoesNotAllocateForEachRequest(t *testing.T) {
	b := batch.NewBatcher(func(context.Context, []int, []int, []error) {}, batch.WithMaxWait(time.Hour))
	require.Zero(t, testing.AllocsPerRun(10_000, func() { _, _ = b.Submit(1) }))
	require.NoError(t, b.Close(t.Context()))
}

func TestSubmitWait_GetsRoomInOrder(t *testing.T) {
	withStalled(t, options(batch.WithMaxWaiting(2), batch.WithMaxBatch(1)), func(t *testing.T, s *stalled) {
		s.submit(0, 1, 2)
		ctx, leave := context.WithCancel(t.Context())
		first, leaving, last := s.submitWait(t.Context(), 3), s.submitWait(ctx, 4), s.submitWait(t.Context(), 5)
		require.Equal(t, errPending, first())
		leave()
		require.ErrorIs(t, leaving(), batch.ErrWithdrawn)
		require.ErrorIs(t, leaving(), context.Canceled)

		s.end(0)
		require.Equal(t, []error{nil, errPending}, []error{first(), last()})
		_, err := s.Submit(6)
		require.ErrorIs(t, err, batch.ErrOverloaded)
		s.end(1, 2, 3, 4)
		require.NoError(t, last())
		s.requireBatches([]int{0}, []int{1}, []int{2}, []int{3}, []int{5})
	})
}

func TestSubmitWait_TakesThePlaceOfAWithdrawnCall(t *testing.T) {
	withStalled(t, options(batch.WithMaxWaiting(1)), func(t *testing.T, s *stalled) {
		s.submit(0)
		ctx, leave := context.WithCancel(t.Context())
		s.do(ctx, 1)
		blocked := s.submitWait(t.Context(), 2)
		leave()
		require.NoError(t, blocked())
		s.end(0, 1)
		s.requireBatches([]int{0}, []int{2})
	})
}

// requestLedger runs producers against one Batcher, and checks what became of each request. A request is its own index, and
// each producer has a range of them.
type requestLedger struct {
	*batch.Batcher[int, int]
	t        *testing.T
	inFlight atomic.Int32
	clock    hw.Int64
	handled  []hw.Int64 // the clock when the handler got each request, or 0
	tickets  []batch.Ticket[int]
	errs     []error
}

func (l *requestLedger) handle(limit int32, in, out []int) {
	defer l.inFlight.Dec()
	assert.LessOrEqual(l.t, l.inFlight.Inc(), limit)
	assert.LessOrEqual(l.t, len(in), 5)
	assert.LessOrEqual(l.t, l.Stats().Waiting, 12)
	for i, id := range in {
		assert.Zero(l.t, l.handled[id].Swap(l.clock.Inc()), "handled twice")
		out[i] = -id
	}
	time.Sleep(rand.N[time.Duration](3) * time.Millisecond)
}

// request, like handle, takes whole milliseconds, so that many events fall on one instant and race.
func (l *requestLedger) request(id int) {
	ctx, cancel := context.WithTimeout(l.t.Context(), rand.N[time.Duration](8)*time.Millisecond)
	defer cancel()
	switch rand.IntN(4) {
	case 0:
		_, l.errs[id] = l.Do(ctx, id)
	case 1:
		l.tickets[id], l.errs[id] = l.Submit(id)
	default:
		l.tickets[id], l.errs[id] = l.SubmitWait(ctx, id)
	}
}

// audit checks one producer's requests, once the Batcher is idle. It returns the clocks of those that were handled.
func (l *requestLedger) audit(lo, hi int) (clocks []int64) {
	for id := lo; id < hi; id++ {
		err := l.errs[id]
		if ticket := l.tickets[id]; ticket != (batch.Ticket[int]{}) {
			var out int
			if out, err = ticket.Wait(l.t.Context()); err == nil {
				require.Equal(l.t, -id, out)
			}
		}
		clock := l.handled[id].Load()
		require.Equal(l.t, err == nil || errors.Is(err, batch.ErrAbandoned), clock != 0, "%v", err)
		if clock != 0 {
			clocks = append(clocks, clock)
		}
	}
	return clocks
}

func TestSubmit_EveryRequestExactlyOnce(t *testing.T) {
	const producers = 8
	rounds := testkit.Scale(300)
	testkit.EachProcs(t, func(t *testing.T, _ int) {
		for _, c := range []struct {
			inFlight int32
			hold     time.Duration
			aborts   bool
		}{{1, 0, false}, {1, time.Millisecond, true}, {3, 0, true}, {3, time.Millisecond, false}} {
			synctest.Test(t, func(t *testing.T) {
				n := producers * rounds
				l := &requestLedger{t: t, handled: make([]hw.Int64, n), tickets: make([]batch.Ticket[int], n), errs: make([]error, n)}
				l.Batcher = batch.NewBatcher(func(_ context.Context, in, out []int, _ []error) { l.handle(c.inFlight, in, out) },
					batch.WithMaxInFlight(int(c.inFlight)), batch.WithMaxWait(c.hold), batch.WithMaxBatch(5), batch.WithMaxWaiting(12))
				var made hw.Int64
				testkit.Together(producers, func(p int) {
					for id := p * rounds; id < (p+1)*rounds; id++ {
						l.request(id)
						switch count := int(made.Inc()); {
						case count == n*9/10 && c.aborts:
							l.Abort()
						case count == n*9/10:
							assert.NoError(t, l.Close(t.Context()))
						case count%50 == 0 && l.Flush(t.Context()) == nil && l.errs[id] == nil:
							assert.NotZero(t, l.handled[id].Load(), "Flush returned early")
						}
					}
				})
				require.NoError(t, l.Close(t.Context()))
				for p := range producers {
					clocks := l.audit(p*rounds, (p+1)*rounds)
					require.True(t, c.inFlight > 1 || slices.IsSorted(clocks), "a producer's requests changed their order")
				}
				s := l.Stats()
				require.EqualValues(t, l.clock.Load(), s.Requests)
				require.EqualValues(t, n, s.Requests+s.Withdrawn+s.Overloaded+s.Closed)
			})
		}
	})
}
