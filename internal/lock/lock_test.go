package lock

import (
	"math"
	"runtime"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/internal/testkit"
	"github.com/forkbatch/forkbatch/internal/wait"
)

// Most of these tests play several callers on one goroutine, to pin down interleavings that are too narrow to hit.

const (
	read   = 0
	update = 1
)

// both has the methods of a lock and of its queue.
type both struct {
	*Lock
	*Queue
}

func newLock() both {
	l := new(Lock)
	return both{l, l.Queue()}
}

const limit = 100

func request(kind int64) *Request { return &Request{Size: kind} }

func (r *Request) status() Status { return Status(r.mail.Peek()) }

func queueBehindAHolder(t *testing.T, kinds ...int64) (both, []*Request) {
	l := newLock()
	require.True(t, l.TryLock())
	var rs []*Request
	for _, kind := range kinds {
		rs = append(rs, request(kind))
		require.Equal(t, Initial, l.Add(rs[len(rs)-1], limit))
	}
	return l, rs
}

func TestWithdraw_ASuccessorWakesTheNext(t *testing.T) {
	l, rs := queueBehindAHolder(t, update, update)
	l.Unlock()
	require.Equal(t, successor, rs[0].status())
	rs[0].mail.Post(wait.Mail(cancelled))
	require.Equal(t, Withdrawn, l.Await(rs[0]))
	require.Equal(t, successor, rs[1].status())
	require.True(t, l.withdraw(rs[1]))
	require.EqualValues(t, tick, l.state.Load())
}

func TestSuccessor_ThatStepsBackIsWokenAgain(t *testing.T) {
	l, rs := queueBehindAHolder(t, update)
	l.Unlock()
	require.True(t, l.seize())
	require.EqualValues(t, successor, rs[0].mail.Take())
	require.False(t, l.succeed(rs[0]))
	l.Unlock()
	require.Equal(t, successor, rs[0].status())
}

func TestTurn_IsBounded(t *testing.T) {
	// The bound is the one that guarantees.md gives.
	const bound = 32_768
	for name, call := range map[string]func(l both) bool{
		"updates": func(l both) bool { return l.TryLock() && func() bool { l.Unlock(); return true }() },
		"bulk":    func(l both) bool { return l.TryLock() && func() bool { l.UnlockUncounted(); return true }() },
		"reads": func(l both) bool {
			c := l.TryRead()
			if c != nil {
				l.EndRead(c)
			}
			return c != nil
		},
	} {
		l, rs := queueBehindAHolder(t, update, update)
		for now := range time.Duration(40) {
			l.BeginTurn(now) // each seems to have been over at once
		}
		l.Unlock()
		ahead := 0
		for ahead <= 2*bound && call(l) {
			ahead++
		}
		require.Greater(t, ahead, bound/2, name)
		require.LessOrEqual(t, ahead, bound, name)
		require.True(t, l.succeed(rs[0]))
	}
}

func TestTurn_SettlesOnItsAim(t *testing.T) {
	for _, c := range []struct {
		call    time.Duration
		callers int
		aim     time.Duration
	}{{100, 2, longestTurn}, {20, 8, longestTurn}, {20, 500, roundTime / 500}, {20, 1e6, shortestTurn}, {time.Millisecond, 8, time.Millisecond}} {
		for _, calls := range []int{0, maxTurnCalls} {
			last, now := turn{calls: calls}, time.Duration(0)
			for range 20 {
				now += time.Duration(last.calls) * c.call
				last.next(now, turnTime(c.callers))
			}
			require.InEpsilon(t, float64(c.aim), float64(time.Duration(last.calls)*c.call), 0.05)
		}
	}
}

func TestAdd_UpdatesDoNotPassAWaitingRead(t *testing.T) {
	l, rs := queueBehindAHolder(t, update, read)
	l.Unlock()
	require.False(t, l.TryLock())
	require.Equal(t, Initial, l.Add(request(update), limit))
	require.Equal(t, Combiner, l.Await(rs[0]))
	batch := l.Take(rs[0], math.MaxInt, limit)
	require.Equal(t, rs[:1], slices.Collect(batch.All()))
}

func TestTake_HoldsTheCombinersOwnRequestWhateverTheLimit(t *testing.T) {
	l, rs := queueBehindAHolder(t, update, update, update)
	batch := l.Take(rs[2], 1, limit)
	require.Equal(t, []*Request{rs[0], rs[2]}, slices.Collect(batch.All()))
}

// The holder has unlocked while another's claim was counted, and so has left the wake-up to that caller.
func TestTryLock_AClaimThatIsTakenBackWakesASuccessor(t *testing.T) {
	l, rs := queueBehindAHolder(t, update)
	l.state.Add(tick - claim)
	require.False(t, l.TryLock())
	require.Equal(t, successor, rs[0].status())
}

