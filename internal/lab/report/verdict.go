package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

// verdict is what the data says, in plain words.
type verdict struct {
	// Summary answers the main questions over all cases, and ends with any warning.
	Summary []string `json:"summary"`
	// Cases has an entry for each result, in the same order.
	Cases []finding `json:"cases"`
}

type finding struct {
	Title     string   `json:"title"`
	Sentences []string `json:"sentences"`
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
			what = string(first.winner) + " wins by " + fromTo(times(low), times(high))
		}
		clauses = append(clauses, what+" "+where(points[0], points[n-1]))
		points = points[n:]
	}
	return topic + ": " + strings.Join(clauses, "; ") + "."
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
	if between(c, result.Sequential)(r.Points[0]).tie == tooFewRuns {
		return fmt.Sprintf("%s or sequential: %s.", capitalized(c), tooFewRuns)
	}
	at := r.Crossover(c)
	if at == 0 && slices.ContainsFunc(r.Points, func(p result.Point) bool { return between(c, result.Sequential)(p).tie == tooNoisy }) {
		return fmt.Sprintf("%s is not seen to overtake sequential, but some runs were %s.", capitalized(c), tooNoisy)
	}
	if at == 0 {
		return fmt.Sprintf("%s never clearly overtakes sequential, on batches of up to %s.",
			capitalized(c), grouped(r.Points[len(r.Points)-1].Batch))
	}
	var best float64
	var lapses []string
	for _, p := range r.Points {
		if p.Row(c).Beats(p.Row(result.Sequential)) {
			best = max(best, p.Speedup(c))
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

func judge(r *result.Report) verdict {
	v := verdict{Summary: append(summary(r), warnings(r)...), Cases: []finding{}}
	for _, res := range r.Results {
		v.Cases = append(v.Cases, judgeCase(res))
	}
	return v
}

// judgeCase asks the questions whose contenders took part.
func judgeCase(r result.Result) finding {
	f := finding{Title(r.Case), []string{}}
	ask := func(topic string, q question) {
		if q(r.Points[0]) != (outcome{}) {
			f.Sentences = append(f.Sentences, answer(topic, r, q))
		}
	}
	ask("Static or dynamic", staticOrDynamic)
	if r.Experiment != result.Batches {
		ask("Auto or a lock", orLock(result.Auto))
		if r.Experiment == result.Posting {
			ask("Auto or a lock for each call", between(result.Auto, result.Mutex))
		}
		ask("Fastest", fastest)
		return f
	}
	for _, c := range []result.Contender{result.Static, result.Dynamic} {
		if r.Points[0].Has(c) {
			f.Sentences = append(f.Sentences, crossover(r, c))
		}
	}
	return f
}
