package report

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// bars draws the series of a panel that has one load side by side, the first at x = 0.
type bars []series

// Plot implements [plot.Plotter].
func (all bars) Plot(c draw.Canvas, p *plot.Plot) {
	const halfWidth, opacity = 0.35, 0x70
	x, y := p.Transforms(&c)
	for i, s := range all {
		colour := looks[s.contender].colour
		for _, m := range s.marks {
			left, right, top := x(float64(i)-halfWidth), x(float64(i)+halfWidth), y(m.y.Median)
			c.FillPolygon(color.NRGBA{colour.R, colour.G, colour.B, opacity},
				[]vg.Point{{X: left, Y: y(0)}, {X: left, Y: top}, {X: right, Y: top}, {X: right, Y: y(0)}})
			series{contender: s.contender, marks: []mark{{float64(i), m.y}}}.Plot(c, p)
		}
	}
}

// addBars fills p with a panel that has one load. The figure's legend names the bars.
func addBars(p *plot.Plot, from panel) {
	p.Add(bars(from.series))
	p.X.Min, p.X.Max, p.X.Tick.Marker = -0.5, float64(len(from.series))-0.5, plot.ConstantTicks{}
	p.X.Label.Text, p.Y.Label.Text = from.xLabel+": "+grouped(from.loads[0]), from.yLabel
	_, high := bounds(from.series)
	setYTicks(p, linearTicks(high))
}
