package bench

import (
	"testing"
	"time"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/lab/baseline"
	"github.com/forkbatch/forkbatch/internal/lab/driver"
)

// mixing is a contender whose clients read in the given percentage of their calls, and otherwise update.
func (c crowd) mixing(name string, reads int, build func() (read, update func())) contender {
	return contender{name, func() figures {
		read, update := build()
		return c.closedLoop(func(id int) func() {
			r := ownRand(id)
			return func() {
				if r.IntN(100) < reads {
					read()
				} else {
					update()
				}
			}
		})
	}}
}

func BenchmarkReads(b *testing.B) {
	costs := axis([]time.Duration{cheap, 200, 2 * time.Microsecond, 20 * time.Microsecond}, cheap, 2*time.Microsecond)
	each(b, "cost", costs, func(b *testing.B, cost time.Duration) {
		each(b, "reads", axis([]int{100, 99, 95, 80}, 99, 80), func(b *testing.B, reads int) {
			eachCrowd(b, 0, axis([]int{2, 8, 64, 1024}, 2, 64, 1024), func(_ *testing.B, c crowd) { readers(c, driver.Calibrate(cost), reads) })
		})
	})
}

func BenchmarkLoneReader(b *testing.B) {
	each(b, "reads", []int{100, 80}, func(b *testing.B, reads int) { readers(crowd{b: b, clients: 1}, driver.Calibrate(cheap), reads) })
}

func readers(c crowd, cost driver.Work, reads int) {
	m := sideBySide(c.b,
		c.mixing("RWMutex", reads, func() (read, update func()) {
			mu := new(baseline.RWMutex)
			return func() { mu.RLock(); cost.Do(); mu.RUnlock() }, func() { mu.Lock(); cost.Do(); mu.Unlock() }
		}),
		c.mixing("ReadOptimized", reads, func() (read, update func()) {
			r := batch.NewReadOptimized(cost)
			return func() { r.Read(driver.Work.Do) }, func() { r.Update(driver.Work.Do) }
		}),
		c.mixing("DoRead", reads, func() (read, update func()) {
			combiner := batch.New(batch.Apply[int, int]{Sequential: func(in, _ []int) {
				for range in {
					cost.Do()
				}
			}})
			query := func(x int) int { cost.Do(); return x }
			return func() { combiner.DoRead(1, query) }, func() { combiner.Do(1) }
		}),
	)
	m.ratio("ReadOptimized", "RWMutex")
	m.ratio("DoRead", "RWMutex")
}
