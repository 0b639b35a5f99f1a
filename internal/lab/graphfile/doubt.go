package graphfile

// Where nothing names the vertex columns, they are the first two. The rows can cast doubt on that, but never pick others:
// a refusal costs the user a flag, and a wrong guess costs a wrong result.

import (
	"bytes"
	"fmt"
)

const (
	// mostProfiles is the columns that are looked at.
	mostProfiles = 16
	// manyValues is more than rise by chance, or in an example.
	manyValues = 20
)

// profile is what a column holds in the sample.
type profile struct {
	column   int
	values   map[string]bool
	figures  bool // all its values are numbers or dates
	times    bool // all are dates, or as long as a Unix time
	counting bool // each is one more than the last
	rising   bool // none is less than the last
}

func profileOf(rows []row, column int) profile {
	p := profile{column, map[string]bool{}, true, true, len(rows) > 2, true}
	last := uint64(0)
	for i, r := range rows {
		cell := cellAt(r.cells, column)
		n, isNumber := natural(cell)
		p.counting = p.counting && isNumber && (i == 0 || n == last+1)
		p.rising, last = p.rising && isNumber && n >= last, n
		if cell != "" && !p.values[cell] {
			p.values[cell] = true
			p.figures = p.figures && isFigure(cell)
			p.times = p.times && p.figures && (n > 1e8 || !isReal(cell))
		}
	}
	return p
}

// likeness returns the share of two columns' values that both have.
func likeness(a, b profile) float64 {
	common := 0
	for value := range a.values {
		if b.values[value] {
			common++
		}
	}
	return float64(common) / float64(len(a.values)+len(b.values)-common)
}

// doubt is evidence against the first two columns. The zero value is none.
type doubt struct {
	why string
	// A sorted file's first rows say little of its first column. So if this is not 0, the doubt ends when the two
	// columns turn out at least so alike in the whole file.
	likeness float64
}

func (d doubt) Error() string {
	return d.why + "; pass --columns to say which two columns hold the vertices"
}

// doubtOf looks at three or more columns.
func doubtOf(all []profile) doubt {
	first, second, third := all[0], all[1], all[2]
	own, varied := likeness(first, second), max(len(first.values), len(second.values))/4
	thirdLikeSecond := !third.times && third.figures == second.figures && 4*len(third.values) > len(second.values)
	fewWords := !second.figures && 2*len(second.values) <= min(len(first.values), len(third.values))
	switch {
	case first.counting && likeness(second, third) > own && 2*len(third.values) > len(second.values):
		return doubt{why: fmt.Sprintf("column %d may hold row numbers", first.column+1)}
	case (first.times && !second.times || first.figures && !second.figures && own == 0) && thirdLikeSecond:
		return doubt{why: fmt.Sprintf("column %d may hold times", first.column+1)}
	case own == 0 && fewWords && first.figures == third.figures:
		return doubt{why: fmt.Sprintf("column %d may hold kinds of relation", second.column+1)}
	}
	for i, a := range all {
		// Weights and times overlap by chance, so figures count only by a wider margin, and not if they rise as times do.
		bar := 2 * own
		if a.figures {
			bar += 0.03
		}
		for _, b := range all[i+1:] {
			rival := likeness(a, b)
			timely := b.rising && len(b.values) > manyValues
			if rival > bar && min(len(a.values), len(b.values)) > max(1, varied) && !timely {
				return doubt{fmt.Sprintf("columns %d and %d have more values in common than the first two", a.column+1, b.column+1), rival / 2}
			}
		}
	}
	return doubt{}
}

// sides notes, by vertex, in which of the two columns it has been seen.
type sides []uint8

func (s *sides) add(ends [2]int32) {
	for end, v := range ends {
		*s = append(*s, make(sides, max(0, int(v)+1-len(*s)))...)
		(*s)[v] |= 1 << end
	}
}

func (s sides) likeness() float64 { return float64(bytes.Count(s, []byte{0b11})) / float64(len(s)) }
