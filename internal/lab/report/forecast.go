package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

// forecast is the predicted rates of one subject under one load.
type forecast struct {
	name string
	// curves has each contender's rates by rising cores.
	curves [][]result.Rate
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

func newForecast(name string, rates []result.Rate) forecast {
	return forecast{name, runsOf(rates, func(r result.Rate) result.Contender { return r.BackEnd })}
}

// clientForecasts has a forecast for each subject and number of clients.
func clientForecasts(m *result.Model) []forecast {
	name := func(r result.Rate) string { return subjectName(r.Subject) + ", " + counted(r.Clients, "client") }
	var all []forecast
	for _, rates := range runsOf(m.Rates, name) {
		all = append(all, newForecast(name(rates[0]), rates))
	}
	return all
}

// postForecasts has a forecast for each subject and amount of work between posts.
func postForecasts(m *result.Model) []forecast {
	name := func(r result.PostRate) string {
		if r.Work == 0 {
			return subjectName(r.Subject) + ", posts"
		}
		return fmt.Sprintf("%s, %v between posts", subjectName(r.Subject), r.Work)
	}
	var all []forecast
	for _, posts := range runsOf(m.Posting.Rates, name) {
		rates := make([]result.Rate, len(posts))
		for i, p := range posts {
			rates[i] = p.Rate
		}
		all = append(all, newForecast(name(posts[0]), rates))
	}
	return all
}

// ratesGrid has a block for each forecast.
func ratesGrid(forecasts []forecast) grid {
	var g grid
	for _, f := range forecasts {
		p := pivot{{f.name}}
		for _, r := range slices.Concat(f.curves...) {
			p.set(string(r.BackEnd), counted(r.Cores, "core"), amount(r.Predicted))
		}
		g = append(g, p)
	}
	return g
}

// outlook sets each back end's best against each lock on as many cores.
func (f forecast) outlook() []string {
	var sentences []string
	for _, curve := range f.curves {
		if curve[0].BackEnd.IsLock() {
			continue
		}
		best := slices.MaxFunc(curve, func(a, b result.Rate) int { return cmp.Compare(a.Predicted, b.Predicted) })
		var ratios []string
		for _, lock := range slices.Concat(f.curves...) {
			if lock.BackEnd.IsLock() && lock.Cores == best.Cores {
				ratios = append(ratios, fmt.Sprintf("%s the rate of %s", times(best.Predicted/lock.Predicted), lock.BackEnd))
			}
		}
		sentences = append(sentences, fmt.Sprintf("%s is predicted to be fastest on %s, at %s.",
			capitalized(best.BackEnd), counted(best.Cores, "core"), listed(ratios)))
	}
	return sentences
}
