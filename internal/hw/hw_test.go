package hw

import (
	"math"
	"runtime"
	"testing"
	"unsafe"

	"github.com/klauspost/cpuid/v2"
	"github.com/stretchr/testify/require"
)

func TestCPU_AlwaysHasAName(t *testing.T) { require.NotEmpty(t, CPU()) }

func TestProcs_FollowsGOMAXPROCS(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	want := runtime.GOMAXPROCS(3)
	if runtime.GOARCH != "wasm" {
		want = 3
	}
	require.Equal(t, want, Procs())
	require.Equal(t, want, RecentProcs())
}

func TestAtomics_AreAlignedAfterASmallField(t *testing.T) {
	var s struct {
		_ byte
		u Uint64
		_ byte
		i Int64
	}
	require.Zero(t, unsafe.Offsetof(s.u)%8+unsafe.Offsetof(s.i)%8)
	require.EqualValues(t, 1, s.u.Inc())
	require.EqualValues(t, -1, s.i.Dec())
}

func TestL2_DistrustsNonsense(t *testing.T) {
	for reading, want := range map[int]int{
		-1: usualL2, 0: usualL2, 64: usualL2, 1 << 30: usualL2, math.MaxInt: usualL2, math.MinInt: usualL2,
		128 << 10: leastL2, 512 << 10: 512 << 10, 1280 << 10: 1 << 20, 16 << 20: mostL2,
	} {
		require.Equal(t, want, l2From(reading), "a reading of %d", reading)
	}
	require.Equal(t, l2From(cpuid.CPU.Cache.L2)/64, FitL2(64))
}
