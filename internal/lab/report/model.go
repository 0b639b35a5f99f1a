package report

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

const predictionWarning = "These are predictions, not measurements. They take the costs between two cores to hold " +
	"between many, and know nothing of memory bandwidth or of sockets."

func modelText(m *result.Model) string {
	return "== Cost model\n" + paragraphs("  ", m.Formula...) + paragraphs("", costsText(m)) + "\n" +
		fmt.Sprintf("== Check on %s: how far predictions are from measurements\n", counted(m.Checks[0].Cores, "core")) +
		errorsGrid(m).text() + paragraphs("", accuracy(m)) + "\n" +
		"== PREDICTIONS for ready-made batches\n" +
		paragraphs("", "The smallest batch on which a back end overtakes sequential by a tenth, and in brackets its speed-up "+
			"on a batch of one call a core. \"never\" means on no batch that was profiled.") +
		predictionsGrid(m.Predictions).text() +
		"== PREDICTIONS for clients: calls a second, by cores\n" + ratesGrid(clientForecasts(m)).text() +
		"== PREDICTIONS for a client that posts on each core: calls a second, by cores\n" + ratesGrid(postForecasts(m)).text() +
		paragraphs("", predictionWarning)
}

func costsText(m *result.Model) string {
	perCall := func(c result.CallCost) time.Duration { return c.PerCall }
	return fmt.Sprintf("Measured here: hand-over h = %v; barrier b = %v; moving m = %s; gathering g = %s; logging l = %s.", m.HandOver, m.Barrier,
		spreadOf(m.Sharing, perCall),
		spreadOf(m.Gathering, func(g result.Gathering) time.Duration { return g.PerCall }),
		spreadOf(m.Posting.Logging, perCall))
}

func spreadOf[T any](items []T, cost func(T) time.Duration) string {
	costs := make([]float64, len(items))
	for i, item := range items {
		costs[i] = float64(cost(item))
	}
	r := result.RangeOf(costs)
	return fmt.Sprintf("%s at the median, %s", nanoseconds(r.Median), fromTo(nanoseconds(r.Min), nanoseconds(r.Max)))
}

func subjectName(s result.Subject) string {
	name := fmt.Sprintf("%s %s", strings.TrimPrefix(structureNames[s.Structure].short, "the "), s.Workload)
	if s.CompareCost > 0 {
		name += fmt.Sprintf(" %v", s.CompareCost)
	}
	return name
}

// modelError is the factor, at least 1, by which one prediction missed.
type modelError struct {
	subject result.Subject
	kind    string
	factor  float64
}

func modelErrors(m *result.Model) []modelError {
	var errs []modelError
	for _, c := range m.Checks {
		errs = append(errs, modelError{c.Subject, string(c.BackEnd) + " batches", max(c.Predicted/c.Measured, c.Measured/c.Predicted)})
	}
	for _, r := range m.Rates {
		// A lock's prediction is its measurement.
		if r.Measured > 0 && !r.BackEnd.IsLock() {
			errs = append(errs, modelError{r.Subject, string(r.BackEnd) + " clients", max(r.Predicted/r.Measured, r.Measured/r.Predicted)})
		}
	}
	for _, r := range m.Posting.Rates {
		// The model is fitted to the runs without work between calls.
		if r.Measured > 0 && r.Work > 0 && !r.BackEnd.IsLock() {
			errs = append(errs, modelError{r.Subject, string(r.BackEnd) + " posts", max(r.Predicted/r.Measured, r.Measured/r.Predicted)})
		}
	}
	return errs
}

func rangeOfErrors(errs []modelError) result.Range {
	factors := make([]float64, len(errs))
	for i, e := range errs {
		factors[i] = e.factor
	}
	return result.RangeOf(factors)
}

func errorsGrid(m *result.Model) grid {
	p, all := pivot{{"median / worst"}}, modelErrors(m)
	for _, e := range all {
		off := rangeOfErrors(slices.DeleteFunc(slices.Clone(all), func(o modelError) bool { return o.subject != e.subject || o.kind != e.kind }))
		p.set(subjectName(e.subject), e.kind, times(off.Median)+" / "+times(off.Max))
	}
	return grid{p}
}

func accuracy(m *result.Model) string {
	errs := modelErrors(m)
	off := rangeOfErrors(errs)
	return fmt.Sprintf("Over %s on %s, the model is off by %s at the median and by %s at worst.",
		counted(len(errs), "check"), counted(m.Checks[0].Cores, "core"), times(off.Median), times(off.Max))
}

func predictionsGrid(predictions []result.Prediction) grid {
	p := pivot{{""}}
	for _, x := range predictions {
		at := "never"
		if x.Crossover > 0 {
			at = grouped(x.Crossover)
		}
		p.set(subjectName(x.Subject)+", "+string(x.BackEnd), counted(x.Cores, "core"), fmt.Sprintf("%s (%s)", at, times(x.Speedup)))
	}
	return grid{p}
}
