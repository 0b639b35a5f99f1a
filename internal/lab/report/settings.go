package report

import (
	"cmp"
	"slices"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

// setting is a point of a case, and how a question came out there.
type setting struct {
	name  string // of the case
	point result.Point
	outcome
}

type settings []setting

// settingsOf leaves out lone calls that are waited for. They take the same path in every mode, so they decide nothing.
func settingsOf(r *result.Report, e result.Experiment) settings {
	var all settings
	results := resultsOf(r, e)
	for _, res := range results {
		for _, p := range res.Points {
			if p.Load() > 1 || e == result.Posting {
				all = append(all, setting{name: shortName(res.Case, results), point: p})
			}
		}
	}
	return all
}

// ask returns the settings in which q has an outcome.
func (all settings) ask(q question) settings {
	var asked settings
	for _, s := range all {
		if s.outcome = q(s.point); s.outcome != (outcome{}) {
			asked = append(asked, s)
		}
	}
	return asked
}

func (all settings) with(keep func(setting) bool) settings {
	return slices.DeleteFunc(slices.Clone(all), func(s setting) bool { return !keep(s) })
}

func (all settings) wonBy(names ...result.Contender) settings {
	return all.with(func(s setting) bool { return slices.Contains(names, s.winner) })
}

// lostBy returns the settings with a clear winner that is none of names.
func (all settings) lostBy(names ...result.Contender) settings {
	return all.with(func(s setting) bool { return s.winner != "" && !slices.Contains(names, s.winner) })
}

func (all settings) tied(reason string) bool {
	return slices.ContainsFunc(all, func(s setting) bool { return s.tie == reason })
}

// widest returns the setting that was won by the most. There must be one.
func (all settings) widest() setting {
	return slices.MaxFunc(all, func(a, b setting) int { return cmp.Compare(a.ratio, b.ratio) })
}

// margin says by how much the settings were won.
func (all settings) margin() string {
	if len(all) == 1 {
		return "by " + times(all[0].ratio)
	}
	return "by up to " + times(all.widest().ratio)
}

// wins says by how much the settings were won, and where the margin was widest.
func (all settings) wins() string {
	s := all.widest()
	place := s.name + " " + where(s.point, s.point)
	if len(all) == 1 {
		return all.margin() + " for " + place
	}
	return all.margin() + ", most for " + place
}
