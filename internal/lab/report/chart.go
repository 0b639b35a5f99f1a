package report

import (
	"image/color"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

// look is how a contender is drawn in every chart.
type look struct {
	colour color.RGBA
	marker draw.GlyphDrawer
}

// looks uses the Okabe-Ito colours, which survive colour blindness.
var looks = map[result.Contender]look{
	result.Sequential: {color.RGBA{0xe6, 0x9f, 0x00, 0xff}, draw.RingGlyph{}},
	result.Static:     {color.RGBA{0xd5, 0x5e, 0x00, 0xff}, draw.BoxGlyph{}},
	result.Dynamic:    {color.RGBA{0x00, 0x72, 0xb2, 0xff}, draw.PyramidGlyph{}},
	result.Auto:       {color.RGBA{0x00, 0x9e, 0x73, 0xff}, draw.CircleGlyph{}},
	result.Mutex:      {color.RGBA{0x22, 0x22, 0x22, 0xff}, draw.CrossGlyph{}},
	result.MutexStd:   {color.RGBA{0xcc, 0x79, 0xa7, 0xff}, draw.SquareGlyph{}},
	result.RWMutex:    {color.RGBA{0x56, 0xb4, 0xe9, 0xff}, draw.TriangleGlyph{}},
}

func glyphStyle(c result.Contender) draw.GlyphStyle {
	return draw.GlyphStyle{Color: looks[c].colour, Shape: looks[c].marker, Radius: 3}
}

// lineStyle dashes the locks.
func lineStyle(c result.Contender) draw.LineStyle {
	style := draw.LineStyle{Color: looks[c].colour, Width: 1.2}
	if c.IsLock() {
		style.Dashes = []vg.Length{4, 2}
	}
	return style
}

var chartFont = font.Font{Typeface: "Liberation", Variant: "Sans", Size: 10}

// series draws one contender's medians, with a bar for each range.
type series struct {
	contender result.Contender
	loads     []float64
	values    []result.Range
	shift     vg.Length // sideways, so that no bar hides another
}

// seriesOf gives throughput for clients, and speed-up over Sequential's median
// for batches. A logarithmic axis has no place for a run without calls.
func seriesOf(r result.Result, c result.Contender) series {
	s := series{contender: c}
	for _, p := range r.Points {
		t, unit := p.Row(c).Throughput, 1.0
		if r.Experiment == result.Batches {
			unit = p.Row(result.Sequential).Throughput.Median
		}
		if t.Min > 0 && unit > 0 {
			s.loads = append(s.loads, float64(p.Load()))
			s.values = append(s.values, result.Range{Median: t.Median / unit, Min: t.Min / unit, Max: t.Max / unit})
		}
	}
	return s
}

// Plot implements [plot.Plotter].
func (s series) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	var line []vg.Point
	for i, v := range s.values {
		at := vg.Point{X: x(s.loads[i]) + s.shift, Y: y(v.Median)}
		line = append(line, at)
		c.StrokeLine2(draw.LineStyle{Color: looks[s.contender].colour, Width: 1}, at.X, y(v.Min), at.X, y(v.Max))
		c.DrawGlyph(glyphStyle(s.contender), at)
	}
	if len(line) > 1 {
		c.StrokeLines(lineStyle(s.contender), line)
	}
}

// chart plots a result against its loads, which are on a logarithmic axis.
func chart(r result.Result) *plot.Plot {
	p := plot.New()
	for _, text := range []*draw.TextStyle{
		&p.Title.TextStyle, &p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label,
	} {
		text.Font = chartFont
	}
	rules := plotter.NewGrid()
	rules.Vertical.Color, rules.Horizontal.Color = nil, color.Gray{Y: 0xe0}
	p.Add(rules)

	low, high := math.Inf(1), 0.0
	rows := r.Points[0].Rows
	for i, row := range rows {
		s := seriesOf(r, row.Contender)
		s.shift = vg.Length(2*i - len(rows) + 1)
		p.Add(s)
		for _, v := range s.values {
			low, high = min(low, v.Min), max(high, v.Max)
		}
	}
	if high == 0 {
		low, high = 1, 1
	}

	first, last := float64(r.Points[0].Load()), float64(r.Points[len(r.Points)-1].Load())
	margin := 1.1 * math.Pow(last/first, 0.03)
	p.X.Scale, p.X.Min, p.X.Max = plot.LogScale{}, first/margin, last*margin
	p.X.Tick.Marker = loadTicks(r.Points, p.X.Max/p.X.Min)
	p.X.Label.Text, p.Y.Label.Text = "clients", "calls a second"
	if r.Experiment == result.Batches {
		p.X.Label.Text, p.Y.Label.Text = "calls in a batch", "speed-up over sequential"
	}

	ticks := linearTicks(high)
	if r.Experiment == result.Clients && high > logarithmicFrom*low {
		p.Y.Scale, ticks = plot.LogScale{}, roundTicks(low, high)
	}
	// A tick at the very end of the axis can be lost to rounding.
	p.Y.Tick.Marker, p.Y.Min, p.Y.Max = ticks, ticks[0].Value, ticks[len(ticks)-1].Value*1.001
	return p
}

// logarithmicFrom is the ratio of the highest throughput to the lowest beyond
// which a linear axis would flatten the slow contenders.
const logarithmicFrom = 8

// linearTicks returns a few round ticks from zero to at least high.
func linearTicks(high float64) plot.ConstantTicks {
	const mostSteps = 7
	around := roundTicks(high/mostSteps, high/mostSteps)
	step := around[len(around)-1].Value
	ticks := make(plot.ConstantTicks, int(math.Ceil(high/step))+1)
	for i := range ticks {
		v := float64(i) * step
		ticks[i] = plot.Tick{Value: v, Label: tickLabel(v)}
	}
	return ticks
}

// loadTicks marks each load, and labels those that have room on an axis whose
// ends are in the ratio span.
func loadTicks(points []result.Point, span float64) plot.ConstantTicks {
	const mostLabels = 10
	var ticks plot.ConstantTicks
	var free float64
	for _, p := range points {
		tick := plot.Tick{Value: float64(p.Load())}
		if tick.Value >= free {
			tick.Label, free = grouped(p.Load()), tick.Value*math.Pow(span, 1.0/mostLabels)
			if p.Load()%1000 == 0 {
				tick.Label = tickLabel(tick.Value)
			}
		}
		ticks = append(ticks, tick)
	}
	return ticks
}

// roundTicks returns the ticks at 1, 2 and 5 times a power of ten that just
// enclose low and high.
func roundTicks(low, high float64) plot.ConstantTicks {
	var ticks plot.ConstantTicks
	for power := int(math.Floor(math.Log10(low))); ; power++ {
		for _, digit := range []float64{1, 2, 5} {
			v := digit * math.Pow10(power)
			if v <= low {
				ticks = ticks[:0]
			}
			ticks = append(ticks, plot.Tick{Value: v, Label: tickLabel(v)})
			if v >= high {
				return ticks
			}
		}
	}
}

// tickLabel is [amount] without the zeros that a round number does not need.
func tickLabel(v float64) string {
	text := amount(v)
	digits := strings.TrimRight(text, "kMG")
	if n, err := strconv.ParseFloat(digits, 64); err == nil {
		return decimal(n) + text[len(digits):]
	}
	return text
}
