package driver

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A bubble's clock moves only during sleeps, so the times are exact.
func TestRun_CountsTheTimeToSettle(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cfg := Config{Clients: 1, Duration: 10 * time.Second, Settle: func() { time.Sleep(time.Minute) }}
		got, err := Run(t.Context(), cfg, func(int) func() { return func() { time.Sleep(3 * time.Second) } })
		require.NoError(t, err)
		assert.Equal(t, uint64(4), got.Calls, "the call that straddles the stop signal is settled too")
		assert.Equal(t, 72*time.Second, got.Elapsed)
	})
}

func TestRun_StopsAtMostCalls(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const most = 50_000
		cfg := Config{Clients: 3, Duration: most * time.Millisecond, MostCalls: most}
		got, err := Run(t.Context(), cfg, func(int) func() { return func() { time.Sleep(time.Millisecond) } })
		require.NoError(t, err)
		assert.GreaterOrEqual(t, got.Calls, uint64(most))
		assert.Less(t, got.Calls, uint64(2*most), "the duration has time for three times as many")
	})
}
