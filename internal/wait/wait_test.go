package wait

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
	"go.uber.org/atomic"

	"github.com/forkbatch/forkbatch/internal/testkit"
)

func TestBackoff_IsBounded(t *testing.T) {
	testkit.EachProcs(t, func(t *testing.T, procs int) {
		spin := func(t *testing.T) {
			var b Backoff
			pauses := 0
			for pauses < 1000 && b.Pause(Long) {
				pauses++
			}
			require.Less(t, pauses, 100)
			require.Equal(t, procs > 1, b.Spun() >= Long)
		}
		spin(t)
		synctest.Test(t, spin) // whose clock stands still
	})
}

func TestMailbox_TellsBothSidesThatTheReceiverSlept(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var m Mailbox
		require.False(t, m.Post(1))
		require.Equal(t, Mail(1), m.Park())
		got := make(chan Mail)
		go func() { got <- m.Park() }()
		synctest.Wait()
		require.False(t, m.Awake())
		require.True(t, m.Post(2))
		require.Equal(t, 2|Asleep, <-got)
	})
}

func TestMailbox_LosesNoWakeUp(t *testing.T) {
	testkit.EachProcs(t, func(t *testing.T, _ int) {
		var boxes [2]Mailbox
		rounds, received := testkit.Scale(20000), 0
		boxes[0].Post(1)
		testkit.Together(2, func(me int) {
			for range rounds {
				received += int(boxes[me].Park() &^ Asleep)
				boxes[1-me].Post(1)
			}
		})
		require.Equal(t, 2*rounds, received)
	})
}

func TestMailbox_MailThatArrivesWhileParking(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var m Mailbox
		m.Post(1)
		m.Post(4)
		m.Wait()
		require.EqualValues(t, 5, m.Take())
		require.Zero(t, m.Peek())
	})
}

func TestMailbox_WaitOrRacesWithAPost(t *testing.T) {
	testkit.EachProcs(t, func(t *testing.T, _ int) {
		var m Mailbox
		for range testkit.Scale(5000) {
			done, got := make(chan struct{}), Mail(0)
			go close(done)
			go m.Post(1)
			m.WaitOr(done, 2)
			require.NotZero(t, m.Peek())
			for got = m.Take(); got&1 == 0; {
				got = m.Park()
			}
		}
	})
}

func TestEvent_LosesNoWakeUp(t *testing.T) {
	testkit.EachProcs(t, func(t *testing.T, _ int) {
		const players = 3
		var e Event
		var turn atomic.Int32
		rounds := int32(testkit.Scale(5000))
		testkit.Together(players, func(me int) {
			for i := range rounds {
				e.Park(func(int) bool { return turn.Load() == i*players+int32(me) })
				turn.Inc()
				e.Notify()
			}
		})
		require.Equal(t, players*rounds, turn.Load())
		require.Zero(t, e.waiters.Load())
	})
}

func TestBubbled(t *testing.T) {
	require.False(t, Bubbled())
	present := time.Now()
	synctest.Test(t, func(t *testing.T) {
		require.True(t, Bubbled())
		time.Sleep(time.Until(present))
		require.True(t, Bubbled())
		time.Sleep(100 * 365 * 24 * time.Hour)
		require.True(t, Bubbled())
	})
}
