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
	result.Buffered:   {color.RGBA{0x88, 0x88, 0x88, 0xff}, draw.PlusGlyph{}},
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

// series draws one contender's line. Measured values have a marker, and a bar for their range.
type series struct {
	contender result.Contender
	line      plotter.XYs
	marks     []mark
	shift     vg.Length // sideways, so that no bar hides another
}

type mark struct {
	x float64
	y result.Range
}

// Plot implements [plot.Plotter].
func (s series) Plot(c draw.Canvas, p *plot.Plot) {
	x, y := p.Transforms(&c)
	for _, m := range s.marks {
		at := vg.Point{X: x(m.x) + s.shift, Y: y(m.y.Median)}
		c.StrokeLine2(draw.LineStyle{Color: looks[s.contender].colour, Width: 1}, at.X, y(m.y.Min), at.X, y(m.y.Max))
		c.DrawGlyph(glyphStyle(s.contender), at)
	}
	var line []vg.Point
	for _, at := range s.line {
		line = append(line, vg.Point{X: x(at.X) + s.shift, Y: y(at.Y)})
	}
	if len(line) > 1 {
		c.StrokeLines(lineStyle(s.contender), line)
	}
}

// bounds returns the least and the greatest value that is drawn.
func bounds(all []series) (low, high float64) {
	low = math.Inf(1)
	for _, s := range all {
		for _, at := range s.line {
			low, high = min(low, at.Y), max(high, at.Y)
		}
		for _, m := range s.marks {
			low, high = min(low, m.y.Min), max(high, m.y.Max)
		}
	}
	if high == 0 {
		return 1, 1
	}
	return low, high
}

const logScale = " (log scale)"

// chart plots a panel against its loads, which are on a logarithmic axis. A panel with one load gets a bar for each contender.
func chart(from panel) *plot.Plot {
	p := plot.New()
	for _, text := range []*draw.TextStyle{
		&p.Title.TextStyle, &p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label,
	} {
		text.Font = chartFont
	}
	rules := plotter.NewGrid()
	rules.Vertical.Color, rules.Horizontal.Color = nil, color.Gray{Y: 0xe0}
	p.Add(rules)
	if len(from.loads) == 1 {
		addBars(p, from)
		return p
	}
	for i, s := range from.series {
		s.shift = vg.Length(2*i - len(from.series) + 1)
		p.Add(s)
	}

	first, last := float64(from.loads[0]), float64(from.loads[len(from.loads)-1])
	margin := 1.1 * math.Pow(last/first, 0.03)
	p.X.Scale, p.X.Min, p.X.Max = plot.LogScale{}, first/margin, last*margin
	p.X.Tick.Marker = loadTicks(from.loads, p.X.Max/p.X.Min)
	p.X.Label.Text, p.Y.Label.Text = from.xLabel+logScale, from.yLabel

	low, high := bounds(from.series)
	ticks := linearTicks(high)
	if !from.linear && high > logarithmicFrom*low {
		p.Y.Scale, ticks = plot.LogScale{}, roundTicks(low, high)
		p.Y.Label.Text += logScale
	}
	setYTicks(p, ticks)
	return p
}

func setYTicks(p *plot.Plot, ticks plot.ConstantTicks) {
	// A tick at the very end of the axis can be lost to rounding.
	p.Y.Tick.Marker, p.Y.Min, p.Y.Max = ticks, ticks[0].Value, ticks[len(ticks)-1].Value*1.001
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
func loadTicks(loads []int, span float64) plot.ConstantTicks {
	const mostLabels = 10
	var ticks plot.ConstantTicks
	var free float64
	for _, load := range loads {
		tick := plot.Tick{Value: float64(load)}
		if tick.Value >= free {
			tick.Label, free = grouped(load), tick.Value*math.Pow(span, 1.0/mostLabels)
			if load%1000 == 0 {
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
