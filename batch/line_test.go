package batch

import (
	"testing"

	"github.com/stretchr/testify/require"
)

// These tests play several callers on one goroutine, to pin down interleavings that are too narrow to hit.

func queueBehindAHolder(t *testing.T, sizes ...int) (*line[int], []*waiter[int]) {
	l := &line[int]{adaptive: true, maxBatch: 100}
	require.True(t, l.tryEnter())
	var ws []*waiter[int]
	for _, size := range sizes {
		ws = append(ws, l.newWaiter(size))
		require.False(t, l.publish(ws[len(ws)-1]))
	}
	return l, ws
}

func TestLine_AWithdrawnHeirAppointsTheNext(t *testing.T) {
	l, ws := queueBehindAHolder(t, 1, 1)
	l.unlock(tick)
	require.Equal(t, mailHeir, ws[0].mail.Peek())
	require.True(t, l.withdraw(ws[0]))
	require.Equal(t, mailHeir, ws[1].mail.Peek())
	require.True(t, l.withdraw(ws[1]))
	require.EqualValues(t, tick, l.state.Load())
}

func TestLine_AnHeirThatStepsBackIsWokenAgain(t *testing.T) {
	l, ws := queueBehindAHolder(t, 1)
	l.unlock(tick)
	require.True(t, l.tryLock())
	require.Equal(t, mailHeir, ws[0].mail.Take())
	require.False(t, l.inherit(ws[0]))
	l.unlock(tick)
	require.Equal(t, mailHeir, ws[0].mail.Peek())
}

func TestLine_ATurnIsBounded(t *testing.T) {
	l, ws := queueBehindAHolder(t, 1, 1)
	l.turn = maxTurnCalls
	for _, call := range []func() bool{
		func() bool {
			entered := l.tryEnter()
			if entered {
				l.unlock(tick)
			}
			return entered
		},
		func() bool {
			s := l.tryRead()
			if s != nil {
				s.leave()
			}
			return s != nil
		},
	} {
		l.policy.ways = []way{takeTurns}
		l.lead()
		l.unlock(tick)
		ahead := 0
		for ahead <= 2*maxTurnCalls && call() {
			ahead++
		}
		require.Positive(t, ahead)
		require.LessOrEqual(t, ahead, maxTurnCalls+readsACall)
		require.True(t, l.inherit(ws[0]))
	}
}

func TestLine_UpdatesDoNotPassAWaitingRead(t *testing.T) {
	l, _ := queueBehindAHolder(t, 0)
	l.way.Store(uint32(bySelf))
	l.unlock(tick)
	require.False(t, l.tryEnter())
	require.False(t, l.publish(l.newWaiter(1)))
}

// The holder has unlocked while another's claim was counted, and so has left the wake-up to that caller.
func TestLine_AClaimThatIsTakenBackAppointsAnHeir(t *testing.T) {
	l, ws := queueBehindAHolder(t, 1)
	l.state.Add(tick - claim)
	require.False(t, l.tryEnter())
	require.Equal(t, mailHeir, ws[0].mail.Peek())
}

func TestLine_NobodyGoesAheadOfABatchAtAnyCount(t *testing.T) {
	for _, count := range []uint64{0, 1 << 62, 1 << 63, 3 << 62} {
		l := new(line[int])
		l.way.Store(uint32(bySelf))
		l.state.Store(count + claim)
		require.False(t, l.publish(l.newWaiter(1)))
		l.unlock(tick)
		require.False(t, l.tryEnter())
	}
}

func TestLine_CountOfLoneCallsOutlivesItsTicks(t *testing.T) {
	l := new(line[int])
	const step = saveMask/tick + 1
	for range 2 * (tickMask + 1) / step {
		l.state.Add((step-1)*tick + claim)
		l.unlock(tick)
	}
	require.Equal(t, uint64(2*(tickMask+1)), l.loneCalls())
}

func TestLine_ALeaderIsNotAppointedHeir(t *testing.T) {
	l := new(line[int])
	w := l.newWaiter(1)
	require.True(t, l.publish(w))
	l.wake()
	require.Zero(t, w.mail.Peek())
}
