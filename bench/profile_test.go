package bench

import (
	"math"
	"testing"
	"time"

	"github.com/forkbatch/forkbatch/internal/lab/driver"
	"github.com/forkbatch/forkbatch/staticpram"
	"github.com/forkbatch/forkbatch/wsruntime"
)

// BenchmarkProfile sets the speed-up on two cores that a profile predicts beside the one that is measured.
func BenchmarkProfile(b *testing.B) {
	notQuick(b)
	item := driver.Calibrate(20 * time.Microsecond)
	items := func(_ *worker, lo, hi int) { (item * driver.Work(hi-lo)).Do() }
	keys := make([]uint64, 1_000_000)
	programs := map[string]func(*worker){
		"loop":        func(w *worker) { wsruntime.For(w, 0, 1000, items) },
		"half-serial": func(w *worker) { items(w, 0, 500); wsruntime.For(w, 0, 500, items) },
		"lopsided":    func(w *worker) { w.Join(func(w *worker) { items(w, 0, 800) }, func(w *worker) { items(w, 0, 200) }) },
		"sort": func(w *worker) {
			for i := range keys {
				keys[i] = driver.Mix(uint64(i))
			}
			wsruntime.Sort(w, keys)
		},
	}
	each(b, "program", []string{"loop", "half-serial", "lopsided", "sort"}, func(b *testing.B, name string) {
		f := programs[name]
		predicted(b, func() (low, high float64) { return wsruntime.Profile(f).Speedup(2) }, onPool("one", 1, 1, f), onPool("two", 2, 1, f))
	})
	each(b, "imbalance", []int{1, 3}, func(b *testing.B, imbalance int) {
		program := func(p *staticpram.Proc) {
			for step := range 100 {
				items(nil, 0, 2+2*(imbalance-1)*((p.ID()+step)%2))
				p.Sync()
			}
		}
		run := timed("team", 1, nil, func() { staticpram.Run(2, program) })
		predicted(b, func() (low, high float64) { return staticpram.Profile(2, program).Speedup(2) },
			contender{"one", on(1, run).run}, contender{"two", on(2, run).run})
	})
}

func predicted(b *testing.B, profile func() (low, high float64), one, two contender) {
	m := sideBySide(b, one, two, contender{"predicted", func() figures {
		low, high := profile()
		return figures{"low": low, "high": high}
	}})
	if speedup := m.speed("two") / m.speed("one"); !math.IsNaN(speedup) {
		b.ReportMetric(speedup, "measured:speedup")
		m.add("measured over predicted low", speedup/m.medians["predicted:low"])
	}
}
