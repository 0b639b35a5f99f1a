package hw

import (
	"runtime"
	"strings"

	"github.com/klauspost/cpuid/v2"
)

// CPU returns the processor's name.
func CPU() string {
	if name := strings.TrimSpace(cpuid.CPU.BrandName); name != "" {
		return name
	}
	return "unknown " + runtime.GOARCH + " processor"
}

// Description is what cpuid says of the processor. A field is zero if cpuid cannot tell, or if its reading makes no
// sense. There is no count of cores, because a virtual machine often reports that of its host, or a made-up one.
type Description struct {
	// L1, L2 and L3 are the sizes of the data caches in bytes.
	L1, L2, L3 int
	// ThreadsPerCore is the number of hardware threads that share a core.
	ThreadsPerCore int
	// Virtual says that a hypervisor has announced itself.
	Virtual bool
}

// Describe returns the readings that make sense.
func Describe() Description { return describe(&cpuid.CPU, runtime.NumCPU()) }

// describe takes the number of logical processors from the operating system.
func describe(cpu *cpuid.CPUInfo, processors int) Description {
	d := Description{L1: within(cpu.Cache.L1D, 4<<10, 1<<20), L2: plausibleL2(cpu.Cache.L2), Virtual: cpu.Has(cpuid.HYPERVISOR)}
	d.L3 = within(cpu.Cache.L3, max(d.L2, 256<<10), 2<<30-1)
	// cpuid says 1 if it cannot tell, and then has no count of logical cores either.
	if cpu.LogicalCores > 0 {
		const mostThreadsPerCore = 8
		d.ThreadsPerCore = within(cpu.ThreadsPerCore, 1, min(mostThreadsPerCore, processors))
	}
	return d
}

// plausibleL2 returns zero for a size that no level-2 cache has. cpuid says -1 or 0 where it cannot tell.
func plausibleL2(reading int) int { return within(reading, 64<<10, 256<<20) }

// within returns reading if it is from least to most, and otherwise zero.
func within(reading, least, most int) int {
	if reading < least || reading > most {
		return 0
	}
	return reading
}
