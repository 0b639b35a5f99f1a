package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

// mostPlaces is how many places a sentence names. Beyond that it counts them.
const mostPlaces = 4

// summary answers the report's questions over all cases, a paragraph each.
func summary(r *result.Report) []string {
	clients, batches := settingsOf(r, result.Clients), settingsOf(r, result.Batches)
	var paragraphs []string
	add := func(topic string, sentences ...string) {
		if text := strings.Join(slices.DeleteFunc(sentences, func(s string) bool { return s == "" }), " "); text != "" {
			paragraphs = append(paragraphs, topic+" "+text)
		}
	}
	add("Static or dynamic?",
		clients.ask(staticOrDynamic).score("With several clients"),
		batches.ask(staticOrDynamic).score("On ready-made batches"))
	add("Does either beat a lock?", clients.againstLocks(result.Static), clients.againstLocks(result.Dynamic))
	add("Does auto, the default mode, beat a lock?", clients.againstLocks(result.Auto))
	if len(clients) == 0 {
		add("Does either beat sequential?", batches.againstSequential(result.Static), batches.againstSequential(result.Dynamic))
	}
	return append(paragraphs, fmt.Sprintf("To win, a contender's slowest of at least %d runs must beat its rival's fastest.", result.MinRuns))
}

// setting is a point of a case, and how a question came out there.
type setting struct {
	name  string // of the case
	point result.Point
	outcome
}

type settings []setting

// settingsOf leaves out lone calls. They take the same path in every mode, so they decide nothing.
func settingsOf(r *result.Report, e result.Experiment) settings {
	var all settings
	results := resultsOf(r, e)
	for _, res := range results {
		for _, p := range res.Points {
			if p.Load() > 1 {
				all = append(all, setting{name: shortName(res.Case, results), point: p})
			}
		}
	}
	return all
}

// ask returns the settings in which q has an outcome.
func (all settings) ask(q question) settings {
	asked := slices.Clone(all)
	for i := range asked {
		asked[i].outcome = q(asked[i].point)
	}
	return asked.with(func(s setting) bool { return s.outcome != outcome{} })
}

func (all settings) with(keep func(setting) bool) settings {
	return slices.DeleteFunc(slices.Clone(all), func(s setting) bool { return !keep(s) })
}

func (all settings) wonBy(c result.Contender) settings {
	return all.with(func(s setting) bool { return s.winner == c })
}

func (all settings) judged() settings {
	return all.with(func(s setting) bool { return s.tie != tooFewRuns })
}

// margins gives the range of the winners' ratios.
func (all settings) margins() string {
	low, high := all[0].ratio, all[0].ratio
	for _, s := range all {
		low, high = min(low, s.ratio), max(high, s.ratio)
	}
	return fromTo(times(low), times(high))
}

// score counts the settings that each back end wins.
func (all settings) score(topic string) string {
	judged := all.judged()
	switch {
	case len(all) == 0:
		return ""
	case len(judged) == 0:
		return topic + ", there are " + tooFewRuns + "."
	}
	var clauses []string
	for _, c := range []result.Contender{result.Static, result.Dynamic} {
		if won := judged.wonBy(c); len(won) > 0 {
			clauses = append(clauses, fmt.Sprintf("%s wins %d of %s by %s", c, len(won), counted(len(judged), "setting"), won.margins()))
		}
	}
	if clauses == nil {
		return topic + ", there is " + noDifference + "."
	}
	return topic + ", " + strings.Join(clauses, ", and ") + "."
}

func (all settings) againstLocks(c result.Contender) string { return all.ask(orLock(c)).record(c) }

func (all settings) againstSequential(c result.Contender) string {
	return all.ask(between(c, result.Sequential)).record(c)
}

// record says where c wins, and how often it loses.
func (all settings) record(c result.Contender) string {
	judged := all.judged()
	switch {
	case len(all) == 0:
		return ""
	case len(judged) == 0:
		return fmt.Sprintf("For %s, there are %s.", c, tooFewRuns)
	}
	text := capitalized(c) + " never clearly does"
	if won := judged.wonBy(c); len(won) > 0 {
		text = fmt.Sprintf("%s does by %s %s", capitalized(c), won.margins(), won.places())
	}
	lost := judged.with(func(s setting) bool { return s.winner != "" && s.winner != c })
	if len(lost) == 0 {
		return text + ", and never clearly loses."
	}
	return fmt.Sprintf("%s, and loses %d of %s by %s.", text, len(lost), counted(len(judged), "setting"), lost.margins())
}

// places names the settings, each case once.
func (all settings) places() string {
	var places []string
	for rest := all; len(rest) > 0; {
		same := rest.with(func(s setting) bool { return s.name == rest[0].name })
		var loads []string
		for _, s := range same {
			loads = append(loads, grouped(s.point.Load()))
		}
		where := "at " + listed(loads) + " clients"
		if same[0].point.Batch > 0 {
			where = "in batches of " + listed(loads)
		}
		places, rest = append(places, same[0].name+" "+where), rest[len(same):]
	}
	if len(places) > mostPlaces {
		return fmt.Sprintf("in %s of %s", counted(len(all), "setting"), counted(len(places), "case"))
	}
	return "on " + listed(places)
}
