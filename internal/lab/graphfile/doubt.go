package graphfile

// Where nothing names the vertex columns, they are the first two. The rows can cast doubt on that, but never pick others:
// a refusal costs the user a flag, and a wrong guess costs a wrong result.

import (
	"fmt"
	"slices"
)

// mostProfiles is the columns that are looked at.
const mostProfiles = 16

// profile is what a column holds in the sample.
type profile struct {
	column   int
	values   map[string]bool
	figures  bool // all its values are numbers or dates
	times    bool // all are dates, or as long as a Unix time
	counting bool // each is one more than the last
}

func profileOf(rows []row, column int) profile {
	p := profile{column, map[string]bool{}, true, true, len(rows) > 2}
	first, _ := natural(cellAt(rows[0].cells, column))
	for i, r := range rows {
		cell := cellAt(r.cells, column)
		n, isNumber := natural(cell)
		p.counting = p.counting && isNumber && n == first+uint64(i)
		if cell != "" && !p.values[cell] {
			p.values[cell] = true
			p.figures = p.figures && isFigure(cell)
			p.times = p.times && p.figures && (n > 1e8 || !isReal(cell))
		}
	}
	return p
}

// overlap returns the values that two columns have in common, as a share of those in the one with fewer, and in all.
func overlap(a, b profile) (ofFewer, ofAll float64) {
	common := 0
	for value := range a.values {
		if b.values[value] {
			common++
		}
	}
	return float64(common) / float64(min(len(a.values), len(b.values))), float64(common) / float64(len(a.values)+len(b.values)-common)
}

// doubtOf returns the evidence against the first two of three or more columns, or "".
func doubtOf(all []profile) string {
	first, second, third := all[0], all[1], all[2]
	shared, sharedOfAll := overlap(first, second)
	_, nextOfAll := overlap(second, third)
	thirdLikeSecond := !third.times && third.figures == second.figures && 4*len(third.values) > len(second.values)
	switch {
	case first.counting && nextOfAll > sharedOfAll && 2*len(third.values) > len(second.values):
		return fmt.Sprintf("column %d may hold row numbers", first.column+1)
	case first.times && !second.times && thirdLikeSecond:
		return fmt.Sprintf("column %d may hold times", first.column+1)
	case shared >= 0.25:
		return "" // the two ends of edges name the same vertices
	case !second.figures && first.figures == third.figures && 2*len(second.values) <= min(len(first.values), len(third.values)):
		return fmt.Sprintf("column %d may hold kinds of relation", second.column+1)
	}
	for i, a := range all {
		// Weights and times overlap by chance, so figures count only in the next pair, and only by a wide margin.
		rival := slices.IndexFunc(all[i+1:], func(b profile) bool {
			common, _ := overlap(a, b)
			next := i == 1 && b.column == third.column && len(first.values) > 1
			varied := min(len(a.values), len(b.values)) > max(1, len(a.values)/4, len(b.values)/4)
			return common > shared && varied && (!a.figures || next && common > 2*shared+0.1)
		})
		if rival >= 0 {
			return fmt.Sprintf("columns %d and %d have more values in common than the first two", a.column+1, all[i+1+rival].column+1)
		}
	}
	return ""
}
