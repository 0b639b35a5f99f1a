package report

import (
	"fmt"
	"strings"
	"time"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

// preamble says where and how a report was measured, a line an entry.
func preamble(r *result.Report) []string {
	lines := []string{
		machineText(r.Machine),
		fmt.Sprintf("%s (%s/%s, %s; seed %d; %s of %v after a warm-up; every run checked)",
			r.Command, r.Machine.OS, r.Machine.Arch, r.Machine.Go, r.Seed, counted(r.Runs, "run"), r.Duration.Round(time.Microsecond)),
	}
	if r.Interrupted {
		lines = append(lines, "Interrupted: this is only what had finished.")
	}
	return append(lines, r.Notes...)
}

// machineText leaves out whatever is unknown.
func machineText(m result.Machine) string {
	parts := []string{m.CPU, counted(m.Cores, "core")}
	if m.Virtual {
		parts[1] = counted(m.Cores, "virtual core")
	}
	if m.ThreadsPerCore > 0 {
		parts = append(parts, counted(m.ThreadsPerCore, "thread")+" a core")
	}
	for i, size := range []int{m.L1, m.L2, m.L3} {
		switch {
		case size >= 1<<20:
			parts = append(parts, fmt.Sprintf("L%d %.4g MiB", i+1, float64(size)/(1<<20)))
		case size > 0:
			parts = append(parts, fmt.Sprintf("L%d %d KiB", i+1, size>>10))
		}
	}
	return strings.Join(parts, ", ")
}

// BusyWarning is what to say of a machine that was [result.Machine.Busy].
func BusyWarning(m result.Machine) string {
	return fmt.Sprintf("Warning: other processes took %s of the cores. Run this again on an idle machine.", percent(m.OthersShare))
}

// warnings has the warning that goes before a report's conclusions, if it needs one.
func warnings(r *result.Report) []string {
	if !r.Machine.Busy() {
		return nil
	}
	return []string{BusyWarning(r.Machine)}
}
