package report

import (
	"cmp"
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
		"== PREDICTIONS for clients: calls a second, by cores\n" + ratesGrid(m.Rates).text() + paragraphs("", predictionWarning)
}

func costsText(m *result.Model) string {
	return fmt.Sprintf("Measured here: hand-over h = %v; barrier b = %v; moving m = %s; gathering g = %s.", m.HandOver, m.Barrier,
		spreadOf(m.Sharing, func(s result.Sharing) time.Duration { return s.PerCall }),
		spreadOf(m.Gathering, func(g result.Gathering) time.Duration { return g.PerCall }))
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

func loadName(r result.Rate) string {
	return subjectName(r.Subject) + ", " + counted(r.Clients, "client")
}

// runsOf cuts items into runs that have one key.
func runsOf[T any, K comparable](items []T, key func(T) K) [][]T {
	var runs [][]T
	for i, item := range items {
		if i == 0 || key(item) != key(items[i-1]) {
			runs = append(runs, nil)
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], item)
	}
	return runs
}

// byLoad has a run for each subject and number of clients.
func byLoad(rates []result.Rate) [][]result.Rate { return runsOf(rates, loadName) }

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

// ratesGrid has a block for each subject and number of clients.
func ratesGrid(rates []result.Rate) grid {
	var g grid
	for _, load := range byLoad(rates) {
		p := pivot{{loadName(load[0])}}
		for _, r := range load {
			p.set(string(r.BackEnd), counted(r.Cores, "core"), amount(r.Predicted))
		}
		g = append(g, p)
	}
	return g
}

// outlook sets each back end's best against the lock, for one subject and number of clients.
func outlook(rates []result.Rate) []string {
	curves := runsOf(rates, func(r result.Rate) result.Contender { return r.BackEnd })
	lock := curves[len(curves)-1][0]
	var sentences []string
	for _, curve := range curves[:len(curves)-1] {
		best := slices.MaxFunc(curve, func(a, b result.Rate) int { return cmp.Compare(a.Predicted, b.Predicted) })
		sentences = append(sentences, fmt.Sprintf("%s is predicted to be fastest on %s, at %s the rate of a %s.",
			capitalized(best.BackEnd), counted(best.Cores, "core"), times(best.Predicted/lock.Predicted), lock.BackEnd))
	}
	return sentences
}
