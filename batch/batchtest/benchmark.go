package batchtest

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/forkbatch/forkbatch/batch"
)

const (
	// At each size, every apply gets this many turns, each of about turnRequests requests.
	turns        = 7
	turnRequests = 2048
	// margin is the least gain that counts as overtaking.
	margin = 1.05
)

// Benchmark times each apply on the same batches, of 2, 4, 8 and more requests. Each batch is a call of
// [batch.Combiner.DoAll], so the cost of starting helpers is counted, and that of gathering callers is not.
//
// It logs the time for each request. It reports, as the metrics Static-from and Dynamic-from, the size from which
// that back end stays ahead of Sequential, or 0 if there is none. The structure needs a Sequential apply.
func (s Subject[In, Out]) Benchmark(b *testing.B) {
	b.Helper()
	if err := s.validate(); err != nil {
		b.Fatal(err)
	}
	modes := modesOf(s.New())
	if !slices.Contains(modes, batch.Sequential) {
		b.Fatal("batchtest: Benchmark needs a Sequential apply to compare with")
	}
	var t timings
	for b.Loop() {
		t = s.time(modes)
	}
	b.Log(t)
	b.ReportMetric(0, "ns/op")
	for m := 1; m < len(modes); m++ {
		b.ReportMetric(float64(t.crossover(m)), modes[m].String()+"-from")
	}
}

// timings is the nanoseconds for each request, by size and then by mode. Sequential is first.
type timings struct {
	modes []batch.Mode
	sizes []int
	ns    [][]float64
}

func (s Subject[In, Out]) time(modes []batch.Mode) timings {
	seed, t := cmp.Or(s.Seed, rand.Uint64()), timings{modes: modes}
	var turnOf []func(size int) float64
	for _, mode := range modes {
		c, r := batch.New(s.New(), batch.WithMode(mode)), rand.New(rand.NewPCG(seed, 0))
		turnOf = append(turnOf, func(size int) float64 {
			in, out := s.draw(r, max(1, turnRequests/size)*size), make([]Out, size)
			start := time.Now()
			for requests := range slices.Chunk(in, size) {
				c.DoAll(requests, out)
			}
			return float64(time.Since(start)) / float64(len(in))
		})
	}
	for size := 2; size <= cmp.Or(s.MaxBatch, 1<<14); size *= 2 {
		all := make([][turns]float64, len(modes))
		for turn := range turns {
			for m := range modes {
				all[m][turn] = turnOf[m](size)
			}
		}
		medians := make([]float64, len(modes))
		for m := range modes {
			slices.Sort(all[m][:])
			medians[m] = all[m][turns/2]
		}
		t.sizes, t.ns = append(t.sizes, size), append(t.ns, medians)
	}
	return t
}

// crossover returns the size from which a mode is ahead at every size, or 0.
func (t timings) crossover(m int) (size int) {
	for i := len(t.sizes) - 1; i >= 0 && t.ns[i][m]*margin < t.ns[i][0]; i-- {
		size = t.sizes[i]
	}
	return size
}

func (t timings) String() string {
	var text strings.Builder
	for m := 1; m < len(t.modes); m++ {
		if size := t.crossover(m); size > 0 {
			fmt.Fprintf(&text, "%v overtakes Sequential at %d requests. ", t.modes[m], size)
		} else {
			fmt.Fprintf(&text, "%v does not overtake Sequential. ", t.modes[m])
		}
	}
	// A row for each mode keeps within the ten lines that a benchmark may log.
	fmt.Fprintf(&text, "Nanoseconds a request:\n%-10s", "batch")
	for _, size := range t.sizes {
		fmt.Fprintf(&text, " %6d", size)
	}
	for m, mode := range t.modes {
		fmt.Fprintf(&text, "\n%-10v", mode)
		for _, row := range t.ns {
			fmt.Fprintf(&text, " %6.0f", row[m])
		}
	}
	return text.String()
}
