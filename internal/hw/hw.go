// Package hw is the one place that knows what the hardware is. Every reading
// has a fallback, because virtual machines and some builds report nonsense.
package hw

import (
	"runtime"
	"strings"
	"time"

	"github.com/klauspost/cpuid/v2"
	"go.uber.org/atomic"
)

// Pad keeps the fields on either side of it on separate cache lines. The size
// is a constant because a layout cannot depend on a reading, and 128 bytes
// covers both 128-byte lines and the paired prefetch of 64-byte ones.
type Pad [128]byte

// CPU returns the processor's name.
func CPU() string {
	if name := strings.TrimSpace(cpuid.CPU.BrandName); name != "" {
		return name
	}
	return "unknown " + runtime.GOARCH + " processor"
}

var lastProcs = atomic.NewInt32(int32(runtime.GOMAXPROCS(0)))

// Procs returns GOMAXPROCS. It takes a lock in the Go scheduler, so hot paths
// use [RecentProcs].
func Procs() int {
	n := runtime.GOMAXPROCS(0)
	if RecentProcs() != n {
		lastProcs.Store(int32(n))
	}
	return n
}

// refreshGap is less than a change of GOMAXPROCS takes, since that stops the world.
const refreshGap = 10 * time.Microsecond

var lastRefresh Int64

// RefreshProcs calls [Procs], unless any goroutine has had it do so just before now. However many cores call it,
// they leave the Go scheduler's lock alone nearly all the time.
func RefreshProcs(now time.Duration) {
	last := lastRefresh.Load()
	if (now-time.Duration(last)).Abs() >= refreshGap && lastRefresh.CompareAndSwap(last, int64(now)) {
		Procs()
	}
}

// RecentProcs returns what [Procs] last returned.
func RecentProcs() int { return int(lastProcs.Load()) }