func TestTryLock_NobodyGoesAheadOfABatchAtAnyCount(t *testing.T) {
	for _, count := range []uint64{0, 1 << 62, 1 << 63, 3 << 62} {
		l := newLock()
		l.state.Store(count + claim)
		require.Equal(t, Initial, l.Add(request(update), limit))
		l.Unlock()
		require.False(t, l.TryLock())
	}
}

func TestLoneCalls_OutlivesItsTicks(t *testing.T) {
	l := newLock()
	const step = saveMask/tick + 1
	for range 2 * (tickMask + 1) / step {
		l.state.Add((step-1)*tick + claim)
		l.Unlock()
	}
	require.Equal(t, uint64(2*(tickMask+1)), l.LoneCalls())
}

func TestAdd_ACombinerIsNotMadeSuccessor(t *testing.T) {
	l := newLock()
	r := request(update)
	require.Equal(t, Combiner, l.Add(r, limit))
	l.afterUnlock()
	require.Zero(t, r.status())
}

func TestRelease_TheNextBatchWaitsForReturningClientsButNotForLong(t *testing.T) {
	for _, delay := range []time.Duration{0, time.Second} {
		synctest.Test(t, func(t *testing.T) {
			l, rs := queueBehindAHolder(t, update, update)
			rs[0].mail.Post(wait.Asleep) // its caller gets no core
			l.Release(l.Take(rs[1], 1, limit), rs[1], time.Second, false)
			time.Sleep(delay)
			require.False(t, l.TryLock())
			next := request(update)
			if delay > 0 {
				require.Equal(t, Combiner, l.Add(next, limit))
				return
			}
			require.Equal(t, Initial, l.Add(next, limit))
			require.Zero(t, next.status())
			require.Equal(t, Finished, l.Await(rs[0]))
			require.Equal(t, successor, next.status())
		})
	}
}

func TestRelease_ASlowRelayWakesAllTheRest(t *testing.T) {
	for delay, steps := range map[time.Duration]int{0: 9, time.Millisecond: 2} {
		synctest.Test(t, func(t *testing.T) {
			l, rs := queueBehindAHolder(t, slices.Repeat([]int64{update}, 11)...)
			own, rs := rs[10], rs[:10]
			for _, r := range rs {
				r.mail.Post(wait.Asleep)
			}
			l.Release(l.Take(own, math.MaxInt, limit), own, 0, false)
			for i, r := range rs {
				require.Equal(t, i >= steps, rs[9].status() == Finished, "before client %d", i)
				time.Sleep(delay)
				require.Equal(t, Finished, l.Await(r))
			}
			require.True(t, l.TryLock())
		})
	}
}

func TestLock_CountersWrapExactlyOnce(t *testing.T) {
	l := newLock()
	l.state.Store(math.MaxUint64&^(tick-1) - 20*tick)
	l.firstCounter.word.Store(carry - 5*begun)
	counters := l.spreadReaders().counters
	for i := range counters {
		counters[i].word.Store(carry - 5*begun)
	}
	before, total := l.Reads(), 0
	takeTurn := func() bool {
		if total%2 == 0 {
			return false
		}
		l.BeginTurn(wait.Now())
		return true
	}
	testkit.Together(8, func(int) {
		for range 200 {
			if !l.TryLock() {
				r := request(update)
				if l.Add(r, limit) == Initial {
					l.Await(r)
				}
				l.TakeOwn(r)
			}
			l.Exclude()
			runtime.Gosched()
			total++
			l.Unlock()

			c := l.TryRead()
			if c == nil {
				c = l.AwaitRead(takeTurn)
			}
			seen := total
			if runtime.Gosched(); seen != total {
				t.Error("an update ran during a read")
			}
			l.EndRead(c)
		}
	})
	require.Equal(t, []int{1600, 1600}, []int{total, int(l.Reads() - before)})
	require.Positive(t, l.carriedReads)
}

func TestLock_AllocatesNothingUntilCallersMeet(t *testing.T) {
	var l Lock
	require.True(t, l.TryLock())
	l.Exclude()
	l.UnlockUncounted()
	require.True(t, l.TryLock())
	l.Unlock()
	first := l.TryRead()
	require.Equal(t, []uint64{1, 0}, []uint64{l.LoneCalls(), l.Reads()})
	require.Nil(t, l.readers.Load())

	l.EndRead(l.TryRead())
	require.NotNil(t, l.readers.Load(), "two reads have overlapped")
	l.EndRead(first)
	require.EqualValues(t, 2, l.Reads())
	require.Nil(t, l.queue.Load())
}

func TestExclude_WaitsForAReadThatBeganBeforeTheTableWasMade(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var l Lock
		first, start := l.TryRead(), time.Now()
		l.spreadReaders()
		time.AfterFunc(time.Second, func() { l.EndRead(first) })
		require.True(t, l.TryLock())
		l.Exclude()
		require.Equal(t, time.Second, time.Since(start))
	})
}
