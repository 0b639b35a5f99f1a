package graphfile

// Where nothing names the vertex columns, they are the first two, provided that they share their values at least half
// as much as any other pair of columns does. Otherwise the file is refused. The rows never pick another pair, because a
// refusal costs the user a flag, and a wrong guess costs a wrong result.

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
)

// mostProfiles is how many columns are compared. The time to compare them grows with its square.
const mostProfiles = 16

// profile is what a column holds in the head of the text.
type profile struct {
	column int
	values map[string]bool
	names  bool   // some value is neither a number nor a date
	times  bool   // all values are dates or Unix times
	rises  bool   // each value is a number above the one before
	last   uint64 // the latest number
	rows   int
	loops  [mostProfiles]int // for each column to the left, the rows in which it has the same value
	dates  clock
}

// profiles reads the given columns of every row in the head.
func (l *layout) profiles(columns []int) (all []*profile) {
	for _, column := range columns {
		all = append(all, &profile{column: column, values: map[string]bool{}, times: true, rises: true})
	}
	var cells []string
	for s := l.start; s.scanContent(); {
		cells, _ = l.sep.splitRow(cells, &s) // readRows reports a broken row.
		for _, p := range all {
			if cell := cellAt(cells, p.column); !isMissing(cell) && cell != cellAt(l.header, p.column) {
				p.add(cell, cells[:p.column])
			}
		}
	}
	return all
}

// add takes in the column's cell of one row, and the cells to its left.
func (p *profile) add(cell string, left []string) {
	n, isNumber := natural(cell)
	p.rises = p.rises && isNumber && (p.rows == 0 || n > p.last)
	p.names = p.names || !isFigure(cell)
	p.times = p.times && p.isTime(cell)
	p.values[cell], p.last, p.rows = true, n, p.rows+1
	for column, other := range left {
		if other == cell {
			p.loops[column]++
		}
	}
}

// isTime leaves out Unix times in units under a millisecond, because many ids are as long as those.
func (p *profile) isTime(cell string) bool {
	if whole, _, _ := strings.Cut(cell, "."); isReal(cell) {
		n, _ := natural(whole)
		return slices.Contains([]int64{1, 1000}, UnixTicks(int64(n)))
	}
	_, err := p.dates.readDate(cell, 0)
	return err == nil
}

// hasFewValuesBeside reports whether p has fewer values than the square root of the other column's number.
func (p *profile) hasFewValuesBeside(other *profile) bool {
	return float64(len(p.values)) < math.Sqrt(float64(len(other.values)))
}

// sharing returns the part of the more varied column's values that the other column has too, and whether any of those
// is a name.
func sharing(a, b *profile) (share float64, names bool) {
	common := 0
	for value := range a.values {
		if b.values[value] {
			common++
			names = names || !isFigure(value)
		}
	}
	return float64(common) / float64(max(len(a.values), len(b.values), 1)), names
}

// doubt is a reason to refuse the first two columns. It stands if, over the whole file, they share less than half of
// share. The head alone cannot settle that, because the head of a sorted file has few of the first column's values.
type doubt struct {
	why   string
	share float64
}

// The shares of a doubt that always stands, and of one that stands only if the two columns have no value in common.
const always, ifDisjoint = math.MaxFloat64, math.SmallestNonzeroFloat64

// doubtOf returns the strongest doubt about the first two of three or more columns.
func doubtOf(all []*profile) doubt {
	first, second := all[0], all[1]
	timeless := slices.DeleteFunc(slices.Clone(all), func(p *profile) bool { return p.times })
	if len(timeless) >= 2 && (first.times || second.times) {
		return doubt{"one of them holds times", always}
	}
	strongest := bipartiteDoubt(first, second, all[2])
	for i, a := range all {
		for _, b := range all[max(i+1, 2):] {
			share, names := sharing(a, b)
			// Weights and times meet ids by chance, so numbers count only if half of them are shared. Fewer are enough
			// if the first column rises, as times and row numbers do, and b is too varied for a score.
			byChance := !names && share < 0.5 && (!first.rises || b.hasFewValuesBeside(a))
			if share > strongest.share && !byChance && couldBeEnds(a, b, min(len(first.values), len(second.values))) {
				strongest = doubt{fmt.Sprintf("columns %d and %d share far more of their values", a.column+1, b.column+1), share}
			}
		}
	}
	return strongest
}

// rowsPerLoop is the fewest rows that a list of edges has for each loop. If it is smaller, ratings of a few items are
// refused. If it is larger, a list of mail, in which some people write to themselves, escapes the rule.
const rowsPerLoop = 20

// couldBeEnds rules out the pairs that share values for another reason. Scores, flags and classes often agree within a
// row, or have fewer values than a vertex column does. A column that counts the rows holds every small number.
func couldBeEnds(a, b *profile, fewest int) bool {
	countsRows := b.rises && b.last <= uint64(b.rows)
	return b.loops[a.column]*rowsPerLoop <= b.rows && max(len(a.values), len(b.values)) >= fewest && !countsRows
}

// bipartiteDoubt covers the files in which no two columns share a value, such as "year author title" and "drug treats
// disease".
func bipartiteDoubt(first, second, third *profile) doubt {
	switch {
	case second.names && third.names && !first.names && 2*len(third.values) > len(second.values):
		return doubt{"the first holds numbers, and two columns of names follow", ifDisjoint}
	case second.names && third.names == first.names && !third.times && second.hasFewValuesBeside(first) && second.hasFewValuesBeside(third):
		return doubt{"the second holds only a few words, such as kinds of relation", ifDisjoint}
	}
	return doubt{}
}

// sides notes, for each vertex, in which of the two columns it has been seen: bit 0 for the first, bit 1 for the second.
type sides []uint8

func (s *sides) add(ends [2]int32) {
	for end, v := range ends {
		*s = append(*s, make(sides, max(0, int(v)+1-len(*s)))...)
		(*s)[v] |= 1 << end
	}
}

// sharing measures the two columns over the whole file, as the function sharing measures two profiles.
func (s sides) sharing() float64 {
	count := func(bits byte) int { return bytes.Count(s, []byte{bits}) }
	return float64(count(0b11)) / float64(count(0b11)+max(count(0b01), count(0b10)))
}
