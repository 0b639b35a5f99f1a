package report

import (
	"io"
	"strings"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

// Table writes r for a terminal of 100 columns. The verdict comes last, where
// it stays on the screen.
func Table(w io.Writer, r *result.Report) error {
	var out strings.Builder
	out.WriteString(paragraphs("", preamble(r)...) + "\n")
	switch {
	case r.Model != nil:
		out.WriteString(modelText(r.Model))
	case len(r.Results) > 0:
		out.WriteString(resultsText(r) + verdictText(judge(r)))
	}
	_, err := io.WriteString(w, out.String())
	return err
}

func paragraphs(lead string, texts ...string) string {
	var out strings.Builder
	for _, text := range texts {
		out.WriteString(wrap(lead, text, pageWidth))
	}
	return out.String()
}

func resultsText(r *result.Report) string {
	var out strings.Builder
	for _, res := range r.Results {
		out.WriteString(paragraphs("== ", Title(res.Case)) + gridOf(res).text())
		if notes := footnotes(res); notes != nil {
			out.WriteString(paragraphs("", notes...) + "\n")
		}
	}
	if len(resultsOf(r, result.Clients)) > 0 {
		out.WriteString(paragraphs("", legend()) + "\n")
	}
	return out.String()
}

func verdictText(v verdict) string {
	var out strings.Builder
	out.WriteString("== Verdict\n")
	for _, f := range v.Cases {
		out.WriteString(paragraphs("", f.Title) + paragraphs("  - ", f.Sentences...))
	}
	return out.String() + "\n" + paragraphs("", v.Summary...)
}

func resultsOf(r *result.Report, e result.Experiment) []result.Result {
	var found []result.Result
	for _, res := range r.Results {
		if res.Experiment == e {
			found = append(found, res)
		}
	}
	return found
}
