package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

const noDifference = "no clear difference"

// verdict is what the data says, in plain words.
type verdict struct {
	// Summary answers the two questions over all cases.
	Summary []string `json:"summary"`
	// Cases has an entry for each result, in the same order.
	Cases []finding `json:"cases"`
}

type finding struct {
	Title     string   `json:"title"`
	Sentences []string `json:"sentences"`
}

// outcome is how a question came out at one point.
type outcome struct {
	winner string  // empty without a clear one
	tie    string  // what to say without one
	ratio  float64 // the winner's median over its nearest rival's
}

// question is asked of each point.
type question func(result.Point) outcome

// contest finds the row that beats all the others, if one does.
func contest(rows ...result.Row) outcome {
	rows = ranked(rows)
	if len(contending(rows)) > 1 {
		return outcome{tie: noDifference}
	}
	return outcome{winner: string(rows[0].Contender), ratio: rows[0].Throughput.Median / rows[1].Throughput.Median}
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

func staticOrDynamic(p result.Point) outcome {
	return contest(p.Row(result.Static), p.Row(result.Dynamic))
}

// autoOrLock asks about Auto alone, because the best of four modes would win
// by chance more often than the better of two locks.
func autoOrLock(p result.Point) outcome {
	locks := slices.DeleteFunc(slices.Clone(p.Rows), func(r result.Row) bool { return !r.Contender.IsLock() })
	auto := p.Row(result.Auto)
	if best := ranked(locks)[0]; best.Beats(auto) {
		return contest(best, auto)
	}
	if o := contest(append(locks, auto)...); o.winner == string(result.Auto) {
		return o
	}
	return outcome{tie: noDifference}
}

func fastest(p result.Point) outcome {
	o := contest(p.Rows...)
	if names := contending(p.Rows); o.winner == "" && len(names) < len(p.Rows) {
		o.tie += " between " + listed(names)
	}
	return o
}

func listed(items []string) string {
	last := len(items) - 1
	if last == 0 {
		return items[0]
	}
	return strings.Join(items[:last], ", ") + " and " + items[last]
}

// answer asks q along a result, and joins the neighbours that agree.
func answer(topic string, r result.Result, q question) string {
	var clauses []string
	for points := r.Points; len(points) > 0; {
		first := q(points[0])
		low, high, n := first.ratio, first.ratio, 1
		for ; n < len(points); n++ {
			o := q(points[n])
			if o.winner != first.winner || o.tie != first.tie {
				break
			}
			low, high = min(low, o.ratio), max(high, o.ratio)
		}
		what := first.tie
		if first.winner != "" {
			what = first.winner + " wins by " + fromTo(times(low), times(high))
		}
		clauses = append(clauses, what+" "+where(points[0], points[n-1]))
		points = points[n:]
	}
	return topic + ": " + strings.Join(clauses, "; ") + "."
}

func fromTo(low, high string) string {
	if low == high {
		return low
	}
	return low + " to " + high
}

func where(first, last result.Point) string {
	loads := fromTo(grouped(first.Load()), grouped(last.Load()))
	switch {
	case first.Batch > 0:
		return "on batches of " + loads
	case last.Clients == 1:
		return "at 1 client"
	}
	return "at " + loads + " clients"
}

// crossover says where a back end overtakes Sequential on ready-made batches.
func crossover(r result.Result, c result.Contender) string {
	at := r.Crossover(c)
	if at == 0 {
		return fmt.Sprintf("%s never clearly overtakes sequential, on batches of up to %s.",
			capitalized(c), grouped(r.Points[len(r.Points)-1].Batch))
	}
	var best float64
	var lapses []string
	for _, p := range r.Points {
		if row, base := p.Row(c), p.Row(result.Sequential); row.Beats(base) {
			best = max(best, row.Throughput.Median/base.Throughput.Median)
		} else if p.Batch > at {
			lapses = append(lapses, grouped(p.Batch))
		}
	}
	text := fmt.Sprintf("%s overtakes sequential at a batch of %s, and wins by up to %s", capitalized(c), grouped(at), times(best))
	if lapses != nil {
		text += ", but is not clearly ahead at " + listed(lapses)
	}
	return text + "."
}

func capitalized[Name ~string](s Name) string { return strings.ToUpper(string(s[:1])) + string(s[1:]) }

func judge(r *result.Report) verdict {
	v := verdict{Summary: summary(r), Cases: []finding{}}
	for _, res := range r.Results {
		sentences := []string{answer("Static or dynamic", res, staticOrDynamic)}
		if res.Experiment == result.Batches {
			sentences = append(sentences, crossover(res, result.Static), crossover(res, result.Dynamic))
		} else {
			sentences = append(sentences, answer("Auto or a lock", res, autoOrLock), answer("Fastest", res, fastest))
		}
		v.Cases = append(v.Cases, finding{Title(res.Case), sentences})
	}
	return v
}

func summary(r *result.Report) []string {
	// A lone call takes the same path in every mode, so it decides nothing.
	points := map[result.Experiment][]result.Point{}
	tooFew := false
	for _, res := range r.Results {
		for _, p := range res.Points {
			tooFew = tooFew || len(p.Rows[0].Runs) < result.MinRuns
			if p.Load() > 1 {
				points[res.Experiment] = append(points[res.Experiment], p)
			}
		}
	}
	var lines []string
	if p := points[result.Clients]; p != nil {
		lines = append(lines,
			score("Static or dynamic, with several clients", p, staticOrDynamic),
			score("Auto or a lock, with several clients", p, autoOrLock))
	}
	if p := points[result.Batches]; p != nil {
		lines = append(lines, score("Static or dynamic, on ready-made batches of several calls", p, staticOrDynamic))
	}
	rule := "A contender wins only where its slowest run beats its rival's fastest; ratios are of medians."
	if tooFew {
		rule += fmt.Sprintf(" Nothing wins on fewer than %d runs.", result.MinRuns)
	}
	return append(lines, rule)
}

// score counts the points that each contender wins.
func score(topic string, points []result.Point, q question) string {
	var winners, clauses []string
	ratios := map[string][]float64{}
	for _, p := range points {
		o := q(p)
		if ratios[o.winner] == nil && o.winner != "" {
			winners = append(winners, o.winner)
		}
		ratios[o.winner] = append(ratios[o.winner], o.ratio)
	}
	slices.SortStableFunc(winners, func(a, b string) int { return len(ratios[b]) - len(ratios[a]) })
	for _, w := range winners {
		won := ratios[w]
		clauses = append(clauses, fmt.Sprintf("%s wins %d, by %s", w, len(won), fromTo(times(slices.Min(won)), times(slices.Max(won)))))
	}
	if ties := len(ratios[""]); ties > 0 {
		clauses = append(clauses, fmt.Sprintf("%s in %d", noDifference, ties))
	}
	return fmt.Sprintf("%s (%s): %s.", topic, counted(len(points), "setting"), strings.Join(clauses, "; "))
}
