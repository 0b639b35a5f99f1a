package report

import (
	"fmt"
	"io"
	"strings"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

// InspectionTable writes what a graph file holds, a fact a line.
func InspectionTable(w io.Writer, in result.Inspection) error {
	facts := []field{
		{"file", in.File},
		{"format", in.Format},
		{"vertices", grouped(in.Vertices)},
		{"edges", grouped(in.Edges)},
		{"components", grouped(in.Components)},
		{"largest", grouped(in.Largest)},
		{"loops", grouped(in.Loops) + " dropped"},
		{"repeats", grouped(in.Repeats) + " merged"},
	}
	if t := in.Timeline; t != nil {
		facts = append(facts, field{"events", fmt.Sprintf("%s, from time %d to %d", grouped(t.Events), t.First, t.Last)})
	}
	for _, note := range in.Notes {
		facts = append(facts, field{"note", note})
	}
	var out strings.Builder
	for _, f := range facts {
		out.WriteString(paragraphs(fmt.Sprintf("%-12s", f.name), f.value))
	}
	_, err := io.WriteString(w, out.String())
	return err
}

// InspectionJSON writes what a graph file holds, as one object.
func InspectionJSON(w io.Writer, in result.Inspection) error { return indented(w).Encode(in) }
