package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

var backEnds = []result.Contender{result.Static, result.Dynamic}

// evidence is the settings of a report, by experiment.
type evidence struct {
	clients, batches, posts settings
	// busy says that other processes ran too, so that a tie says nothing however steady its runs were.
	busy bool
}

// summary says in a sentence each which back end to prefer, when either beats a lock, and what the default mode does.
// It leaves out a sentence whose contenders did not run.
func summary(r *result.Report) []string {
	e := evidence{settingsOf(r, result.Clients), settingsOf(r, result.Batches), settingsOf(r, result.Posting), r.Machine.Busy()}
	sentences := []string{e.preference(), e.whenParallelPays(), e.defaultMode()}
	return slices.DeleteFunc(sentences, func(s string) bool { return s == "" })
}

// doubt returns why the ties among the settings cannot be trusted, or nothing if they can.
func (e evidence) doubt(all settings) string {
	switch {
	case all.tied(tooFewRuns):
		return "there are " + tooFewRuns
	case all.tied(tooNoisy), e.busy && all.tied(noDifference):
		return "some runs were " + tooNoisy
	}
	return ""
}

// preference picks the back end whose clear wins, multiplied together, are the larger.
func (e evidence) preference() string {
	all := slices.Concat(e.clients, e.batches, e.posts).ask(staticOrDynamic)
	if len(all) == 0 {
		return ""
	}
	weight := func(c result.Contender) (sum float64) {
		for _, s := range all.wonBy(c) {
			sum += math.Log(s.ratio)
		}
		return sum
	}
	better, worse := result.Dynamic, result.Static
	if weight(worse) > weight(better) {
		better, worse = worse, better
	}
	won, lost, doubt := all.wonBy(better), all.wonBy(worse), e.doubt(all)
	switch {
	case len(won) == 0 && doubt != "":
		return "This run cannot choose between static and dynamic: " + doubt + "."
	case len(won) == 0:
		return "Static and dynamic are about level, so either back end will do."
	}
	text := fmt.Sprintf("Prefer %s: it beats %s %s", better, worse, won.margin())
	switch {
	case len(lost) > 0:
		return fmt.Sprintf("%s, though %s is ahead %s.", text, worse, lost.wins())
	case doubt != "":
		return text + ", though " + doubt + "."
	}
	return text + ", and is nowhere behind."
}

func (e evidence) whenParallelPays() string {
	if text := e.againstLocks("the faster of static and dynamic", backEnds...); text != "" {
		return capitalized(text)
	}
	all := e.batches.ask(betterOf(backEnds, against(result.Sequential)))
	if len(all) == 0 {
		return ""
	}
	return "A parallel apply " + e.record(all, "the sequential one", backEnds, settings.wins) + "."
}

func (e evidence) defaultMode() string {
	text := e.againstLocks("it", result.Auto)
	if text == "" {
		return ""
	}
	return "Auto, the default, picks a mode by timing them: " + text
}

// againstLocks says how the best of the modes, which is called subject, fares against locks when clients wait and when they post.
func (e evidence) againstLocks(subject string, modes ...result.Contender) string {
	var clauses, posted []string
	if all := e.clients.ask(betterOf(modes, orLock)); len(all) > 0 {
		clauses = append(clauses, "when clients wait, "+subject+" "+e.record(all, "a lock", modes, settings.wins))
		subject = "it"
	}
	for _, rival := range []struct {
		name string
		lock result.Contender
	}{{"a lock for each call", result.Mutex}, {"a buffered lock", result.Buffered}} {
		if all := e.posts.ask(betterOf(modes, against(rival.lock))); len(all) > 0 {
			posted = append(posted, e.record(all, rival.name, modes, settings.margin))
		}
	}
	if posted != nil {
		clauses = append(clauses, "when clients post, "+subject+" "+strings.Join(posted, ", and "))
	}
	if clauses == nil {
		return ""
	}
	return strings.Join(clauses, "; ") + "."
}

// record is the predicate of a sentence on how the modes fare against a rival. describe words their wins.
func (e evidence) record(all settings, rival string, modes []result.Contender, describe func(won settings) string) string {
	won, lost, doubt := all.wonBy(modes...), all.lostBy(modes...), e.doubt(all)
	switch {
	case len(won) > 0 && len(lost) > 0:
		return fmt.Sprintf("beats %s %s, but can lose %s", rival, describe(won), lost.margin())
	case len(won) > 0 && doubt != "":
		return fmt.Sprintf("beats %s %s (%s)", rival, describe(won), doubt)
	case len(won) > 0:
		return fmt.Sprintf("beats %s %s", rival, describe(won))
	case len(lost) > 0:
		return fmt.Sprintf("loses to %s %s", rival, lost.margin())
	case doubt != "":
		return fmt.Sprintf("cannot be told from %s (%s)", rival, doubt)
	}
	return "is level with " + rival
}
