package report

import (
	"fmt"
	"slices"
	"strings"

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
	add(c.Window > 0, fmt.Sprintf("window of %d", c.Window))
	add(c.Structure != result.Queue, fmt.Sprintf("%d%% reads", c.Reads))
	add(c.CompareCost > 0, c.CompareCost.String()+" comparisons")
	add(c.Work > 0, c.Work.String()+" between calls")
	add(c.Procs > 0, counted(c.Procs, "core"))
	return parts
}

// Title describes a case in a line.
func Title(c result.Case) string {
	title := structureNames[c.Structure].title + ", " + strings.Join(traits(c), ", ")
	if c.Experiment == result.Batches {
		title += ", ready-made batches"
	}
	return title
}

// shortName names a case by its structure, and by the traits that others of that structure lack.
func shortName(c result.Case, others []result.Result) string {
	own := slices.DeleteFunc(traits(c), func(trait string) bool {
		return !slices.ContainsFunc(others, func(o result.Result) bool {
			return o.Structure == c.Structure && !slices.Contains(traits(o.Case), trait)
		})
	})
	if len(own) == 0 {
		return structureNames[c.Structure].short
	}
	return structureNames[c.Structure].short + " (" + strings.ReplaceAll(strings.Join(own, ", "), " workload", "") + ")"
}
