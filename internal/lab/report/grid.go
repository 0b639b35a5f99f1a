package report

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/forkbatch/forkbatch/internal/lab/result"
)

// grid is a table for the terminal or the page, in blocks that share columns.
// The first row of a block is its heading.
type grid [][][]string

// text lays g out with its first column to the left and the others to the right.
func (g grid) text() string {
	var widths []int
	for _, block := range g {
		for _, row := range block {
			for i, cell := range row {
				if i == len(widths) {
					widths = append(widths, 0)
				}
				widths[i] = max(widths[i], utf8.RuneCountInString(cell))
			}
		}
	}
	gap, total := 2, 0
	for _, w := range widths {
		total += w
	}
	if total+gap*(len(widths)-1) > pageWidth {
		gap = 1
	}
	var out strings.Builder
	for _, block := range g {
		for _, row := range block {
			line := fmt.Sprintf("%-*s", widths[0], row[0])
			for i := 1; i < len(row); i++ {
				line += fmt.Sprintf("%*s", gap+widths[i], row[i])
			}
			out.WriteString(strings.TrimRight(line, " ") + "\n")
		}
		out.WriteString("\n")
	}
	return out.String()
}

// pivot gathers cells into a block, with rows and columns in order of first use.
type pivot [][]string

func (p *pivot) set(row, column, cell string) {
	t := *p
	j := slices.Index(t[0], column)
	if j < 0 {
		j, t[0] = len(t[0]), append(t[0], column)
	}
	i := slices.IndexFunc(t, func(cells []string) bool { return cells[0] == row })
	if i < 0 {
		i, t = len(t), append(t, []string{row})
	}
	for len(t[i]) <= j {
		t[i] = append(t[i], "")
	}
	t[i][j] = cell
	*p = t
}

// throughputGrid has a row for each case and number of clients, and a column of medians for each contender.
func throughputGrid(results []result.Result) grid {
	t := pivot{{"", "clients"}}
	for _, r := range results {
		for _, p := range r.Points {
			// The number of clients makes the row's key unique, and is dropped from it below.
			row := fmt.Sprintf("%d %s", p.Clients, rowName(r.Case, results))
			t.set(row, "clients", grouped(p.Clients))
			for _, c := range p.Rows {
				t.set(row, string(c.Contender), amount(c.Throughput.Median))
			}
		}
	}
	last := ""
	for _, cells := range t[1:] {
		_, name, _ := strings.Cut(cells[0], " ")
		if cells[0] = name; name == last {
			cells[0] = ""
		}
		last = name
	}
	return grid{t}
}

// speedupGrid has a row for each case and back end, and a column for each size of batch.
func speedupGrid(results []result.Result) grid {
	t := pivot{{"calls in a batch"}}
	for _, r := range results {
		name := rowName(r.Case, results)
		for _, p := range r.Points {
			for _, row := range p.Rows[1:] {
				t.set(name+", "+string(row.Contender), grouped(p.Batch), times(p.Speedup(row.Contender)))
			}
		}
	}
	return grid{t}
}

// gridOf has every column of a case.
func gridOf(r result.Result) grid {
	if r.Experiment == result.Batches {
		return batchesGrid(r)
	}
	return clientsGrid(r)
}

func throughputCells(t result.Range) []string {
	return []string{amount(t.Median), amount(t.Min) + "-" + amount(t.Max)}
}

func clientsGrid(r result.Result) grid {
	var g grid
	for _, p := range r.Points {
		block := [][]string{{counted(p.Clients, "client"), "calls/s", "range"}}
		for _, row := range p.Rows {
			block = append(block, append([]string{string(row.Contender)}, throughputCells(row.Throughput)...))
		}
		for _, m := range metrics {
			if m.heading == "" {
				continue
			}
			block[0] = append(block[0], m.heading)
			for i, row := range p.Rows {
				cell := "-"
				if v, ok := m.value.over(row); ok {
					cell = m.format(v.Median)
				}
				block[i+1] = append(block[i+1], cell)
			}
		}
		g = append(g, block)
	}
	return g
}

func batchesGrid(r result.Result) grid {
	heading := []string{"batch"}
	for _, row := range r.Points[0].Rows {
		heading = append(heading, string(row.Contender)+"/s", "range")
		if row.Contender != result.Sequential {
			heading = append(heading, "speed-up")
		}
	}
	block := [][]string{heading}
	for _, p := range r.Points {
		cells := []string{grouped(p.Batch)}
		for _, row := range p.Rows {
			cells = append(cells, throughputCells(row.Throughput)...)
			if row.Contender != result.Sequential {
				cells = append(cells, times(p.Speedup(row.Contender)))
			}
		}
		block = append(block, cells)
	}
	return grid{block}
}

// footnotes tells of the calls that did not go through the back end named.
func footnotes(r result.Result) []string {
	var outside []float64
	var fellBack float64
	for _, p := range r.Points {
		for _, row := range p.Rows {
			if v, _ := unbatched.over(row); v.Median > 0 {
				outside = append(outside, v.Median)
			}
			v, _ := fallbacks.over(row)
			fellBack = max(fellBack, v.Max)
		}
	}
	var notes []string
	if outside != nil {
		notes = append(notes, fmt.Sprintf("Up to %s of a mode's calls were reads that ran on their own callers, outside any batch.",
			percent(result.RangeOf(outside).Max)))
	}
	if fellBack > 0 {
		notes = append(notes, fmt.Sprintf("Batches larger than the heap were applied sequentially: up to %.0f in a run.", fellBack))
	}
	return notes
}
