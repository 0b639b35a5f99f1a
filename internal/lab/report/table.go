package report

import (
	"io"
	"strings"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

// Table writes r's throughputs for a terminal of 100 columns. The verdict comes last, where it stays on the screen.
func Table(w io.Writer, r *result.Report) error { return writeText(w, r, briefText) }

// Details is [Table] with every column, and a verdict on each case.
func Details(w io.Writer, r *result.Report) error { return writeText(w, r, detailedText) }

func writeText(w io.Writer, r *result.Report, tables func(*result.Report) string) error {
	text := paragraphs("", preamble(r)...) + "\n"
	switch {
	case r.Model != nil:
		text += modelText(r.Model)
	case len(r.Results) > 0:
		text += tables(r) + paragraphs("", summary(r)...)
	}
	_, err := io.WriteString(w, text)
	return err
}

func paragraphs(lead string, texts ...string) string {
	var out strings.Builder
	for _, text := range texts {
		out.WriteString(wrap(lead, text, pageWidth))
	}
	return out.String()
}

// briefText has a table for each case of clients, and one for all ready-made batches.
func briefText(r *result.Report) string {
	var out strings.Builder
	for _, res := range resultsOf(r, result.Clients) {
		out.WriteString(paragraphs("== ", Title(res.Case)) + throughputGrid(res).text())
	}
	if batches := resultsOf(r, result.Batches); batches != nil {
		out.WriteString("== Ready-made batches, without callers: speed-up over sequential\n" + speedupGrid(batches).text())
	}
	return out.String()
}

func detailedText(r *result.Report) string {
	var out strings.Builder
	for _, res := range r.Results {
		out.WriteString(paragraphs("== ", Title(res.Case)) + gridOf(res).text())
		out.WriteString(paragraphs("  - ", append(judgeCase(res).Sentences, footnotes(res)...)...) + "\n")
	}
	if len(resultsOf(r, result.Clients)) > 0 {
		out.WriteString(paragraphs("", legend()) + "\n")
	}
	return out.String()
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
