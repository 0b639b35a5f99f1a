package bench

import (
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
	inOrder := apply.Sequential
	apply.Static = func(p *staticpram.Proc, in, out []int) {
		lo, hi := p.Share(len(in))
		inOrder(in[lo:hi], out[lo:hi])
	}
	apply.Dynamic = func(w *wsruntime.Worker, in, out []int) {
		wsruntime.For(w, 0, len(in), func(_ *wsruntime.Worker, lo, hi int) { inOrder(in[lo:hi], out[lo:hi]) })
	}
	return apply
}

// flushed adds to each batch a wait of the given length.
func flushed(apply batch.Apply[int, int], flush time.Duration) batch.Apply[int, int] {
	if flush == 0 {
		return apply
	}
	return batch.Apply[int, int]{
		Sequential: func(in, out []int) { apply.Sequential(in, out); time.Sleep(flush) },
		Dynamic:    func(w *wsruntime.Worker, in, out []int) { apply.Dynamic(w, in, out); time.Sleep(flush) },
		Static: func(p *staticpram.Proc, in, out []int) {
			apply.Static(p, in, out)
			if p.Sync(); p.ID() == 0 {
				time.Sleep(flush)
			}
		},
	}
}

func (c crowd) combiner(mode batch.Mode, apply batch.Apply[int, int]) contender {
	return c.calling(mode.String(), func() func() {
		combiner := batch.New(apply, batch.WithMode(mode))
		return func() { combiner.Do(1) }
	})
}

func BenchmarkLoneCall(b *testing.B) {
	var mu sync.Mutex
	cost := driver.Calibrate(cheap)
	c := batch.New(serial(cost))
	sideBySide(b, repeated("mutex", func() { mu.Lock(); cost.Do(); mu.Unlock() }), repeated("Auto", func() { c.Do(1) })).ratio("Auto", "mutex")
}

// BenchmarkSerialCalls gives the combiner nothing to gain but cheaper synchronization.
func BenchmarkSerialCalls(b *testing.B) {
	costs := axis([]time.Duration{cheap, 200, 2 * time.Microsecond, 20 * time.Microsecond, 200 * time.Microsecond}, cheap, 20*time.Microsecond)
	each(b, "cost", costs, func(b *testing.B, cost time.Duration) {
		each(b, "between", []time.Duration{0, max(2*cost, 500)}, func(b *testing.B, between time.Duration) {
			eachCrowd(b, between, axis([]int{1, 2, 8, 64, 1024}, 2, 64, 1024), func(b *testing.B, c crowd) {
				work := driver.Calibrate(cost)
				sideBySide(b, c.mutex(work.Do), c.combiner(batch.Auto, serial(work))).ratio("Auto", "mutex")
			})
		})
	})
}

func BenchmarkParallelCalls(b *testing.B) {
	costs := axis([]time.Duration{cheap, 2 * time.Microsecond, 20 * time.Microsecond, 200 * time.Microsecond}, 2*time.Microsecond, 20*time.Microsecond)
	each(b, "cost", costs, func(b *testing.B, cost time.Duration) {
		eachCrowd(b, 0, axis([]int{2, 8, 64, 1024}, 2, 64, 1024), func(b *testing.B, c crowd) {
			work := driver.Calibrate(cost)
			apply := parallel(work)
			m := sideBySide(b, c.mutex(work.Do), c.combiner(batch.Auto, apply), c.combiner(batch.Static, apply), c.combiner(batch.Dynamic, apply))
			m.ratio("Auto", "mutex")
			m.ratio("Auto", "Static", "Dynamic")
		})
	})
}

func BenchmarkFlush(b *testing.B) {
	c, flush := crowd{b: b, clients: 256}, func() { time.Sleep(time.Millisecond) }
	sideBySide(b, c.mutex(flush), c.combiner(batch.Auto, batch.Apply[int, int]{Sequential: func(_, _ []int) { flush() }})).ratio("Auto", "mutex")
}

// BenchmarkAllocations reports allocations a call, for 64 clients that have warmed the combiner up.
func BenchmarkAllocations(b *testing.B) {
	notQuick(b)
	var contenders []contender
	for _, mode := range []batch.Mode{batch.Auto, batch.Sequential, batch.Static, batch.Dynamic} {
		contenders = append(contenders, contender{mode.String(), func() figures {
			c := batch.New(parallel(driver.Calibrate(cheap)), batch.WithMode(mode))
			var before, after runtime.MemStats
			var calls uint64
			for range 2 {
				calls = c.Stats().Calls
				runtime.ReadMemStats(&before)
				crowd{b: b, clients: 64}.closedLoop(func(int) func() { return func() { c.Do(1) } })
				runtime.ReadMemStats(&after)
			}
			return figures{"allocs": float64(after.Mallocs-before.Mallocs) / float64(c.Stats().Calls-calls)}
		}})
	}
	sideBySide(b, contenders...)
}

// BenchmarkGather reports the time a call with an empty apply, which is the cost of gathering it, and the mean batch.
func BenchmarkGather(b *testing.B) {
	eachCrowd(b, 0, axis([]int{2, 8, 64, 1024}, 64, 1024), func(b *testing.B, c crowd) {
		var contenders []contender
		for _, mode := range []batch.Mode{batch.Sequential, batch.Static, batch.Dynamic} {
			contenders = append(contenders, contender{mode.String(), func() figures {
				combiner := batch.New(batch.Apply[int, int]{
					Sequential: func(_, _ []int) {},
					Static:     func(*staticpram.Proc, []int, []int) {},
					Dynamic:    func(*wsruntime.Worker, []int, []int) {},
				}, batch.WithMode(mode))
				f := c.closedLoop(func(int) func() { return func() { combiner.Do(1) } })
				f["ns"], f["batch"] = 1000/f["M/s"], combiner.Stats().MeanBatch()
				delete(f, "M/s")
				return f
			}})
		}
		sideBySide(b, contenders...)
	})
}
