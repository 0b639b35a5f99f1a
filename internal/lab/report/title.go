package report

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

var structureNames = map[result.Structure]struct{ title, short string }{
	result.Queue: {"Priority queue", "the queue"},
	result.Graph: {"Graph", "the graph"},
	result.Map:   {"Ordered map", "the map"},
}

// traits lists what tells a case from others of its structure and experiment.
func traits(c result.Case) []string {
	parts := []string{string(c.Workload) + " workload", counted(c.Size, "key")}
	if c.Structure == result.Graph {
		parts[1] = grouped(c.Size) + " vertices"
	}
	if c.Input != "" {
		parts[0] = printable(c.Input)
	}
	add := func(applies bool, part string) {
		if applies {
			parts = append(parts, part)
		}
	}
	add(c.Heap == result.Quick, "quickheap")
	add(c.Window > 0, "window of "+windowText(c))
	add(c.Structure != result.Queue && c.Experiment != result.Posting, fmt.Sprintf("%d%% reads", c.Reads))
	add(c.CompareCost > 0, c.CompareCost.String()+" comparisons")
	add(c.Work > 0, c.Work.String()+" between calls")
	add(c.Procs > 0, counted(c.Procs, "core"))
	return parts
}

// windowText gives a window in the largest unit that divides it.
func windowText(c result.Case) string {
	if c.WindowUnit == 0 {
		return fmt.Sprintf("%d in the file's unit of time", c.Window)
	}
	span := time.Duration(c.Window) * c.WindowUnit
	for _, unit := range []struct {
		length time.Duration
		name   string
	}{{24 * time.Hour, "day"}, {time.Hour, "hour"}, {time.Minute, "minute"}} {
		if span%unit.length == 0 {
			return counted(int(span/unit.length), unit.name)
		}
	}
	return span.String()
}

// Title describes a case in a line.
func Title(c result.Case) string {
	title := structureNames[c.Structure].title + ", " + strings.Join(traits(c), ", ")
	switch c.Experiment {
	case result.Batches:
		title += ", ready-made batches"
	case result.Posting:
		title += ", posted updates"
	}
	return title
}

// ownTraits returns the traits of c that some other case of its structure lacks.
func ownTraits(c result.Case, others []result.Result) []string {
	return slices.DeleteFunc(traits(c), func(trait string) bool {
		return !slices.ContainsFunc(others, func(o result.Result) bool {
			return o.Structure == c.Structure && !slices.Contains(traits(o.Case), trait)
		})
	})
}

// shortName names a case by its structure, and by its own traits.
func shortName(c result.Case, others []result.Result) string {
	own := ownTraits(c, others)
	if len(own) == 0 {
		return structureNames[c.Structure].short
	}
	return structureNames[c.Structure].short + " (" + strings.ReplaceAll(strings.Join(own, ", "), " workload", "") + ")"
}

// rowName is [shortName] for a table.
func rowName(c result.Case, others []result.Result) string {
	return strings.TrimPrefix(shortName(c, others), "the ")
}

// sharedTraits lists the traits that the short names of results leave out, except for the workloads, which the legend has.
func sharedTraits(results []result.Result) string {
	var shared, cores []string
	for _, r := range results {
		own := ownTraits(r.Case, results)
		for _, trait := range traits(r.Case) {
			list := &shared
			if trait == counted(r.Procs, "core") {
				list = &cores
			}
			if trait != string(r.Workload)+" workload" && !slices.Contains(own, trait) && !slices.Contains(*list, trait) {
				*list = append(*list, trait)
			}
		}
	}
	return strings.Join(append(shared, cores...), ", ")
}
