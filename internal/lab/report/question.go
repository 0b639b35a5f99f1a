package report

import (
	"cmp"
	"slices"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

const (
	noDifference = "no clear difference"
	tooFewRuns   = "too few runs to judge"
	tooNoisy     = "too noisy to judge"
)

// noisySpread is the ratio of a contender's fastest run to its slowest beyond which a tie says nothing. If it is larger,
// a loss of that size can hide in a tie. If it is smaller, ordinary runs on an idle machine are called noisy.
const noisySpread = 1.25

func noisy(r result.Row) bool { return r.Throughput.Max > noisySpread*r.Throughput.Min }

// outcome is how a question came out at one point.
type outcome struct {
	winner result.Contender // empty without a clear one
	tie    string           // what to say without one
	ratio  float64          // the winner's median over its nearest rival's
}

// question is asked of each point. It returns the zero outcome if its contenders did not all take part.
type question func(result.Point) outcome

// contest finds the row that beats all the others, if one does.
func contest(rows ...result.Row) outcome {
	if len(rows) < 2 || slices.ContainsFunc(rows, func(r result.Row) bool { return r.Runs == nil }) {
		return outcome{}
	}
	rows = ranked(rows)
	switch {
	case len(rows[0].Runs) < result.MinRuns:
		return outcome{tie: tooFewRuns}
	case slices.ContainsFunc(rows[1:], func(r result.Row) bool { return !rows[0].Beats(r) && (noisy(r) || noisy(rows[0])) }):
		return outcome{tie: tooNoisy}
	case len(contending(rows)) > 1:
		return outcome{tie: noDifference}
	}
	return outcome{winner: rows[0].Contender, ratio: rows[0].Throughput.Median / rows[1].Throughput.Median}
}

// ranked returns rows by falling median.
func ranked(rows []result.Row) []result.Row {
	return slices.SortedStableFunc(slices.Values(rows), func(a, b result.Row) int {
		return cmp.Compare(b.Throughput.Median, a.Throughput.Median)
	})
}

// contending names, in their own order, the rows that the fastest does not beat.
func contending(rows []result.Row) []string {
	var names []string
	best := ranked(rows)[0]
	for _, row := range rows {
		if !best.Beats(row) {
			names = append(names, string(row.Contender))
		}
	}
	return names
}

// between asks which of two is faster.
func between(a, b result.Contender) question {
	return func(p result.Point) outcome { return contest(p.Row(a), p.Row(b)) }
}

var staticOrDynamic = between(result.Static, result.Dynamic)

// orLock asks whether a mode beats every lock, or the best lock beats it. It asks about one mode at a time,
// because the best of four would win by chance more often than the better of two locks.
func orLock(c result.Contender) question {
	return func(p result.Point) outcome {
		locks := slices.DeleteFunc(slices.Clone(p.Rows), func(r result.Row) bool { return !r.Contender.IsLock() })
		if len(locks) == 0 {
			return outcome{}
		}
		o := contest(ranked(locks)[0], p.Row(c))
		if o.winner == c {
			return contest(append(locks, p.Row(c))...)
		}
		return o
	}
}

// betterOf asks of each point the question about whichever of the modes has the highest median there.
func betterOf(modes []result.Contender, about func(result.Contender) question) question {
	return func(p result.Point) outcome {
		for _, row := range ranked(p.Rows) {
			if slices.Contains(modes, row.Contender) {
				return about(row.Contender)(p)
			}
		}
		return outcome{}
	}
}

// against gives the question between a mode and one rival.
func against(rival result.Contender) func(result.Contender) question {
	return func(c result.Contender) question { return between(c, rival) }
}

func fastest(p result.Point) outcome {
	o := contest(p.Rows...)
	if names := contending(p.Rows); o.tie == noDifference && len(names) < len(p.Rows) {
		o.tie += " between " + listed(names)
	}
	return o
}
