package report

import (
	"bytes"
	_ "embed" // for the page's template
	"encoding/base64"
	"errors"
	"html/template"
	"io"
	"slices"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

//go:embed page.html
var pageSource string

var pageTemplate = template.Must(template.New("page").Parse(pageSource))

type page struct {
	Preamble, Warnings, Summary []string
	Formula                     []string
	Terms                       []term
	Sections                    []section
	ChartNote                   string
}

// section is one experiment on the page: a figure as wide as the page, and then each of its cases.
type section struct {
	Heading string
	Chart   template.URL
	Cases   []shownCase
}

// shownCase is the verdict on a case, and its table.
type shownCase struct {
	finding
	Grid  grid
	Notes []string
}

// HTML writes one page with the verdict, the charts and the tables. It loads
// nothing and runs no script.
func HTML(w io.Writer, r *result.Report) error {
	p := page{Preamble: preamble(r), Warnings: warnings(r), Terms: glossary(r)}
	fill := p.fillMeasured
	if r.Model != nil {
		fill = p.fillPredicted
	}
	if err := fill(r); err != nil {
		return err
	}
	return pageTemplate.Execute(w, p)
}

func (p *page) fillMeasured(r *result.Report) error {
	p.Summary, p.ChartNote = summary(r), "Markers are medians, and the line through each runs from the slowest run to the fastest."
	for _, e := range experiments {
		results := resultsOf(r, e.Experiment)
		var cases []shownCase
		for _, res := range results {
			c := shownCase{judgeCase(res), gridOf(res), footnotes(res)}
			if res.Experiment != result.Batches {
				c.Notes = append(c.Notes, columnsLegend())
			}
			cases = append(cases, c)
		}
		if err := p.add(e.heading, measuredPanels(results), cases); err != nil {
			return err
		}
	}
	return nil
}

func (p *page) fillPredicted(r *result.Report) error {
	p.Summary = []string{predictionWarning, accuracy(r.Model)}
	p.Formula = append(slices.Clone(r.Model.Formula), costsText(r.Model))
	p.ChartNote = "Lines are predictions, and markers are measurements."
	add := func(heading string, forecasts []forecast) error {
		var cases []shownCase
		for _, f := range forecasts {
			cases = append(cases, shownCase{finding: finding{f.name, f.outlook()}, Grid: ratesGrid([]forecast{f})})
		}
		return p.add(heading, predictedPanels(forecasts), cases)
	}
	return errors.Join(
		add("Predictions for clients that wait", clientForecasts(r.Model)),
		add("Predictions for a client that posts on each core", postForecasts(r.Model)))
}

// add adds a section, unless it has no panels.
func (p *page) add(heading string, panels []panel, cases []shownCase) error {
	if len(panels) == 0 {
		return nil
	}
	var svg bytes.Buffer
	if err := figure(&svg, panels); err != nil {
		return err
	}
	chart := template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg.Bytes()))
	p.Sections = append(p.Sections, section{heading, chart, cases})
	return nil
}
