package report

import (
	"bytes"
	_ "embed" // for the page's template
	"encoding/base64"
	"html/template"
	"io"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

//go:embed page.html
var pageSource string

var pageTemplate = template.Must(template.New("page").Parse(pageSource))

type page struct {
	Preamble, Summary []string
	Sections          []section
}

// section is one case on the page.
type section struct {
	finding
	Chart template.URL
	Grid  grid
	Notes []string
}

// HTML writes one page with the verdict, the charts and the tables. It loads
// nothing and runs no script.
func HTML(w io.Writer, r *result.Report) error {
	v := judge(r)
	p := page{Preamble: preamble(r), Summary: v.Summary}
	for i, res := range r.Results {
		var svg bytes.Buffer
		if err := figure(&svg, r.Results[i:i+1], false); err != nil {
			return err
		}
		s := section{
			finding: v.Cases[i],
			Chart:   template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg.Bytes())),
			Grid:    gridOf(res),
			Notes:   footnotes(res),
		}
		if res.Experiment == result.Clients {
			s.Notes = append(s.Notes, legend())
		}
		p.Sections = append(p.Sections, s)
	}
	return pageTemplate.Execute(w, p)
}
