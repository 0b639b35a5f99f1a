// Package hw is the one place that knows what the hardware is. Every reading
// has a fallback, because virtual machines and some builds report nonsense.
package hw

import (
	"math/bits"
	"runtime"
	"time"

	"github.com/klauspost/cpuid/v2"
	"go.uber.org/atomic"
)

// Pad keeps the fields on either side of it on separate cache lines. The size
// is a constant because a layout cannot depend on a reading, and 128 bytes
// covers both 128-byte lines and the paired prefetch of 64-byte ones.
type Pad [128]byte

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

// The size of a core's level-2 cache is taken to be from leastL2 to mostL2 bytes, or usualL2 if the reading makes no
// sense. Below that range, work that is cut to fit the cache would be mostly overhead. Above it, the cache is probably
// shared between cores, and pieces of work would grow too long to balance.
const (
	leastL2 = 256 << 10
	usualL2 = 1 << 20
	mostL2  = 2 << 20
)

// l2From returns the size to plan for, given a reading.
func l2From(reading int) int {
	if plausibleL2(reading) == 0 {
		return usualL2
	}
	return 1 << (bits.Len(uint(min(max(reading, leastL2), mostL2))) - 1)
}

var l2 = l2From(cpuid.CPU.Cache.L2)

// FitL2 returns how many items of the given size fit in one core's level-2 cache. The cache is taken to be a power of two
// from 256 KiB to 2 MiB, so the result is a power of two if the size is.
func FitL2(itemBytes int) int { return l2 / itemBytes }
