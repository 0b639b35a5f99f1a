package wait

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

func TestClock_IsFineOnlyIfEveryReadingAdvances(t *testing.T) {
	const reading = 1000
	for tick, fine := range map[time.Duration]bool{1: true, reading: true, reading + 1: false, time.Millisecond: false} {
		var now time.Duration
		require.Equal(t, fine, advancesAtEachReading(func() time.Duration { now += reading; return now.Truncate(tick) }), tick)
	}
	synctest.Test(t, func(t *testing.T) { require.False(t, ClockIsFine()) })
}
