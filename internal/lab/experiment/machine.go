package experiment

import (
	"io/fs"
	"runtime"
	"strconv"
	"strings"

	"github.com/forkbatch/forkbatch/internal/hw"
	"github.com/forkbatch/forkbatch/internal/lab/result"
)

func thisMachine() result.Machine {
	d := hw.Describe()
	return result.Machine{
		CPU: hw.CPU(), Cores: runtime.NumCPU(), OS: runtime.GOOS, Arch: runtime.GOARCH, Go: runtime.Version(),
		L1: d.L1, L2: d.L2, L3: d.L3, ThreadsPerCore: d.ThreadsPerCore, Virtual: d.Virtual,
	}
}

// coreTime is how the time of all cores has been spent since the system started, in ticks of its clock.
type coreTime struct{ total, idle, own int64 }

// readCoreTime reads Linux's /proc, which is given as proc. It returns zero if that is missing or has another form.
func readCoreTime(proc fs.FS) coreTime {
	system, _ := fs.ReadFile(proc, "stat")
	self, _ := fs.ReadFile(proc, "self/stat")
	// The process's name is in brackets, and may hold any character.
	afterName := self[strings.LastIndexByte(string(self), ')')+1:]
	// The system's fields are user, nice, system, idle, iowait, irq, softirq and steal. The process's are utime and stime.
	all, own := ticks(system, 1, 8), ticks(afterName, 11, 2)
	if all == nil || own == nil {
		return coreTime{}
	}
	t := coreTime{idle: all[3] + all[4], own: own[0] + own[1]}
	for _, n := range all {
		t.total += n
	}
	return t
}

// ticks returns count numbers from the field of text at index first, or nil if they are not there.
func ticks(text []byte, first, count int) []int64 {
	fields := strings.Fields(string(text))
	if len(fields) < first+count {
		return nil
	}
	numbers := make([]int64, count)
	for i := range numbers {
		var err error
		if numbers[i], err = strconv.ParseInt(fields[first+i], 10, 64); err != nil {
			return nil
		}
	}
	return numbers
}

// othersShare returns the share of the cores' time between two readings that was neither idle nor this process's.
func othersShare(before, after coreTime) float64 {
	// Over fewer ticks than this, rounding alone could pass for another process.
	const leastTicks = 200
	total := after.total - before.total
	if before.total == 0 || total < leastTicks {
		return 0
	}
	return float64(max(0, total-(after.idle-before.idle)-(after.own-before.own))) / float64(total)
}
