package hw

import (
	"testing"

	"github.com/klauspost/cpuid/v2"
	"github.com/stretchr/testify/assert"
)

func TestDescribe_LeavesOutNonsense(t *testing.T) {
	reading := func(l1, l2, l3, threads, logical int) *cpuid.CPUInfo {
		cpu := &cpuid.CPUInfo{ThreadsPerCore: threads, LogicalCores: logical}
		cpu.Cache.L1D, cpu.Cache.L2, cpu.Cache.L3 = l1, l2, l3
		return cpu
	}
	guest := reading(48<<10, 1<<20, 32<<20, 2, 254)
	guest.Enable(cpuid.HYPERVISOR)
	assert.Equal(t, Description{48 << 10, 1 << 20, 32 << 20, 2, true}, describe(guest, 4))
	assert.Zero(t, describe(guest, 1).ThreadsPerCore, "more threads than the system has")
	assert.Zero(t, describe(reading(-1, -1, -1, 1, 0), 4), "nothing was detected")
	assert.Zero(t, describe(reading(1<<30, 1<<30, 64, 254, 254), 512))
	assert.Equal(t, Description{L2: 4 << 20}, describe(reading(0, 4<<20, 1<<20, 0, 4), 4), "a level 3 smaller than level 2")
}
