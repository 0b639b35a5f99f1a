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

func newLock() *Lock[int] {
	l := new(Lock[int])
	l.Init(Size{Count: 100, Bytes: 100})
	l.TryRead().EndRead()
	return l
}

func (l *Lock[C]) request(kind int64) *Request[C] { return l.NewRequest(Size{Count: kind}) }

func (r *Request[C]) status() Status { return Status(r.mail.Peek()) }

func queueBehindAHolder(t *testing.T, kinds ...int64) (*Lock[int], []*Request[int]) {
	l := newLock()
	require.True(t, l.TryLock())
	var rs []*Request[int]
	for _, kind := range kinds {
		rs = append(rs, l.request(kind))
		require.Equal(t, Initial, l.Add(rs[len(rs)-1]))
	}
	return l, rs
}

func TestWithdraw_ASuccessorWakesTheNext(t *testing.T) {
	l, rs := queueBehindAHolder(t, update, update)
	l.Unlock()
	require.Equal(t, successor, rs[0].status())
	rs[0].mail.Post(wait.Mail(Cancelled))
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
	for name, call := range map[string]func(l *Lock[int]) bool{
		"updates": func(l *Lock[int]) bool { return l.TryLock() && func() bool { l.Unlock(); return true }() },
		"bulk":    func(l *Lock[int]) bool { return l.TryLock() && func() bool { l.UnlockUncounted(); return true }() },
		"reads": func(l *Lock[int]) bool {
			c := l.TryRead()
			if c != nil {
				c.EndRead()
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
	}{{100, 2, pairTurn}, {20, 8, longestTurn}, {20, 500, roundTime / 500}, {20, 1e6, shortestTurn}, {time.Millisecond, 8, time.Millisecond}} {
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
	require.Equal(t, Initial, l.Add(l.request(update)))
	require.Equal(t, Combiner, l.Await(rs[0]))
	batch := l.Take(rs[0], math.MaxInt)
	require.Equal(t, rs[:1], slices.Collect(batch.All()))
}

func TestTake_HoldsTheCombinersOwnRequestWhateverTheLimit(t *testing.T) {
	l, rs := queueBehindAHolder(t, update, update, update)
	batch := l.Take(rs[2], 1)
	require.Equal(t, []*Request[int]{rs[0], rs[2]}, slices.Collect(batch.All()))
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
		require.Equal(t, Initial, l.Add(l.request(update)))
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
	r := l.request(update)
	require.Equal(t, Combiner, l.Add(r))
	l.afterUnlock()
	require.Zero(t, r.status())
}

func TestRelease_TheNextBatchWaitsForReturningClientsButNotForLong(t *testing.T) {
	for _, delay := range []time.Duration{0, time.Second} {
		synctest.Test(t, func(t *testing.T) {
			l, rs := queueBehindAHolder(t, update)
			rs[0].mail.Post(wait.Asleep) // its caller gets no core
			l.Release(l.Take(nil, 1), nil, time.Second, false)
			time.Sleep(delay)
			require.False(t, l.TryLock())
			next := l.request(update)
			if delay > 0 {
				require.Equal(t, Combiner, l.Add(next))
				return
			}
			require.Equal(t, Initial, l.Add(next))
			require.Zero(t, next.status())
			require.Equal(t, Finished, l.Await(rs[0]))
			require.Equal(t, successor, next.status())
		})
	}
}

func TestRelease_ASlowRelayWakesAllTheRest(t *testing.T) {
	for delay, steps := range map[time.Duration]int{0: 9, time.Millisecond: 2} {
		synctest.Test(t, func(t *testing.T) {
			l, rs := queueBehindAHolder(t, slices.Repeat([]int64{update}, 10)...)
			for _, r := range rs {
				r.mail.Post(wait.Asleep)
			}
			l.Release(l.Take(nil, math.MaxInt), nil, 0, false)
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
	counters := l.readers.Load().counters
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
				r := l.request(update)
				if l.Add(r) == Initial {
					l.Await(r)
				}
				l.Take(r, 0)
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
			c.EndRead()
		}
	})
	require.Equal(t, []int{1600, 1600}, []int{total, int(l.Reads() - before)})
	require.Positive(t, l.readers.Load().carried)
}
