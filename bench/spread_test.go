package bench

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"
	"text/tabwriter"

	"github.com/stretchr/testify/require"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

// cell is what one sub-benchmark measured.
type cell struct {
	b       *testing.B
	medians figures // by "contender:unit"
}

// speed returns a contender's operations a microsecond, or 0 if it took no part.
func (c cell) speed(name string) float64 {
	if ns := c.medians[name+":ns"]; ns > 0 {
		return 1000 / ns
	}
	return c.medians[name+":M/s"]
}

// ratio adds to the benchmark's spread the speed of ours over that of the fastest of the rivals.
func (c cell) ratio(ours string, rivals ...string) {
	c.namedRatio(ours+" over "+strings.Join(rivals, ", "), ours, rivals...)
}

// eachRatio is ratio for each of ours, against one rival.
func (c cell) eachRatio(rival string, ours ...string) {
	for _, name := range ours {
		c.ratio(name, rival)
	}
}

func (c cell) namedRatio(name, ours string, rivals ...string) {
	best := 0.0
	for _, rival := range rivals {
		best = max(best, c.speed(rival))
	}
	if best > 0 {
		c.add(name, c.speed(ours)/best)
	}
}

// latencyRatio is namedRatio for a percentile of latency, "p50" or "p99", so that more is still better.
func (c cell) latencyRatio(name, percentile, ours, rival string) {
	unit := ":" + percentile + "ms"
	if latency := c.medians[ours+unit]; latency > 0 {
		c.add(name+", at "+percentile, c.medians[rival+unit]/latency)
	}
}

func (c cell) add(ratio string, value float64) {
	subject, name, _ := strings.Cut(strings.TrimPrefix(c.b.Name(), "Benchmark"), "/")
	spreads.add(subject, ratio, name, value)
}

// spread is one ratio, over the cells of one benchmark.
type spread struct {
	subject, ratio string
	cells          []string
	values         []float64
}

// summary is the spreads in the order in which they began.
type summary []*spread

var spreads summary

func (all *summary) add(subject, ratio, cell string, value float64) {
	i := slices.IndexFunc(*all, func(s *spread) bool { return s.subject == subject && s.ratio == ratio })
	if i < 0 {
		i = len(*all)
		*all = append(*all, &spread{subject: subject, ratio: ratio})
	}
	s := (*all)[i]
	s.cells = append(s.cells, cell)
	s.values = append(s.values, value)
}

func (all summary) String() string {
	if len(all) == 0 {
		return ""
	}
	lines := "\nsubject\tspeed of\tcells\tmedian\tworst\tworst cell\n"
	for _, s := range all {
		r := result.RangeOf(s.values)
		worst := cmp.Or(s.cells[slices.Index(s.values, r.Min)], "-")
		lines += fmt.Sprintf("%s\t%s\t%d\t%.2f\t%.2f\t%s\n", s.subject, s.ratio, len(s.values), r.Median, r.Min, worst)
	}
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	// A Builder takes every write.
	_, _ = table.Write([]byte(lines))
	_ = table.Flush()
	return text.String()
}

func TestSummary_GivesTheMedianAndTheWorst(t *testing.T) {
	var all summary
	all.add("Sort", "Sort over slices", "int", 4)
	all.add("Queue", "Auto over container", "", 3)
	all.add("Sort", "Sort over slices", "float", 0.5)
	all.add("Sort", "Sort over slices", "string", 2)
	words := strings.Join(strings.Fields(all.String()), " ")
	require.Contains(t, words, "Sort Sort over slices 3 2.00 0.50 float Queue Auto over container 1 3.00 3.00 -")
}

func TestCell_SpeedIsTheSameInBothUnits(t *testing.T) {
	c := cell{medians: figures{"timed:ns": 250, "crowd:M/s": 4}}
	require.Equal(t, []float64{4, 4, 0}, []float64{c.speed("timed"), c.speed("crowd"), c.speed("absent")})
}
