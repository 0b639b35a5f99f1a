package report

import (
	"errors"
	"image/color"
	"io"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

// The layout of a figure, in points.
const (
	figureWidth = 780 // The panels of a row share it, so that text has one size in every figure that fills a page.
	panelHeight = 220
	padding     = 8
	keyWidth    = 80 // one entry of the legend
	keyHeight   = 15
	keyStroke   = 20

	mostColumns = 3
	letterWidth = 6 // of a title, on average
)

// SVG writes the main chart, with a panel for each case: the model's predictions, or else the first experiment that
// ran. It has its own white ground, so that it reads the same on a dark page.
func SVG(w io.Writer, r *result.Report) error {
	var panels []panel
	if r.Model != nil {
		panels = predictedPanels(append(clientForecasts(r.Model), postForecasts(r.Model)...))
	}
	for _, e := range experiments {
		if panels == nil {
			panels = measuredPanels(resultsOf(r, e.Experiment))
		}
	}
	if len(panels) == 0 {
		return errors.New("nothing was measured, so there is no chart")
	}
	return figure(w, panels)
}

// figure draws panels above one legend.
func figure(w io.Writer, panels []panel) error {
	var contenders []result.Contender
	for _, p := range panels {
		for _, s := range p.series {
			if !slices.Contains(contenders, s.contender) {
				contenders = append(contenders, s.contender)
			}
		}
	}
	rows := ceilDiv(len(panels), mostColumns)
	columns := ceilDiv(len(panels), rows)
	keysAcross := min(figureWidth/keyWidth, len(contenders))
	legendHeight := vg.Length(ceilDiv(len(contenders), keysAcross)*keyHeight + padding)

	svg := vgsvg.New(figureWidth, vg.Length(rows*panelHeight)+legendHeight)
	page := draw.New(svg)
	page.SetColor(color.White)
	page.Fill(page.Path())

	area := draw.Crop(page, padding, -padding, legendHeight+padding/2, -padding)
	tiles := draw.Tiles{Rows: rows, Cols: columns, PadX: 2 * padding, PadY: 2 * padding}
	for i, from := range panels {
		p := chart(from)
		p.Title.Text = strings.TrimSuffix(wrap("", from.title, figureWidth/columns/letterWidth), "\n")
		p.Title.Padding = padding
		p.Draw(tiles.At(area, i%columns, i/columns))
	}
	left := (figureWidth - keysAcross*keyWidth) / 2
	for i, c := range contenders {
		drawKey(page, c, vg.Point{
			X: vg.Length(left + i%keysAcross*keyWidth),
			Y: legendHeight - vg.Length(i/keysAcross*keyHeight) - keyHeight/2.0,
		})
	}
	var text strings.Builder
	if _, err := svg.WriteTo(&text); err != nil {
		return err
	}
	// A viewer without the font would fall back on one with other widths.
	const family = "font-family:Liberation Sans"
	_, err := io.WriteString(w, strings.ReplaceAll(text.String(), family, family+",Arial,sans-serif"))
	return err
}

func drawKey(page draw.Canvas, c result.Contender, at vg.Point) {
	page.StrokeLine2(lineStyle(c), at.X, at.Y, at.X+keyStroke, at.Y)
	page.DrawGlyph(glyphStyle(c), at.Add(vg.Point{X: keyStroke / 2}))
	label := draw.TextStyle{Color: color.Black, Font: chartFont, YAlign: draw.YCenter, Handler: plot.DefaultTextHandler}
	page.FillText(label, at.Add(vg.Point{X: keyStroke + padding/2}), string(c))
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
