package hw

import (
	"runtime"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"
)

func TestL1_FallsBackOnNonsense(t *testing.T) {
	for reading, want := range map[int]int{-1: typicalL1, 0: typicalL1, 48 << 10: 48 << 10, 1 << 30: typicalL1} {
		require.Equal(t, want, plausibleL1(reading))
	}
	require.GreaterOrEqual(t, L1(), minL1)
	require.NotEmpty(t, CPU())
}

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
