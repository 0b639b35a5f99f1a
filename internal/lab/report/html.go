package report

import (
	"bytes"
	_ "embed" // for the page's template
	"encoding/base64"
	"html/template"
	"io"
	"slices"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

//go:embed page.html
var pageSource string

var pageTemplate = template.Must(template.New("page").Parse(pageSource))

type page struct {
	Preamble, Summary []string
	Formula           []string
	Terms             []term
	Sections          []section
	ChartNote         string
}

// section is one chart on the page, with its table.
type section struct {
	finding
	Chart   template.URL
	Caption string // of the table
	Grid    grid
	Notes   []string
}

// HTML writes one page with the verdict, the charts and the tables. It loads
// nothing and runs no script.
func HTML(w io.Writer, r *result.Report) error {
	p := page{Preamble: preamble(r), Terms: glossary(r)}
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
	p.Summary, p.ChartNote = summary(r), "Markers are medians, and bars run from the slowest run to the fastest."
	for _, res := range r.Results {
		s := section{finding: judgeCase(res), Caption: "calls a second and speed-ups, by size of batch", Grid: gridOf(res), Notes: footnotes(res)}
		if res.Experiment == result.Clients {
			s.Caption, s.Notes = "throughput, latency and fairness, by clients", append(s.Notes, legend())
		}
		if err := p.add(s, measuredPanel(res)); err != nil {
			return err
		}
	}
	return nil
}

func (p *page) fillPredicted(r *result.Report) error {
	p.Summary = []string{predictionWarning, accuracy(r.Model)}
	p.Formula = append(slices.Clone(r.Model.Formula), costsText(r.Model))
	p.ChartNote = "Lines are predictions, and markers are measurements."
	for _, rates := range byLoad(r.Model.Rates) {
		from := predictedPanel(rates)
		s := section{finding: finding{from.title, outlook(rates)}, Caption: "predicted calls a second, by cores", Grid: ratesGrid(rates)}
		if err := p.add(s, from); err != nil {
			return err
		}
	}
	return nil
}

func (p *page) add(s section, from panel) error {
	var svg bytes.Buffer
	from.title = "" // the section has it
	if err := figure(&svg, []panel{from}); err != nil {
		return err
	}
	s.Chart = template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg.Bytes()))
	p.Sections = append(p.Sections, s)
	return nil
}
