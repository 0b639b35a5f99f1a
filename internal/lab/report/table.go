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
		text += modelText(r.Model) + paragraphs("", warnings(r)...)
	case len(r.Results) > 0:
		text += tables(r) + paragraphs("", legend(r)...) + "\n" + paragraphs("", warnings(r)...) + paragraphs("* ", summary(r)...)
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

// experiments lists the experiments in the order of a report, each with its heading and what its figures are.
var experiments = []struct {
	result.Experiment
	heading, figures string
}{
	{result.Clients, "Clients that wait", "calls a second"},
	{result.Batches, "Ready-made batches", "speed-up over sequential"},
	{result.Posting, "Clients that post updates", "calls a second"},
}

// briefText has a table for each experiment.
func briefText(r *result.Report) string {
	var out strings.Builder
	for _, e := range experiments {
		results := resultsOf(r, e.Experiment)
		if results == nil {
			continue
		}
		heading, table := e.heading+": "+e.figures, throughputGrid
		if shared := sharedTraits(results); shared != "" {
			heading += "; " + shared
		}
		if e.Experiment == result.Batches {
			table = speedupGrid
		}
		out.WriteString(paragraphs("== ", heading) + table(results).text())
	}
	return out.String()
}

func detailedText(r *result.Report) string {
	var out strings.Builder
	for _, res := range r.Results {
		out.WriteString(paragraphs("== ", Title(res.Case)) + gridOf(res).text())
		out.WriteString(paragraphs("  - ", append(judgeCase(res).Sentences, footnotes(res)...)...) + "\n")
	}
	if len(resultsOf(r, result.Batches)) < len(r.Results) {
		out.WriteString(paragraphs("", columnsLegend()) + "\n")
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
