package bench

import (
	"fmt"
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/forkbatch/forkbatch/batch"
	"github.com/forkbatch/forkbatch/internal/lab/driver"
	"github.com/forkbatch/forkbatch/staticpram"
	"github.com/forkbatch/forkbatch/wsruntime"
)

// serial is an apply that can only do its calls one by one.
func serial(cost driver.Work) batch.Apply[int, int] {
	return batch.Apply[int, int]{Sequential: func(in, out []int) {
		for i, x := range in {
			cost.Do()
			out[i] = x
		}
	}}
}

// parallel is an apply whose calls are independent.
func parallel(cost driver.Work) batch.Apply[int, int] {
	apply := serial(cost)
	each := apply.Sequential
	apply.Static = func(p *staticpram.Proc, in, out []int) {
		lo, hi := p.Share(len(in))
		each(in[lo:hi], out[lo:hi])
	}
	apply.Dynamic = func(w *worker, in, out []int) {
		wsruntime.For(w, 0, len(in), func(_ *worker, lo, hi int) { each(in[lo:hi], out[lo:hi]) })
	}
	return apply
}

// crowd is some clients, and the work that each does between calls.
type crowd struct {
	b       *testing.B
	clients int
	between time.Duration
}

func (c crowd) calling(name string, build func() func()) contender {
	return contender{name, func() figures {
		call := build()
		return closedLoop(c.b, c.clients, driver.Calibrate(c.between), func(int) func() { return call })
	}}
}

func (c crowd) mutex(work func()) contender {
	return c.calling("mutex", func() func() {
		mu := new(paddedMutex)
		return func() { mu.Lock(); work(); mu.Unlock() }
	})
}

type paddedMutex struct {
	sync.Mutex
	_ [120]byte
}

func (c crowd) combiner(mode batch.Mode, apply batch.Apply[int, int]) contender {
	return c.calling(mode.String(), func() func() {
		combiner := batch.New(apply, batch.WithMode(mode))
		return func() { combiner.Do(1) }
	})
}

func eachCrowd(b *testing.B, between time.Duration, clients []int, f func(b *testing.B, c crowd)) {
	for _, n := range clients {
		b.Run(fmt.Sprint("clients=", n), func(b *testing.B) { f(b, crowd{b, n, between}) })
	}
}

const cheap = 20 * time.Nanosecond

func BenchmarkLoneCall(b *testing.B) {
	var mu sync.Mutex
	cost := driver.Calibrate(cheap)
	c := batch.New(serial(cost))
	sideBySide(b, repeated("mutex", func() { mu.Lock(); cost.Do(); mu.Unlock() }), repeated("Auto", func() { c.Do(1) }))
}

// BenchmarkSerialCalls gives the combiner nothing to gain but cheaper synchronization.
func BenchmarkSerialCalls(b *testing.B) {
	for _, cost := range []time.Duration{cheap, 200, 2 * time.Microsecond, 20 * time.Microsecond, 200 * time.Microsecond} {
		for _, between := range []time.Duration{0, max(2*cost, 500)} {
			b.Run(fmt.Sprintf("cost=%v/between=%v", cost, between), func(b *testing.B) {
				eachCrowd(b, between, []int{1, 2, 8, 64, 1024}, func(b *testing.B, c crowd) {
					work := driver.Calibrate(cost)
					sideBySide(b, c.mutex(work.Do), c.combiner(batch.Auto, serial(work)))
				})
			})
		}
	}
}

func BenchmarkParallelCalls(b *testing.B) {
	for _, cost := range []time.Duration{cheap, 2 * time.Microsecond, 20 * time.Microsecond, 200 * time.Microsecond} {
		b.Run(fmt.Sprint("cost=", cost), func(b *testing.B) {
			eachCrowd(b, 0, []int{2, 8, 64, 1024}, func(b *testing.B, c crowd) {
				work := driver.Calibrate(cost)
				apply := parallel(work)
				sideBySide(b, c.mutex(work.Do), c.combiner(batch.Auto, apply), c.combiner(batch.Static, apply), c.combiner(batch.Dynamic, apply))
			})
		})
	}
}

func BenchmarkFlush(b *testing.B) {
	c, flush := crowd{b: b, clients: 256}, func() { time.Sleep(time.Millisecond) }
	sideBySide(b, c.mutex(flush), c.combiner(batch.Auto, batch.Apply[int, int]{Sequential: func(_, _ []int) { flush() }}))
}

// BenchmarkAllocations reports allocations a call, for 64 clients that have warmed the combiner up.
func BenchmarkAllocations(b *testing.B) {
	var contenders []contender
	for _, mode := range []batch.Mode{batch.Auto, batch.Sequential, batch.Static, batch.Dynamic} {
		contenders = append(contenders, contender{mode.String(), func() figures {
			c := batch.New(parallel(driver.Calibrate(cheap)), batch.WithMode(mode))
			var before, after runtime.MemStats
			var calls uint64
			for range 2 {
				calls = c.Stats().Calls
				runtime.ReadMemStats(&before)
				closedLoop(b, 64, 0, func(int) func() { return func() { c.Do(1) } })
				runtime.ReadMemStats(&after)
			}
			return figures{"allocs": float64(after.Mallocs-before.Mallocs) / float64(c.Stats().Calls-calls)}
		}})
	}
	sideBySide(b, contenders...)
}

func BenchmarkReadOptimized(b *testing.B) {
	for _, cost := range []time.Duration{cheap, 2 * time.Microsecond} {
		for _, reads := range []int{100, 99, 80} {
			b.Run(fmt.Sprintf("cost=%v/reads=%d", cost, reads), func(b *testing.B) {
				eachCrowd(b, 0, []int{1, 2, 64, 1024}, func(b *testing.B, c crowd) { readOptimized(b, c, driver.Calibrate(cost), reads) })
			})
		}
	}
}

func readOptimized(b *testing.B, c crowd, cost driver.Work, reads int) {
	mixing := func(name string, build func() (read, update func())) contender {
		return contender{name, func() figures {
			read, update := build()
			return closedLoop(b, c.clients, 0, func(id int) func() {
				client := &struct {
					driver.Rand
					_ [120]byte
				}{Rand: driver.NewRand(1, id)}
				return func() {
					if client.IntN(100) < reads {
						read()
					} else {
						update()
					}
				}
			})
		}}
	}
	sideBySide(b,
		mixing("RWMutex", func() (read, update func()) {
			mu := new(sync.RWMutex)
			return func() { mu.RLock(); cost.Do(); mu.RUnlock() }, func() { mu.Lock(); cost.Do(); mu.Unlock() }
		}),
		mixing("ReadOptimized", func() (read, update func()) {
			r := batch.NewReadOptimized(cost)
			return func() { r.Read(driver.Work.Do) }, func() { r.Update(driver.Work.Do) }
		}),
	)
}
