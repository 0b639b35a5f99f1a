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

func missed(s result.Setting, what string, predicted, measured float64) modelError {
	return modelError{s.Subject, string(s.BackEnd) + " " + what, max(predicted/measured, measured/predicted)}
}

// callErrors covers ready-made batches, and clients that wait.
func callErrors(m *result.Model) []modelError {
	var errs []modelError
	for _, c := range m.Checks {
		errs = append(errs, missed(c.Setting, "batches", c.Predicted, c.Measured))
	}
	for _, r := range m.Rates {
		// A lock's prediction is its measurement.
		if r.Measured > 0 && !r.BackEnd.IsLock() {
			errs = append(errs, missed(r.Setting, "clients", r.Predicted, r.Measured))
		}
	}
	return errs
}

// postErrors leaves out the runs without work between posts, to which the model is fitted.
func postErrors(m *result.Model) []modelError {
	var errs []modelError
	for _, r := range m.Posting.Rates {
		if r.Measured > 0 && r.Work > 0 && !r.BackEnd.IsLock() {
			errs = append(errs, missed(r.Setting, "posts", r.Predicted, r.Measured))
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

// errorsGrid has a second block for posts, which would make one block too wide.
func errorsGrid(m *result.Model) grid {
	var g grid
	for _, errs := range [][]modelError{callErrors(m), postErrors(m)} {
		p := pivot{{"median / worst"}}
		for _, e := range errs {
			off := rangeOfErrors(slices.DeleteFunc(slices.Clone(errs), func(o modelError) bool { return o.subject != e.subject || o.kind != e.kind }))
			p.set(subjectName(e.subject), e.kind, times(off.Median)+" / "+times(off.Max))
		}
		g = append(g, p)
	}
	return g
}

func accuracy(m *result.Model) string {
	errs := append(callErrors(m), postErrors(m)...)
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
