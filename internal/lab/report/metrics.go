package report

import (
	"github.com/forkbatch/forkbatch/internal/lab/result"
)

// metric is a figure of a run beside its throughput. Every format draws on the
// one list, so they cannot disagree.
type metric struct {
	name    string // in CSV, as in JSON
	unit    string // in benchstat
	heading string // in tables; empty to stay out of them
	meaning string
	format  func(float64) string
	value   getter
}

// getter reads a figure from a run, if the run has it.
type getter func(result.Run) (float64, bool)

func service(get func(*result.Service) float64) getter {
	return func(r result.Run) (float64, bool) { return read(r.Service, get) }
}

func combining(get func(*result.Combining) float64) getter {
	return func(r result.Run) (float64, bool) { return read(r.Combining, get) }
}

func read[Part result.Service | result.Combining](part *Part, get func(*Part) float64) (float64, bool) {
	if part == nil {
		return 0, false
	}
	return get(part), true
}

var metrics = []metric{
	{"p50_ns", "p50-ns", "p50", "", nanoseconds,
		service(func(s *result.Service) float64 { return float64(s.P50) })},
	{"p99_ns", "p99-ns", "p99", "", nanoseconds,
		service(func(s *result.Service) float64 { return float64(s.P99) })},
	{"p999_ns", "p999-ns", "p99.9", "", nanoseconds,
		service(func(s *result.Service) float64 { return float64(s.P999) })},
	{"least_served", "least-served", "least", "the least-served client's calls, against an equal share", percent,
		service(func(s *result.Service) float64 { return s.LeastServed })},
	{"mean_batch", "calls/batch", "batch", "mean calls in a batch", amount,
		combining(func(c *result.Combining) float64 { return c.MeanBatch })},
	{"client_share", "client-share", "helped", "the clients' share of the batches' work", percent,
		combining(func(c *result.Combining) float64 { return c.ClientShare })},
	{"steals_per_call", "steals/op", "steals", "in 1,000 calls", func(x float64) string { return amount(1000 * x) },
		combining(func(c *result.Combining) float64 { return c.StealsPerCall })},
	{"barrier_ns_per_call", "barrier-ns/op", "barrier", "time in barriers for each call", nanoseconds,
		combining(func(c *result.Combining) float64 { return c.BarrierPerCall })},
	{name: "unbatched_share", unit: "unbatched-share", value: unbatched},
	{name: "fallbacks", unit: "fallbacks", value: fallbacks},
}

var (
	unbatched = combining(func(c *result.Combining) float64 { return c.Unbatched })
	fallbacks = combining(func(c *result.Combining) float64 { return float64(c.Fallbacks) })
)

// over summarizes a figure over a row's runs, if they have it.
func (get getter) over(row result.Row) (result.Range, bool) {
	var values []float64
	for _, run := range row.Runs {
		if v, ok := get(run); ok {
			values = append(values, v)
		}
	}
	if values == nil {
		return result.Range{}, false
	}
	return result.RangeOf(values), true
}

// columnsLegend explains the headings of the tables that have clients.
func columnsLegend() string {
	text := "Figures are medians over the runs. p50, p99, p99.9: latency of a call."
	for _, m := range metrics {
		if m.meaning != "" {
			text += " " + m.heading + ": " + m.meaning + "."
		}
	}
	return text
}
