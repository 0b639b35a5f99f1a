package report

import (
	"slices"

	"gonum.org/v1/plot/plotter"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

// panel is what one chart shows.
type panel struct {
	title, xLabel, yLabel string
	loads                 []int // along the x axis, ascending
	series                []series
	linear                bool // the y axis starts at zero, however far apart the values are
}

// measuredPanel has throughput for clients, and speed-up over Sequential's median for batches.
func measuredPanel(r result.Result) panel {
	p := panel{title: Title(r.Case), xLabel: "clients", yLabel: "calls a second"}
	if r.Experiment == result.Batches {
		p.xLabel, p.yLabel, p.linear = "calls in a batch", "speed-up over sequential", true
	}
	for _, point := range r.Points {
		p.loads = append(p.loads, point.Load())
	}
	for _, row := range r.Points[0].Rows {
		p.series = append(p.series, measuredSeries(r, row.Contender))
	}
	return p
}

func measuredSeries(r result.Result, c result.Contender) series {
	s := series{contender: c}
	for _, p := range r.Points {
		t, unit := p.Row(c).Throughput, 1.0
		if r.Experiment == result.Batches {
			unit = p.Row(result.Sequential).Throughput.Median
		}
		// A logarithmic axis has no place for a run without calls.
		if t.Min > 0 && unit > 0 {
			m := mark{float64(p.Load()), result.Range{Median: t.Median / unit, Min: t.Min / unit, Max: t.Max / unit}}
			s.marks, s.line = append(s.marks, m), append(s.line, plotter.XY{X: m.x, Y: m.y.Median})
		}
	}
	return s
}

func measuredPanels(results []result.Result) []panel {
	var panels []panel
	for _, r := range results {
		panels = append(panels, measuredPanel(r))
	}
	return panels
}

func predictedPanels(forecasts []forecast) []panel {
	var panels []panel
	for _, f := range forecasts {
		panels = append(panels, predictedPanel(f))
	}
	return panels
}

func predictedPanel(f forecast) panel {
	p := panel{title: "Predicted: " + f.name, xLabel: "cores", yLabel: "calls a second"}
	for _, curve := range f.curves {
		s := series{contender: curve[0].BackEnd}
		for _, r := range curve {
			if !slices.Contains(p.loads, r.Cores) {
				p.loads = append(p.loads, r.Cores)
			}
			if r.Predicted > 0 {
				s.line = append(s.line, plotter.XY{X: float64(r.Cores), Y: r.Predicted})
			}
			if r.Measured > 0 {
				s.marks = append(s.marks, mark{float64(r.Cores), result.RangeOf([]float64{r.Measured})})
			}
		}
		p.series = append(p.series, s)
	}
	return p
}
