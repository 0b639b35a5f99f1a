package hw

import (
	"runtime"
	"testing"
	"unsafe"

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
