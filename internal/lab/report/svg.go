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
	panelWidth  = 260
	panelHeight = 220
	padding     = 8
	keyWidth    = 80 // one entry of the legend
	keyHeight   = 15
	keyStroke   = 20

	mostColumns = 3
	titleWidth  = 44 // characters
)

// SVG writes the main chart: throughput against clients, with a panel for each
// case, or else the crossovers. It has its own white ground, so that it reads
// the same on a dark page.
func SVG(w io.Writer, r *result.Report) error {
	results := resultsOf(r, result.Clients)
	if results == nil {
		results = r.Results
	}
	if len(results) == 0 {
		return errors.New("nothing was measured, so there is no chart")
	}
	return figure(w, results, true)
}

// figure draws a panel for each result, above one legend.
func figure(w io.Writer, results []result.Result, titled bool) error {
	var contenders []result.Contender
	for _, r := range results {
		for _, row := range r.Points[0].Rows {
			if !slices.Contains(contenders, row.Contender) {
				contenders = append(contenders, row.Contender)
			}
		}
	}
	rows := ceilDiv(len(results), mostColumns)
	columns := ceilDiv(len(results), rows)
	width := columns * panelWidth
	keysAcross := min(width/keyWidth, len(contenders))
	legendHeight := vg.Length(ceilDiv(len(contenders), keysAcross)*keyHeight + padding)

	svg := vgsvg.New(vg.Length(width), vg.Length(rows*panelHeight)+legendHeight)
	page := draw.New(svg)
	page.SetColor(color.White)
	page.Fill(page.Path())

	panels := draw.Crop(page, padding, -padding, legendHeight+padding/2, -padding)
	tiles := draw.Tiles{Rows: rows, Cols: columns, PadX: 2 * padding, PadY: 2 * padding}
	for i, r := range results {
		p := chart(r)
		if titled {
			p.Title.Text = strings.TrimSuffix(wrap("", Title(r.Case), titleWidth), "\n")
			p.Title.Padding = padding
		}
		p.Draw(tiles.At(panels, i%columns, i/columns))
	}
	left := (width - keysAcross*keyWidth) / 2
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
