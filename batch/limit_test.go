package batch

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestLimit_GrowsOnlyWhileThatPays(t *testing.T) {
	const procs, waiting = 4, 100_000
	settle := func(fixed, each time.Duration) (requests int) {
		var l limit
		for range 50 {
			requests = min(waiting, l.requests(procs))
			l.observe(requests, procs, fixed+time.Duration(requests)*each)
		}
		return requests
	}
	require.Equal(t, waiting, settle(10*time.Millisecond, 0), "a fixed cost")
	require.Equal(t, waiting, settle(0, 10), "short batches")
	require.Equal(t, 2*firstLimit*procs, settle(0, time.Millisecond), "heavy calls")
}
