package pq

import (
	"context"
	"maps"
	"math/rand/v2"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/internal/testkit"
)

// popped is how and when a Pop returned.
type popped struct {
	key   string
	after time.Duration
	err   error
}

// startPop returns once a Pop has returned or begun to wait.
func startPop(ctx context.Context, q *Delay[string]) <-chan popped {
	result, began := make(chan popped, 1), time.Now()
	go func() {
		key, _, err := q.Pop(ctx)
		result <- popped{key, time.Since(began), err}
	}()
	synctest.Wait()
	return result
}

func in(d time.Duration) time.Time { return time.Now().Add(d) }

func TestDelay_AWaitFollowsEachChange(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q := NewDelay[string]()
		first, second, third := startPop(t.Context(), q), startPop(t.Context(), q), startPop(t.Context(), q)
		for _, change := range []func() error{
			func() error { return q.Set("late", in(time.Hour)) },
			func() error { return q.Set("early", in(time.Minute)) },
			func() error { return q.Set("postponed", in(time.Second)) },
			func() error { return q.Set("postponed", in(2*time.Hour)) },
			func() error { return q.Set("removed", in(2*time.Minute)) },
		} {
			require.NoError(t, change())
			synctest.Wait()
		}
		require.True(t, q.Remove("removed"))
		_, _, due := q.TryPop()
		require.False(t, due)
		require.Equal(t, popped{"early", time.Minute, nil}, <-first)
		require.Equal(t, popped{"late", time.Hour, nil}, <-second)
		require.Equal(t, popped{"postponed", 2 * time.Hour, nil}, <-third)
	})
}

func TestDelay_OfferOnlyHastens(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q, soon := NewDelay[string](), in(time.Second)
		for i, due := range []time.Time{in(time.Hour), in(2 * time.Hour), soon, soon} {
			changed, err := q.Offer("a", due)
			require.NoError(t, err)
			require.Equal(t, i%2 == 0, changed)
		}
		due, queued := q.Get("a")
		require.True(t, queued && due.Equal(soon))
		require.Equal(t, map[string]time.Time{"a": soon}, maps.Collect(q.All()))
		require.Equal(t, popped{"a", time.Second, nil}, <-startPop(t.Context(), q))
	})
}

func TestDelay_TheNextWaiterTakesOverTheClock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q := NewDelay[string]()
		require.NoError(t, q.Set("a", in(time.Hour)))
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		defer cancel()
		impatient, patient := startPop(ctx, q), startPop(t.Context(), q)
		require.Equal(t, popped{"", time.Minute, context.DeadlineExceeded}, <-impatient)
		require.Equal(t, popped{"a", time.Hour, nil}, <-patient)
		require.NoError(t, q.Set("due", time.Time{}))
		require.ErrorIs(t, (<-startPop(ctx, q)).err, context.DeadlineExceeded)
		require.Equal(t, 1, q.Len())
	})
}

func TestDelay_CloseEndsEveryWaitAndKeepsTheKeys(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q := NewDelay[string]()
		require.NoError(t, q.Set("a", in(time.Hour)))
		waits := []<-chan popped{startPop(t.Context(), q), startPop(t.Context(), q), startPop(t.Context(), q)}
		q.Close()
		for _, wait := range waits {
			require.Equal(t, popped{"", 0, ErrClosed}, <-wait)
		}
		require.ErrorIs(t, q.Set("b", in(0)), ErrClosed)
		time.Sleep(time.Hour)
		require.Equal(t, popped{"a", 0, nil}, <-startPop(t.Context(), q))
	})
}

func TestDelay_EachKeyComesOnceAndOnTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const clients, each = 8, 100
		q, got := NewDelay[int](), make([][]int, clients)
		testkit.Together(2*clients, func(c int) {
			for i := 0; c >= clients && i < each; i++ {
				time.Sleep(rand.N(3 * time.Nanosecond))
				assert.NoError(t, q.Set(i*clients+c-clients, in(rand.N(20*time.Nanosecond))))
			}
			for c < clients && len(got[c]) < each {
				key, due, err := q.Pop(t.Context())
				assert.NoError(t, err)
				assert.Zero(t, time.Since(due))
				got[c] = append(got[c], key)
			}
		})
		requireEachOnce(t, clients*each, got...)
	})
}

func TestDelay_PeekSeesAKeyThatIsNotDue(t *testing.T) {
	q, soon := NewDelay[string](), in(time.Hour)
	_, _, found := q.Peek()
	require.False(t, found)
	require.NoError(t, q.Set("late", soon.Add(time.Hour)))
	require.NoError(t, q.Set("soon", soon))
	key, due, found := q.Peek()
	require.Equal(t, []any{"soon", soon, true}, []any{key, due, found})
	require.Equal(t, 2, q.Len())
}

// No timer rings when the wall clock is set, so a Pop must look at it now and then, but only if some key follows it.
func TestDelay_APopWatchesTheWallClockOnlyForATimeThatNeedsIt(t *testing.T) {
	q, w := NewDelay[string](), new(sleeper[string])
	sleepsFor := func() time.Duration {
		q.state.Update(func(s *schedule[string]) { s.poll(w, nil) })
		return time.Until(w.alarm)
	}
	require.NoError(t, q.Set("timer", time.Now().Add(24*time.Hour)))
	require.Greater(t, sleepsFor(), time.Hour)
	require.NoError(t, q.Set("date", time.Now().Add(48*time.Hour).Round(0)))
	require.Len(t, w.nudge, 1)
	require.LessOrEqual(t, sleepsFor(), clockCheck)
}
