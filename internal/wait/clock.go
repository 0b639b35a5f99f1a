package wait

import (
	"strings"
	"time"

	"github.com/forkbatch/forkbatch/internal/hw"
)

var origin = time.Now()

// Now reads the monotonic clock. Only differences of readings mean anything.
func Now() time.Duration { return time.Since(origin) }

// lastReal is a recent reading of the real clock.
var lastReal hw.Int64

// Bubbled reports whether the caller runs in a testing/synctest bubble, whose time has no monotonic
// reading. That test is slow, so it is skipped when the time is within a second of a real one.
func Bubbled() bool {
	now := Now()
	if (now - time.Duration(lastReal.Load())).Abs() < time.Second {
		return false
	}
	if !strings.Contains(time.Now().String(), " m=") {
		return true
	}
	lastReal.Store(int64(now))
	return false
}
