//go:build unix

package bench

import (
	"syscall"
	"testing"
	"time"

	"github.com/forkbatch/forkbatch/wsruntime"
)

// BenchmarkTinyJob reports the percentage of a core that a small loop every 10 ms costs.
func BenchmarkTinyJob(b *testing.B) {
	notQuick(b)
	cpu := func() time.Duration {
		var usage syscall.Rusage
		must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	every10ms := func(name string, job func()) contender {
		return contender{name, func() figures {
			before, start := cpu(), time.Now()
			for range 100 {
				time.Sleep(10 * time.Millisecond)
				job()
			}
			return figures{"%core": 100 * float64(cpu()-before) / float64(time.Since(start))}
		}}
	}
	sideBySide(b, every10ms("nothing", func() {}), every10ms("For", func() {
		wsruntime.Run(func(w *worker) { wsruntime.For(w, 0, 100, func(*worker, int, int) {}) })
	}))
}
